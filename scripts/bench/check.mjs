// `npm run bench`: whole processes of `rtd`, each beside its peer in the same run, as the tables of docs/performance.md.
//   npm run bench -- [NAME...] [--scale 0.1] [--long]
// With no name it runs them all. Dumps are made on the first run, and kept under .cache/bench.
import { spawn } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkCommand, passedReport, peerCommand, sizeOf, TEN_DIAGRAMS } from "./checking.mjs";
import { simulatedDump, simulationOf } from "./dumps.mjs";
import { axiDump, backlogDump, hugeHeaderDump } from "./generated.mjs";
import * as support from "./support.mjs";

const { cached, compare, formatMegabytes, formatSeconds, long, measure, note, root, rtd, run, scale } = support;

const here = (...path) => join(root, "scripts", "bench", ...path);
const scaled = (amount) => Math.max(1, Math.round(amount * scale));
const count = (number) => number.toLocaleString("en");
const busesOf = ({ buses = 1, cycles }) => `${buses === 1 ? "one bus" : `${buses} buses`} of ${count(cycles)} cycles`;

const HEADINGS = ["work", "time", "CPU time", "peak memory", "beside", "its time", "ratio"];

const row = (work, ours, beside, peer) => [
  work,
  formatSeconds(ours.seconds),
  formatSeconds(ours.cpuSeconds),
  formatMegabytes(ours.megabytes),
  beside,
  formatSeconds(peer.seconds),
  (ours.seconds / peer.seconds).toFixed(2),
];

const plainCheck = (...args) => rtd("check", "--no-config", ...args);

/** A dump on which every bus is found and passes with no warning, since a time means nothing otherwise. */
function soundDump(options, convert = (path) => path) {
  const dump = convert(axiDump(options));
  const { buses, warnings } = passedReport(run(checkCommand(dump)));
  if (buses.length !== (options.buses ?? 1) || warnings.length > 0)
    throw new Error(`${dump} is not checked as it should be`);
  return dump;
}

