// The fuzzer's target for the FST reader.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withScratchFolder } from "../../src/base/cleanup.js";
import { MAX_SIGNAL_WIDTH } from "../../src/trace/model.js";
import { historyOf } from "../../test/trace/fst/history.js";
import { block, fstOf, hierarchyOf, long, Type, varint, wrapped } from "../../test/trace/fst/write-fst.js";

const signals = [
  { name: "clk", width: 1 },
  { name: "twin", width: 1 },
  { name: "data [39:0]", width: 40 },
  { name: "level", type: Type.real },
  { name: "state", type: Type.string },
  { name: "pad", type: Type.port, width: 1 },
];
const blocks = [
  [
    [0, ["0", "0", "x1".repeat(20), 0.5, "IDLE", "D 6 0"]],
    [5, ["1", "1"]],
  ],
  [[2 ** 40, ["z", "z", "01".repeat(20), -1, "BUSY"]]],
];

/** A hierarchy as one run of LZ4 literals, so that mutations reach its entries and not a checksum. */
function bareHierarchy() {
  const bytes = hierarchyOf(signals);
  return block(6, long(bytes.length), Buffer.of(0xf0, bytes.length - 15), bytes);
}

function convertedSamples() {
  const steps = Array.from({ length: 300 }, (_, step) => `#${step * 5}\n${step % 2}!\nb${(step % 23).toString(2)} "\n`);
  const header = '$timescale 1ns $end\n$var wire 1 ! clk $end\n$var wire 8 " data $end\n$enddefinitions $end\n';
  return withScratchFolder(async (folder) => {
    writeFileSync(join(folder, "in.vcd"), header + steps.join(""));
    return ["--fourpack", "--fastpack", "--zlibpack"].map((flag) => {
      execFileSync("vcd2fst", [flag, "in.vcd", "out.fst"], { cwd: folder });
      return readFileSync(join(folder, "out.fst"));
    });
  });
}

export async function samples() {
  const switches = [
    [5, false],
    [9, true],
  ];
  const written = [1, 5, 8].map((type) => fstOf({ signals, blocks, switches, type, hierarchy: bareHierarchy() }));
  return [...written, wrapped(written[2]), ...(await convertedSamples())];
}

export const words = [0, 2 ** 28, 2 ** 31, 2 ** 32 - 1, -1].flatMap((number) => [long(number), varint(number)]);

/** `historyOf` also throws if the records break the rules of their format. */
export async function run(_bytes, path) {
  await historyOf(path, ({ width }) => width <= MAX_SIGNAL_WIDTH);
}
