// What the FST reader reads and refuses, on files written for the purpose.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { InputError } from "../../../src/base/index.js";
import { FREE_MEMORY } from "../../../src/trace/fst/codes.js";
import { Kernel } from "../../../src/trace/fst/kernel.js";
import { openDump } from "../../../src/trace/index.js";
import { fuzz } from "../../support/mutate.js";
import { run, scratch } from "../../support/run.js";
import { historyOf } from "./history.js";
import { fstOf, Type, valueBlock, wrapped } from "./write-fst.js";

const clock = [{ name: "clk", width: 1 }];
const ticking = (count, from = 0) => Array.from({ length: count }, (_, step) => [from + step, [String(step % 2)]]);
const sound = fstOf({ signals: clock, blocks: [ticking(3)] });
const saved = (bytes) => join(scratch({ "run.fst": bytes }), "run.fst");
const read = (dump) => historyOf(saved(fstOf({ signals: clock, ...dump })));

describe("what is read", () => {
  test("values from before the first time, and a last time after the last change", async () => {
    const signals = [
      { name: "id", width: 4, initial: "1h0l" },
      { name: "gain", type: Type.real, initial: 1.5 },
      ...clock,
    ];
    const history = await read({ signals, blocks: [[[7, [undefined, undefined, "1"]]]], firstTime: 0, lastTime: 90 });
    expect(history.changes).toEqual({ "top.id": "0:1100", "top.gain": "0:1.5", "top.clk": "7:1" });
    expect(history.span).toEqual([0n, 90n]);
  });

  test("the ports of extended VCD", async () => {
    const signals = [{ name: "pad", type: Type.port, width: 4 }];
    expect((await read({ signals, blocks: [[[0, ["DUZ? 6000 0600"]]]] })).changes["top.pad"]).toBe("0:01zx");
  });

  test("$dumpoff and $dumpon at any time, even at one time or in a later window", async () => {
    const times = [0, 4095, 4096, 4096, 5000, 9005];
    const switches = times.map((time, index) => [time, index % 2 === 1]);
    const history = await read({ blocks: [ticking(5000), ticking(3, 9000)], switches, lastTime: 9010 });
    expect(history.switches).toEqual(["0:off", "4095:on", "4096:off", "4096:on", "5000:off", "9005:on"]);
  });

  test("a time zero moves no time, and is reported", async () => {
    const history = await read({ blocks: [ticking(2)], timeZero: -100 });
    expect(history.changes["top.clk"]).toBe("0:0 1:1");
    expect(history.warnings).toEqual([expect.stringContaining("-100")]);
  });

  test("an integer of one bit, with a warning if it is wanted", async () => {
    const path = saved(
      fstOf({ signals: [...clock, { name: "n", type: Type.integer, width: 1 }], blocks: [ticking(2)] }),
    );
    expect((await historyOf(path)).warnings).toEqual([expect.stringContaining("lowest bit of the integer n")]);
    expect((await historyOf(path, ({ name }) => name === "clk")).warnings).toEqual([]);
  });

  test("a gzipped or wrapped file, with nothing left in the temporary folder", async () => {
    const paths = [gzipSync(sound), gzipSync(wrapped(sound))].map(saved);
    const temporary = scratch();
    vi.stubEnv("TMPDIR", temporary);
    onTestFinished(() => vi.unstubAllEnvs());
    for (const path of paths) expect((await historyOf(path)).changes["top.clk"]).toBe("0:0 1:1 2:0");
    expect(readdirSync(temporary)).toEqual([]);
  });

  test("a signal that is not wanted is not unpacked", async () => {
    const signals = [...clock, { name: "broken", width: 1 }];
    const chains = [Buffer.of(0, 2), Buffer.from("\x40not zlib")];
    const path = saved(fstOf({ signals, blocks: [valueBlock({ signals, steps: [[0]], chains })] }));
    expect((await historyOf(path, ({ name }) => name === "clk")).changes).toEqual({ "top.clk": "0:1" });
    await expect(historyOf(path)).rejects.toThrow(/block at byte 330: the zlib data of a signal's changes/);
  });

  test("a sink that has had enough is not called again", async () => {
    const dump = await openDump(saved(fstOf({ signals: clock, blocks: [ticking(20000), ticking(9, 20000)] })));
    const sink = vi.fn(() => false);
    await dump.read(dump.root.scopes.get("top").signals.get("clk").pieces, sink);
    await dump.close();
    expect(sink).toHaveBeenCalledOnce();
  });

  test("the dump of a killed simulator, as far as it was flushed", async () => {
    const folder = scratch({
      "hang.v": `module top; reg clk = 0; always #5 clk = !clk;
        initial begin $dumpfile("run.fst"); $dumpvars; #22 $dumpflush; #30 $display("now"); $fflush; $stop; end
      endmodule`,
    });
    run("iverilog", ["-o", "sim", "hang.v"], { cwd: folder });
    const simulator = spawn("vvp", ["sim", "-fst"], { cwd: folder });
    for await (const text of simulator.stdout) if (String(text).includes("now")) simulator.kill("SIGKILL");
    if (simulator.signalCode === null) await once(simulator, "exit");
    const { changes, warnings } = await historyOf(join(folder, "run.fst"));
    expect(changes["top.clk"]).toBe("0:0 5:1 10:0 15:1 20:0");
    expect(warnings).toEqual([expect.stringContaining("cut off")]);
    rmSync(join(folder, "run.fst.hier"));
    await expect(historyOf(join(folder, "run.fst"))).rejects.toThrow(/unfinished or cut off.*run\.fst\.hier/);
  });
});

describe("changes are sorted by time", () => {
  const THREADED = { threads: 2, bytesPerThread: 0 };

  test("when one time has more of them than there is room to sort", async () => {
    const signals = [...clock, ...Array.from({ length: 5 }, (_, n) => ({ name: `wide${n}`, width: 65536 }))];
    const all = (digit) => [digit, ...Array(5).fill(digit.repeat(65536))];
    const { changes } = await read({
      signals,
      blocks: [
        [
          [0, all("0")],
          [1, ["1"]],
          [2, all("x")],
          [3, all("1")],
        ],
      ],
    });
    expect(changes["top.clk"]).toBe("0:0 1:1 2:x 3:1");
    expect(changes["top.wide4"].replace(/(.)\1+/g, "$1")).toBe("0:0 2:x 3:1");
  });

  test("alike on another thread, through many turns of its ring", async () => {
    // Each of the wide signal's changes takes 6,144 words of the ring's two million.
    const signals = [...clock, { name: "wide", width: 65536 }];
    const change = (step) => Buffer.concat([Buffer.of(step > 0 ? 2 : 0), Buffer.alloc(8192, step)]);
    const steps = ticking(1000);
    const chains = [undefined, Buffer.concat([Buffer.of(0), ...steps.map((_, step) => change(step))])];
    const path = saved(fstOf({ signals, blocks: [valueBlock({ signals, steps, chains }), ticking(9, 2000)] }));
    const digestOf = async (options) => {
      const [dump, hash] = [await openDump(path), createHash("md5")];
      let words = 0;
      const take = (records) => {
        words += records.length;
        return Boolean(hash.update(records));
      };
      await dump.read(
        [...dump.root.scopes.get("top").signals.values()].map(({ pieces }) => pieces[0]),
        take,
        options,
      );
      await dump.close();
      return { words, digest: hash.digest("hex") };
    };
    const alone = await digestOf({ threads: 1 });
    expect(alone.words).toBeGreaterThan(6_000_000);
    expect(await digestOf(THREADED)).toEqual(alone);
  });

  test("and that thread's faults are worded alike, and a sink can stop it", async () => {
    const backwards = saved(fstOf({ signals: clock, blocks: [ticking(3, 10), ticking(3)] }));
    await expect(historyOf(backwards, undefined, THREADED)).rejects.toThrow(
      /run.fst: block at byte \d+: time runs back/,
    );
    const dump = await openDump(saved(fstOf({ signals: clock, blocks: [ticking(20000)] })));
    const sink = vi.fn(() => false);
    await dump.read(dump.root.scopes.get("top").signals.get("clk").pieces, sink, THREADED);
    await dump.close();
    expect(sink).toHaveBeenCalledOnce();
  });
});

describe("what is refused", () => {
  const withChain = (...bytes) => {
    const signals = [{ name: "bus", width: 16 }];
    return fstOf({ signals, blocks: [valueBlock({ signals, steps: [[0]], chains: [Buffer.of(0, ...bytes)] })] });
  };
  const patched = (offset, byte) => Buffer.from(sound).fill(byte, offset, offset + 1);

  test.each([
    ["time runs backwards", fstOf({ signals: clock, blocks: [ticking(3).reverse()] })],
    ["time runs backwards", fstOf({ signals: clock, blocks: [ticking(3, 10), ticking(3)] })],
    ["a signal changes after the block's last time", withChain(2, 0, 0)],
    ["a signal's list of changes ends inside a value", withChain(0, 0)],
    ["the block at byte 330 has the unknown type 77", patched(330, 77)],
    ["the header counts 1 blocks of values, but the file holds 0", patched(330, 3)],
    ["the file does not start with an FST header", patched(25, 0)],
    ["the file was cut off inside its gzip wrapper", wrapped(sound).subarray(0, -5)],
    ["the wrapper does not unpack to the 10 bytes", wrapped(sound, 10)],
  ])("%s", async (message, bytes) => {
    await expect(historyOf(saved(bytes))).rejects.toThrow(message);
  });

  test("a file that is cut anywhere", async () => {
    for (let length = 4; length < sound.length; length += 3) {
      await expect(historyOf(saved(sound.subarray(0, length)))).rejects.toThrow(InputError);
    }
  });

  test.each([
    ["unpackLz4", [0x13, 7, 1, 0], [0x13, 7, 2, 0]],
    ["unpackFastLz", [0, 7, 0xa0, 0], [0, 7, 0xa0, 1]],
  ])("by %s: data that is cut, of the wrong size, or points before its start", (method, good, pointsBack) => {
    const kernel = new Kernel();
    const unpack = (input, size) => {
      const output = FREE_MEMORY + 1024;
      const bytes = kernel.bytes(output, size);
      kernel.bytes(FREE_MEMORY, input.length).set(input);
      return kernel.calls[method](FREE_MEMORY, FREE_MEMORY + input.length, output, output + size)
        ? [...bytes]
        : "refused";
    };
    expect(unpack(good, 8)).toEqual(Array(8).fill(7));
    const faults = [unpack(good.slice(0, -1), 8), unpack(pointsBack, 8), unpack(good, 7), unpack(good, 9)];
    expect(faults).toEqual(Array(4).fill("refused"));
  });

  test("seeded mutations give a result or a clear refusal", () => {
    const { accepted, refused } = fuzz("fst", 1500);
    expect(Math.min(accepted, refused)).toBeGreaterThan(100);
  });
});
