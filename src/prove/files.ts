// The files that a proof is asked for: the product, counterexamples, and runs on which diagrams pass.
import { join } from "node:path";
import { cutRun, FALSE, type Literal, not, type Run } from "../aig/index.js";
import { isFolder as exists, writeWhole } from "../base/index.js";
import { runToVcd } from "../rtl/index.js";
import { emitProduct, productWriter } from "./emit.js";
import type { ProveOptions } from "./options.js";
import type { DiagramTarget, ProofPlan, Target } from "./plan.js";
import type { AutomatonCircuit } from "./product/circuit.js";
import { earlier } from "./product/latches.js";
import { trackAll } from "./product/trackers.js";
import { replayWitness } from "./replay.js";
import type { ProveReport } from "./results.js";
import { type Outcome, type ProofClock, Schedule } from "./schedule.js";

type Written = ProveReport["files"][number];

const WITNESS_SLOTS = 4;
const WITNESS_SURVEY = { effort: 1e7 };

const isFolder = (path: string): boolean => /[\\/]$/.test(path) || exists(path);

/** No transaction is open before this frame, which `rtd check` would count as a failure if the dump ended there. */
function nothingOwed(circuit: AutomatonCircuit): Literal {
  const { aig, automaton } = circuit;
  const tracker = automaton.mustFinishInDump ? trackAll(circuit, WITNESS_SLOTS) : undefined;
  return not(aig.any([...(tracker?.open ?? []), earlier(aig, tracker?.overflow ?? FALSE)]));
}

/** A run on which all these diagrams pass if one is found quickly, else one on which the first does. */
async function findWitness(
  schedule: Schedule,
  targets: readonly DiagramTarget[],
  signal: AbortSignal,
): Promise<{ run: Run; passing: readonly DiagramTarget[] } | undefined> {
  const { aig, allCircuits } = schedule.plan.product;
  const search = schedule.searchOf(targets[0].environment);
  const tidy = aig.all([not(earlier(aig, targets[0].environment.resetsAgain)), ...allCircuits.map(nothingOwed)]);
  const passed = targets.map(({ subject }) =>
    aig.and(
      subject.trusted,
      earlier(
        aig,
        subject.reallyDoes((move) => move.passes),
      ),
    ),
  );
  const tries = [
    { count: targets.length, goal: aig.all([tidy, ...passed]), rounds: 1 },
    { count: 1, goal: aig.and(tidy, passed[0]), rounds: 1 },
    { count: 1, goal: passed[0], rounds: undefined },
  ];
  for (const { count, goal, rounds } of tries) {
    search.checker.survey([goal], WITNESS_SURVEY);
    const answer = await search.reach(goal, { signal, likely: true, rounds });
    if (answer.kind !== "reached") continue;
    const run = await search.shorten(goal, answer.run, signal);
    return { run: cutRun(run, run.inputs.length - 1), passing: targets.slice(0, count) };
  }
  return undefined;
}

/** A dump's path may be a folder, which gets one for each diagram. */
export class ProofFiles {
  readonly written: Written[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly plan: ProofPlan,
    /** The same plan with its queues and counters as they are written. */
    private readonly fullPlan: () => ProofPlan,
    private readonly options: ProveOptions,
  ) {}

  writeProduct(): void {
    const path = this.options.emit;
    if (path === undefined) return;
    writeWhole(path, emitProduct(this.fullPlan(), productWriter(path)));
    this.written.push({ kind: "product", path });
  }

  /** `outcomes` has those of each target. `stuck` is a run to a state where time cannot advance. */
  writeCounterexamples(outcomes: readonly (readonly Outcome[])[], stuck: Run | undefined): void {
    const { cex } = this.options;
    if (cex === undefined) return;
    const dumps: { target?: Target; vcd: string }[] = this.plan.targets.flatMap((target, position) => {
      const own = outcomes[position].flatMap(({ replayed }) => replayed ?? []);
      const [shortest] = own.sort((a, b) => Number(a.failure.time) - Number(b.failure.time));
      return shortest ? [{ target, vcd: shortest.vcd }] : [];
    });
    if (stuck) dumps.push({ vcd: runToVcd(this.plan.product.roles.netlist, stuck) });
    for (const { target, vcd } of isFolder(cex) ? dumps : dumps.slice(0, 1)) this.writeDump("cex", cex, target, vcd);
  }

  async writeWitness(outcomes: readonly (readonly Outcome[])[], clock: ProofClock): Promise<void> {
    const { witness } = this.options;
    if (witness === undefined) return;
    const { product, diagrams } = this.fullPlan();
    const partsOf = (target: DiagramTarget) => outcomes[diagrams.indexOf(target)].map(({ part }) => part);
    const starting = diagrams.filter((target) =>
      partsOf(target).some(({ kind, verdict }) => kind === "start" && verdict === "proved"),
    );
    const sound = starting.filter((target) => partsOf(target).every(({ verdict }) => verdict !== "fail"));
    const together = sound.length > 0 ? sound : starting;
    const groups = isFolder(witness) ? starting.map((target) => [target]) : together.length > 0 ? [together] : [];
    if (groups.length === 0) this.warnings.push("no witness was written, since no diagram is known to start and end");
    const schedule = new Schedule(this.fullPlan(), clock);
    for (const targets of groups) {
      const found = await findWitness(schedule, targets, clock.deadline);
      const missed = targets.filter((target) => !found?.passing.includes(target)).map(({ heading }) => heading.diagram);
      if (missed.length > 0) {
        const remedy = found ? "; give --witness a folder for a run each" : "";
        this.warnings.push(`no witness was found in which ${missed.join(", ")} passes${remedy}`);
      }
      if (!found) continue;
      const vcd = await replayWitness(
        product,
        found.passing.map(({ binding }) => binding),
        found.run,
      );
      this.writeDump("witness", witness, found.passing.length === 1 ? targets[0] : undefined, vcd);
    }
  }

  private writeDump(kind: Written["kind"], wanted: string, target: Target | undefined, vcd: string): void {
    const { diagram, scope, bus } = target?.heading ?? {};
    let path = wanted;
    if (isFolder(wanted)) {
      const stem = (diagram ? `${bus ?? scope}.${diagram}` : "stuck").replace(/[^\w.]+/g, "_").slice(-200);
      for (let copy = 1; copy === 1 || this.written.some((file) => file.path === path); copy++) {
        path = join(wanted, `${stem}${copy > 1 ? `.${copy}` : ""}.${kind}.vcd`);
      }
    }
    writeWhole(path, vcd);
    this.written.push({ kind, path, diagram, scope, bus });
  }
}
