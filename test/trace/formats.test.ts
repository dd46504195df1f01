// A dump in a format that we do not read is named for what it is, with the way to get one that we do.
import { renameSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openDump } from "../../src/trace/index.js";
import { run, scratch } from "../support/run.js";
import { eventsOfFile, header } from "./support.js";

const VERILOG = 'module t; reg a = 0; initial begin $dumpfile("dump.out"); $dumpvars; #1 a = 1; end endmodule';
const VHDL = "entity t is end; architecture a of t is signal s : bit; begin s <= '1' after 1 ns; end;";

test.each([
  ["iverilog t.v && vvp a.out -lxt2", /an LXT2 dump.*lxt2vcd.*-fst/],
  ["iverilog t.v && vvp a.out -lxt", /an LXT dump.*-fst/],
  ["iverilog t.v && vvp a.out && vcd2vzt dump.out v && mv v dump.out", /a VZT dump.*vzt2vcd/],
  ["ghdl -a t.vhd && ghdl --elab-run t --wave=dump.out", /a GHW dump.*--fst=/],
])("what `%s` writes is told by its content", async (script, message) => {
  const cwd = scratch({ "t.v": VERILOG, "t.vhd": VHDL });
  expect(run("sh", ["-c", script], { cwd }).status).toBe(0);
  await expect(openDump(join(cwd, "dump.out"))).rejects.toThrow(message);
});

test("the converter that is named for LXT2 gives a dump that is read", async () => {
  const cwd = scratch({ "t.v": VERILOG });
  run("sh", ["-c", "iverilog t.v && vvp a.out -lxt2 && lxt2vcd dump.out > run.vcd"], { cwd });
  expect((await eventsOfFile(join(cwd, "run.vcd"))).slice(-2)).toEqual(["#1", "! 1"]);
});

const starting = (hex) => Buffer.concat([Buffer.from(hex, "hex"), Buffer.alloc(64)]);

test.each([
  ["run.vcd", starting("000000001c3ed94804030201"), /run.vcd: an FSDB dump.*fsdb2vcd/],
  ["run.vcd.gz", gzipSync(starting("107600ac0032")), /a WLF dump.*wlf2vcd/],
  ["RUN.FSDB", starting("0102"), /an FSDB dump/],
  ["run.vpd", starting("7d01"), /a VPD dump.*vpd2vcd/],
])("a vendor's format is told by its first bytes, or else by its name: %s", async (name, bytes, message) => {
  await expect(openDump(join(scratch({ [name]: bytes }), name))).rejects.toThrow(message);
});

test("a VCD is read under any name", async () => {
  const folder = scratch({ "run.vcd": `\n${header("wire 1 ! a")}#0\n1!\n` });
  renameSync(join(folder, "run.vcd"), join(folder, "run.fsdb"));
  expect(await eventsOfFile(join(folder, "run.fsdb"))).toEqual(["#0", "! 1"]);
});
