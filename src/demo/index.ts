// The demo: simulates, checks and proves the bundled master-slave system, sound and with a seeded bug.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { packagePath, withScratchFolder } from "../base/index.js";
import { checkDump } from "../check/index.js";
import type { Diagram } from "../diagram/index.js";
import { loadDiagrams } from "../diagram/index.js";
import { proveDesign } from "../prove/index.js";
import { formatProof, formatReport } from "../report/index.js";
import { loadNetlist, type Netlist } from "../rtl/index.js";
import { findControls, simulateNetlist } from "../sim/index.js";

const BUG = { name: "ack_late", part: "ask -> answer [2, 5]", fault: "a slave may stall one cycle too long" };
const CYCLES = 3000;
const SIZE = { SLAVES: "2", DATA_BITS: "4" };
const RTL = join("rtl", "master-slave");
const DIAGRAMS = join("diagrams", "master-slave.rtd");

function loadSystem(parameters: Record<string, string>): Promise<Netlist> {
  const names = readdirSync(packagePath(RTL)).filter((name) => name.endsWith(".v"));
  return loadNetlist({
    files: names.map((name) => packagePath(RTL, name)),
    top: "master_slave",
    parameters: { ...SIZE, ...parameters },
  });
}

interface Outcome {
  readonly verdict: string;
  readonly failures: readonly { readonly part?: { readonly name: string } }[];
}

const allHave = (verdict: string, results: readonly Outcome[]): boolean =>
  results.length > 0 && results.every((result) => result.verdict === verdict);
const blameTheBug = (results: readonly Outcome[]): boolean =>
  allHave("fail", results) && results.every(({ failures }) => failures[0]?.part?.name === BUG.part);

export interface DemoOptions {
  readonly log: (text: string) => void;
  readonly colour: boolean;
}

async function show(diagrams: readonly Diagram[], folder: string, { log, colour }: DemoOptions): Promise<boolean[]> {
  const read = diagrams.filter((diagram) => diagram.name === "read");
  // Paths in the package and in the scratch folder are long, and the same for every line.
  const print = (text: string): void =>
    log(text.replaceAll(join(packagePath(), "/"), "").replaceAll(join(folder, "/"), ""));
  const check = async (netlist: Netlist, chosen: readonly Diagram[], name: string) => {
    const stimulus = { ...findControls(netlist, [], []), cycles: CYCLES, resetCycles: 1, seed: 1 };
    await simulateNetlist(netlist, stimulus, join(folder, name));
    const report = await checkDump(join(folder, name), { diagrams: chosen, maxFailures: 1 });
    print(formatReport(report, { colour }));
    return report.results;
  };
  const prove = async (netlist: Netlist, chosen: readonly Diagram[]) => {
    const report = await proveDesign(netlist, { diagrams: chosen, method: "monolithic" });
    print(formatProof(report, { colour }));
    return report.results;
  };

  print(`1. One master and ${SIZE.SLAVES} slaves (${RTL}) run ${CYCLES} random cycles in the built-in simulator.`);
  print(`   The dump is checked against their read and write diagrams (${DIAGRAMS}).\n`);
  const sound = await loadSystem({});
  const passes = allHave("pass", await check(sound, diagrams, "sound.vcd"));
  print(`2. With the seeded bug ${BUG.name}, ${BUG.fault}. The read diagram must fail.\n`);
  const faulty = await loadSystem({ BUG: BUG.name });
  const caught = blameTheBug(await check(faulty, read, `${BUG.name}.vcd`));
  print("3. Both diagrams are proved for every run of the sound design.\n");
  const proved = allHave("proved", await prove(sound, diagrams));
  print("4. The prover finds the bug with no simulation. This must fail too.\n");
  return [passes, caught, proved, blameTheBug(await prove(faulty, read))];
}

/** Whether every step came out as it should. */
export async function runDemo(options: DemoOptions): Promise<boolean> {
  const { diagrams } = loadDiagrams(packagePath(DIAGRAMS));
  const outcomes = await withScratchFolder((folder) => show(diagrams, folder, options));
  const wrong = outcomes.flatMap((isRight, index) => (isRight ? [] : index + 1));
  if (wrong.length > 0) {
    options.log(`The demo went wrong at step ${wrong.join(" and ")}.`);
    return false;
  }
  options.log(`All as it should be: the sound design passes and is proved, and the bug is caught both ways.
To try it yourself, in ${packagePath()}:
  rtd sim ${RTL}/*.v --top master_slave -G BUG=${BUG.name} -o run.vcd
  rtd check ${DIAGRAMS} run.vcd
  rtd prove ${DIAGRAMS} ${RTL}/*.v --top master_slave`);
  return true;
}