const asFst = (vcd) => cached(vcd.replace(/.*\//, "").replace(/vcd$/, "fst"), (path) => run(["vcd2fst", vcd, path]));

function twoDumps(ours, peer, { runs = 3, convert, label = "" } = {}) {
  const times = compare(
    { ours: plainCheck(soundDump(ours, convert)), peer: plainCheck(soundDump(peer, convert)) },
    { runs },
  );
  return row(busesOf(ours) + label, times.ours, busesOf(peer) + label, times.peer);
}

/** The same bus cycles, on many buses and on one. */
function buses() {
  const pair = [{ buses: 100, cycles: scaled(20_000) }, { cycles: scaled(2_000_000) }];
  return [twoDumps(...pair), twoDumps(...pair, { convert: asFst, label: ", as FST" })];
}

function threads() {
  const options = { buses: 100, cycles: scaled(100_000) };
  const dump = soundDump(options, asFst);
  const { ours, one } = compare({ ours: plainCheck(dump, "--jobs", "2"), one: plainCheck(dump) }, { runs: 3 });
  return [row(`${busesOf(options)}, as FST, with \`--jobs 2\``, ours, "without", one)];
}

const short = () => [twoDumps({ buses: 100, cycles: 1000 }, { cycles: 1000 }, { runs: 9 })];

function start() {
  const check = plainCheck(soundDump({ cycles: 200 }));
  const commands = { ours: check, first: ["env", "RTD_CACHE=off", ...check], node: [process.execPath, "-e", "0"] };
  const { ours, first, node } = compare(commands, { runs: 21 });
  return [
    row(busesOf({ cycles: 200 }), ours, "`node -e 0`", node),
    row("the same with no kernel in the [cache](#the-cache)", first, "`node -e 0`", node),
  ];
}

const growth = () => [
  twoDumps({ cycles: scaled(2_000_000) }, { cycles: scaled(200_000) }),
  twoDumps({ buses: 100, cycles: scaled(20_000) }, { buses: 10, cycles: scaled(20_000) }),
];

function html() {
  const page = join(root, ".cache", "bench", "report.html");
  const busy = { cycles: scaled(4_000_000) };
  const dumps = {
    "one bus alone": busy,
    "the same with failures": { ...busy, faultEvery: 1000 },
    "one bus among 1,000 signals": { cycles: scaled(58_000), others: 1000 },
  };
  return Object.entries(dumps).map(([what, options]) => {
    const dump = axiDump(options);
    const commands = { ours: plainCheck(dump, "--html", page), plain: plainCheck(dump) };
    const { ours, plain } = compare(commands, { runs: 3, statuses: [options.faultEvery ? 1 : 0] });
    return row(`\`--html\` on ${sizeOf(dump)}, ${what}`, ours, "no report", plain);
  });
}

/** Icarus takes minutes to write what Verilator writes in seconds. */
const socDump = () => simulatedDump({ simulator: long ? "icarus" : "verilator", megabytes: scaled(400) });

function warnings() {
  const works = {
    [`all AXI4 rules on ${busesOf({ cycles: scaled(2_000_000) })}`]: [axiDump({ cycles: scaled(2_000_000) })],
    [`ten diagrams on ${sizeOf(socDump())}`]: [socDump(), TEN_DIAGRAMS],
  };
  return Object.entries(works).map(([work, args]) => {
    const check = (options) => [process.execPath, here("library-check.mjs"), JSON.stringify(options), ...args];
    const { ours, without } = compare({ ours: check({}), without: check({ warnings: false }) }, { runs: 7 });
    passedReport(ours);
    return row(`${work}, by the library`, ours, "the same with `warnings: false`", without);
  });
}

function peer() {
  const dump = socDump();
  const check = checkCommand(TEN_DIAGRAMS, dump);
  const { ours, theirs } = compare({ ours: check, theirs: peerCommand(dump, passedReport(run(check))) }, { runs: 3 });
  return [row(`ten diagrams on ${sizeOf(dump)}, 274 signals`, ours, "vcd-stream, reading the same signals", theirs)];
}

/** Checks a simulation as it runs. */
function live(megabytes) {
  const folder = mkdtempSync(join(tmpdir(), "rtd-bench-"));
  const fifo = join(folder, "live.vcd");
  run(["mkfifo", fifo]);
  // Verilator gives up on a FIFO that has no reader yet.
  const standIn = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
  const [program, ...args] = simulationOf({ simulator: "verilator", megabytes }, fifo);
  const simulator = spawn(program, args, { stdio: "ignore" });
  try {
    const result = measure(checkCommand(fifo));
    passedReport(result);
    return result;
  } finally {
    simulator.kill();
    closeSync(standIn);
    rmSync(folder, { recursive: true });
  }
}

function pipe() {
  const [whole, tenth] = [4000, 400].map((megabytes) => live(scaled(megabytes)));
  const beside = `a tenth of it, in ${formatMegabytes(tenth.megabytes)}`;
  return [row(`${formatMegabytes(scaled(4000))} through a pipe, from Verilator as it runs`, whole, beside, tenth)];
}

function header() {
  const [many, few] = [scaled(1_000_000), scaled(100_000)];
  const times = compare(
    { many: checkCommand(hugeHeaderDump(many)), few: checkCommand(hugeHeaderDump(few)) },
    { runs: 3, budgetSeconds: 4 },
  );
  passedReport(times.many);
  return [row(`a header of ${count(many)} signals`, times.many, `one of ${count(few)}`, times.few)];
}

function backlog() {
  const [many, cycles] = [scaled(100_000), scaled(5_000_000)];
  const check = (open) => checkCommand(here("soc", "backlog.rtd"), backlogDump(open, cycles));
  const times = compare({ many: check(many), few: check(100) }, { runs: 3 });
  if (passedReport(times.many).passed !== many) throw new Error("the backlog was not answered");
  return [row(`${count(many)} transactions open for ${count(cycles)} steps`, times.many, "100 open", times.few)];
}

const ROWS = { buses, threads, short, start, growth, html, warnings, peer, pipe, header, backlog };
/** These are scripts of their own, which print their own tables. */
const SCRIPTS = ["scan", "fst", "transactions", "monitor"];

const flags = [...(scale === 1 ? [] : ["--scale", String(scale)]), ...(long ? ["--long"] : [])];
const named = process.argv
  .slice(2)
  .filter((word, index, words) => !word.startsWith("--") && words[index - 1] !== "--scale");
const known = [...Object.keys(ROWS), ...SCRIPTS];
const unknown = named.find((name) => !known.includes(name));
if (unknown) {
  note(`there is no benchmark ${unknown}; choose from ${known.join(", ")}`);
  process.exit(2);
}
const chosen = named.length > 0 ? named : known;
const own = chosen.filter((name) => name in ROWS);
if (own.length > 0) console.log(support.markdownTable(HEADINGS, []));
for (const name of own) for (const cells of ROWS[name]()) console.log(`| ${cells.join(" | ")} |`);
if (own.length > 0) console.log();
for (const name of chosen.filter((each) => SCRIPTS.includes(each))) {
  note(`timing ${name}`);
  run([process.execPath, here(`${name}.mjs`), ...flags], { stdio: "inherit" });
  console.log();
}
console.log(support.hardwareLine());
