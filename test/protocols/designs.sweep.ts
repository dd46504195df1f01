// Every seeded bug in Icarus, and the sound designs in Verilator, which has no unknown values.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rtd, scratch } from "../support/run.js";
import { checkInBothTiers } from "../support/tiers.js";
import {
  bugFor,
  checkProtocol,
  expectAllPass,
  filesOf,
  moduleOf,
  named,
  namesOf,
  PARAMS,
  PROTOCOLS,
  simulate,
  stimulus,
  succeed,
} from "./designs.js";

describe.each(PROTOCOLS)("%s", (protocol) => {
  test.each(namesOf(protocol))("%s catches its seeded bug", async (diagram) => {
    const dump = simulate(scratch(), protocol, {
      BUG: bugFor(protocol, diagram).number,
      CYCLES: protocol === "i2c" ? 6000 : 1000,
    });
    const { results } = await checkInBothTiers(dump, { protocols: [protocol], params: PARAMS[protocol] }, 40);
    expect(named(results, "fail")).toContain(diagram);
  });
});

describe("in Verilator", () => {
  let folder = "";
  // Compiling is what takes time, so all the testbenches run as one.
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "rtd-test-"));
    const benches = PROTOCOLS.map((protocol) => `${moduleOf(protocol, "tb")} ${moduleOf(protocol, "bench")} ();`);
    const top = `module all; ${benches.join(" ")} initial begin $dumpfile("run.vcd"); $dumpvars; end endmodule\n`;
    writeFileSync(join(folder, "all.sv"), top);
    const flags = [
      "--binary",
      "--trace",
      "-Wno-WIDTH",
      "--top-module",
      "all",
      "-MAKEFLAGS",
      "OPT_FAST=-O0 OPT_GLOBAL=-O0",
    ];
    succeed("verilator", [...flags, stimulus, ...PROTOCOLS.flatMap(filesOf), "all.sv"], { cwd: folder });
    succeed(join(folder, "obj_dir", "Vall"), [], { cwd: folder });
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test.each(PROTOCOLS)("the sound %s design passes every diagram", async (protocol) => {
    const { results } = await checkProtocol(join(folder, "run.vcd"), protocol);
    // Asked for by name, valid-ready also takes TileLink's channels, which need not hold.
    expectAllPass(
      protocol,
      results.filter((result) => result.protocol === protocol && result.scope.includes(moduleOf(protocol, "bench"))),
    );
  });

  test("the command finds every protocol, and exits 0", () => {
    const { status, stdout } = rtd(["check", join(folder, "run.vcd"), "--param", "BIT=80ns", "--json"]);
    expect([...new Set(JSON.parse(stdout).buses.map((bus) => bus.protocol))].sort()).toEqual([...PROTOCOLS].sort());
    expect(status).toBe(0);
  });
});
