// Prints the paper's case-study table for our master-slave system: its size alone, and with the read diagram's automata.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { formatSeconds, hardwareLine, markdownTable, root } from "./bench/support.mjs";
import { bundleSources } from "./bundle-sources.mjs";

/** As the paper abstracts it: an address is just a tag, and data is one bit. */
const parameters = { SLAVES: process.argv[2] ?? "2", DATA_BITS: "1", OFFSET_BITS: "0" };
/** Each with the paper's BDD variables and reachable states. */
const ROWS = [
  ["the system alone", undefined, 61, 109],
  ["with every part", "all parts", 169, 17796],
  ["with one wave", "wave ack", 70, 110],
  ["with one dependency", "ask -> answer [2, 5]", 70, 390],
];

// Products are not part of the library's public face, so take them from the sources.
const outfile = join(root, ".cache", `case-study-${process.pid}.mjs`);
const contents = ["aig", "diagram", "rtl", "engines", "prove"]
  .map((name) => `export * from "./src/${name}/index.ts";`)
  .join("");
const { copyCone, countStates, loadDiagrams, loadNetlist, ModelChecker, openAbc, productWith, Scheduler } =
  await import(await bundleSources(contents, outfile));
rmSync(outfile);

const files = ["master.v", "slave.v", "master_slave.v"].map((name) => join(root, "rtl", "master-slave", name));
const netlist = await loadNetlist({ files, parameters });
const read = loadDiagrams(join(root, "diagrams", "master-slave.rtd")).diagrams.find(({ name }) => name === "read");

/** Registers start free, so any values make a first state. Only the states from the reset on are worth counting. */
async function statesAfterReset(source, constraint) {
  const aig = source.clone();
  const began = aig.addLatch(0);
  aig.setNext(began, 1);
  // The new latch keeps the first states apart, so they can be taken off again.
  const all = await countStates(aig, undefined, { constraints: [constraint] });
  return all - 2n ** BigInt(source.latches.filter(({ init }) => init === undefined).length);
}

function systemAlone() {
  const aig = netlist.aig.clone();
  const began = aig.addLatch(0);
  aig.setNext(began, 1);
  const reset = aig.or(began, netlist.top.signals.get("rst").bits[0]);
  const cone = copyCone(aig, [reset, ...netlist.registers.flatMap(({ bits }) => bits)]);
  return { aig: cone.aig, constraint: cone.map(reset) };
}

/** A proof shares its work among the parts, so each is put to the engines alone. */
async function secondsToProve({ aig, constraint, goal }) {
  const abc = openAbc();
  const checker = new ModelChecker({ aig, constraints: [constraint] }, new Scheduler(abc, 1));
  const { kind, seconds } = await checker.decide(goal, { signal: new AbortController().signal });
  abc.close();
  if (kind !== "never") throw new Error(`a part of the read diagram ended with ${kind}`);
  return seconds;
}

const rows = [];
for (const [title, part, variables, paperStates] of ROWS) {
  const product = part ? productWith(netlist, read, part) : systemAlone();
  const { aig, constraint } = product;
  const start = performance.now();
  const states = await statesAfterReset(aig, constraint);
  const seconds = (performance.now() - start) / 1000;
  const proof = part ? formatSeconds(await secondsToProve({ ...product, aig: aig.clone() })) : "";
  const name = part && part !== "all parts" ? `${title}, \`${part}\`` : title;
  const [ours, theirs] = [states, paperStates].map((count) => count.toLocaleString("en"));
  rows.push([name, aig.latches.length, ours, formatSeconds(seconds), proof, variables, theirs]);
}
const headings = [
  "model",
  "state bits",
  "reachable states",
  "time to count",
  "time to prove",
  "paper: BDD variables",
  "paper: states",
];
console.log(`${markdownTable(headings, rows)}\n\n${parameters.SLAVES} slaves. ${hardwareLine()}`);
