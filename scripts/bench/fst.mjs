// Reading chosen signals of an FST, beside GTKWave's C reader; and `rtd check` on an FST, beside itself on the VCD.
import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleSources } from "../bundle-sources.mjs";
import { checkCommand, passedReport, sizeOf } from "./checking.mjs";
import { axiDump } from "./generated.mjs";
import { busAmongOthers } from "./scan/dumps.mjs";
import { cached, compare, formatMegabytes, formatSeconds, markdownTable, root, run, scale } from "./support.mjs";

const PACKINGS = { LZ4: "--fourpack", zlib: "--zlibpack" };

/** Does what fst/read.c does, with our reader. It is CommonJS, as the command is. */
const READER = `
import { writeSync } from "node:fs";
import { walkSignals } from "./src/base/index.ts";
import { openDump } from "./src/trace/index.ts";
const [path, prefix] = process.argv.slice(2);
let total = 0;
function count(records) {
  let others = 0;
  for (let at = 0; at < records.length; at += 3) others += records[at] >>> 31;
  total += records.length / 3 - others;
  return true;
}
openDump(path).then(async (dump) => {
  const signals = [...walkSignals(dump.root)].filter(({ name }) => name.startsWith(prefix));
  await dump.read([...new Set(signals.flatMap(({ pieces }) => pieces))], count);
  writeSync(1, String(total));
});`;

/** Debian's Verilator carries the source of GTKWave's library. */
function buildPeer(output) {
  const folder = join(run(["verilator", "--getenv", "VERILATOR_ROOT"]).stdout.trim(), "include", "gtkwave");
  const sources = [
    join(root, "scripts", "bench", "fst", "read.c"),
    ...["fstapi.c", "lz4.c", "fastlz.c"].map((name) => join(folder, name)),
  ];
  run(["gcc", "-O2", "-w", `-I${folder}`, '-DFST_CONFIG_INCLUDE="fst_config.h"', ...sources, "-lz", "-o", output]);
}

const peer = cached("fst-read", buildPeer);
const reader = fileURLToPath(await bundleSources(READER, join(root, "dist", "fst-read.cjs")));
const countsOf = (result) => passedReport(result).results.map(({ diagram, passed, open }) => [diagram, passed, open]);

function row(work, vcd, packing) {
  const name = `${vcd.split("/").at(-1)}-${packing}.fst`;
  const fst = cached(name, (path) => run(["vcd2fst", PACKINGS[packing], vcd, path]));
  const { read, c, ofFst, ofVcd } = compare({
    read: [process.execPath, reader, fst, "a"],
    c: [peer, fst, "a"],
    ofFst: checkCommand(fst),
    ofVcd: checkCommand(vcd),
  });
  deepStrictEqual(countsOf(ofFst), countsOf(ofVcd));
  // Ours also gives each signal's first value from the frame, and no dump here has 4,000 signals.
  if (!(Math.abs(read.stdout - c.stdout) < 4000)) throw new Error(`we read ${read.stdout} changes, and C ${c.stdout}`);
  const pair = (ours, other) => [
    formatSeconds(ours.seconds),
    formatSeconds(other.seconds),
    (ours.seconds / other.seconds).toFixed(2),
  ];
  return [
    `${work}; ${sizeOf(vcd)} as VCD, ${sizeOf(fst)} with ${packing}`,
    ...pair(read, c),
    ...pair(ofFst, ofVcd),
    formatMegabytes(ofFst.megabytes),
  ];
}

const cycles = Math.round(20_000 * scale);
console.log(
  markdownTable(
    ["dump", "our reader", "GTKWave's", "ratio", "`rtd check`, FST", "VCD", "ratio", "peak memory"],
    [
      ...Object.keys(PACKINGS).map((packing) => row("one bus among 1,000 signals", busAmongOthers(scale), packing)),
      row("one bus alone", axiDump({ cycles: 100 * cycles }), "LZ4"),
      row("100 buses", axiDump({ buses: 100, cycles }), "LZ4"),
    ],
  ),
);
