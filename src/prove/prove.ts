// A whole proof: reads the design, binds the claim, settles its parts within the time, and writes the report.
import { availableParallelism } from "node:os";
import { writeAiger } from "../aig/index.js";
import { InputError, lazy, stampShard, takeShard } from "../base/index.js";
import { drawingKey, drawingOf } from "../diagram/index.js";
import { type Abc, openAbc, pause, Scheduler, scoped } from "../engines/index.js";
import { findSlang, loadNetlist, type Netlist, type RtlSources } from "../rtl/index.js";
import { productWriter } from "./emit.js";
import { ProofFiles } from "./files.js";
import { planTimeCheck, type TimeCheck } from "./nonzeno.js";
import { checksNothing } from "./obligations/start.js";
import { DEFAULT_TIMEOUT_SECONDS, type ProveOptions } from "./options.js";
import { type ProofPlan, planProof, type Task } from "./plan.js";
import { AS_WRITTEN } from "./product/product.js";
import { castRoles } from "./product/roles.js";
import { bitsOf } from "./product/signals.js";
import { firstPrecision, Refinement } from "./refinement.js";
import { listAssumptions, listWarnings } from "./remarks.js";
import type { ProveReport, ProveResult, Unproved } from "./results.js";
import { type Outcome, ProofClock } from "./schedule.js";
import { findingsOf, reportVerdict } from "./verdicts.js";

/** A memory with more bits is left out of the model until a run shows that a rule depends on what it holds. */
const MOST_MEMORY_BITS = 256;

type Findings = Omit<ProveReport, "format" | "command" | "verdict" | "method" | "abc" | "seconds">;

function nameOf({ target: { heading }, obligation }: Task): string {
  return `${heading.diagram} in ${heading.bus ?? heading.scope}: ${obligation.name}`;
}

/** All that decides the verdict. The graph stands for the RTL, the diagrams and the assumptions. */
function fingerprint(plan: ProofPlan, { nonzeno, outstanding }: ProveOptions): unknown {
  const { product, diagrams, environments } = plan;
  const outputs = [
    ...environments.flatMap(({ system }) => system.constraints),
    ...diagrams.flatMap(({ subject, binding }) => [
      subject.circuit.begin,
      ...[...binding.sources.values()].flatMap(bitsOf),
    ]),
  ];
  const wires = diagrams.map(({ subject }) => subject.circuit.automaton.transaction.wires);
  return [
    Buffer.from(writeAiger(product.aig, { outputs })).toString("base64"),
    JSON.stringify(wires, (_, value) => (typeof value === "bigint" ? String(value) : value)),
    diagrams.map(({ binding }) => binding.diagram.text),
    listAssumptions(plan).filter(({ kind }) => kind !== "design"),
    [nonzeno, outstanding],
  ];
}

function resultsOf(
  { targets, diagrams }: ProofPlan,
  outcomes: readonly Outcome[][],
  time: TimeCheck | undefined,
): ProveResult[] {
  return targets.map((target, position) => {
    const parts = outcomes[position].map(({ part }) => part);
    const failures = outcomes[position].flatMap(({ replayed }) => replayed?.failure ?? []);
    const decided = time?.nonzeno !== undefined && time.covers.has(position);
    return {
      ...target.heading,
      ...findingsOf(parts, failures, parts.length === target.obligations.length),
      nonzeno:
        diagrams.at(position)?.binding.diagram.tick && (decided ? (time.nonzeno ? "checked" : "failed") : "unchecked"),
      timescale: "1 ns",
    };
  });
}

/** What was asked for by name and turned out to test nothing. A trigger that never comes is no fault of the diagram. */
function untested(results: readonly ProveResult[]): Unproved[] {
  return results.flatMap(({ diagram, scope, protocol, flow, verdict, parts }) => {
    const note = parts.find((part) => part.verdict === "vacuous")?.note;
    const isUntested = verdict === "vacuous" && (flow || (!protocol && checksNothing(note)));
    return isUntested ? { name: `${diagram} in ${scope}`, reason: note ?? "", requested: true } : [];
  });
}

async function proveNetlist(netlist: Netlist, options: ProveOptions, clock: ProofClock): Promise<Findings> {
  const { shard } = options;
  const roles = castRoles(netlist, options);
  const plan = planProof(roles, options, firstPrecision(options));
  const written = lazy(() => planProof(roles, options, AS_WRITTEN));
  const stamp = shard && (await stampShard(shard, plan.tasks.map(nameOf), fingerprint(plan, options)));
  const checkTime = options.nonzeno === undefined ? undefined : planTimeCheck(written(), options.nonzeno);
  const asksTime = checkTime !== undefined && (shard?.index ?? 1) === 1;
  const tasks = shard ? takeShard(plan.tasks, shard) : plan.tasks;
  const files = new ProofFiles(plan, written, options);
  files.writeProduct();

  const refinement = new Refinement(plan, written, new Set(tasks.map(({ index }) => index)), options, clock);
  const [time] = await Promise.all([asksTime ? checkTime(clock.deadline) : undefined, refinement.run()]);
  const outcomes = plan.targets.map((): Outcome[] => []);
  for (const { index, position } of tasks) {
    const outcome = refinement.outcomes.get(index);
    if (outcome) outcomes[position].push(shard ? { ...outcome, part: { ...outcome.part, index } } : outcome);
  }
  await files.writeWitness(outcomes, clock);
  files.writeCounterexamples(outcomes, time?.run);

  const results = resultsOf(plan, outcomes, time);
  const idle = untested(results);
  return {
    top: netlist.top.name,
    reader: netlist.reader,
    assumptions: listAssumptions(plan, results),
    results,
    nonzeno: asksTime ? (time?.nonzeno ?? null) : undefined,
    unchecked: [...roles.unchecked, ...idle],
    warnings: [
      ...idle.map(({ name, reason }) => `${name} checks nothing: ${reason}`),
      ...listWarnings(plan, results),
      ...(time?.warnings ?? []),
      ...files.warnings,
    ],
    notes: roles.notes,
    files: files.written,
    drawings: Object.fromEntries(roles.proved.map(({ diagram }) => [drawingKey(diagram.place), drawingOf(diagram)])),
    shard: stamp,
  };
}

/** Whether something asked for speaks of the words of a memory, or of every state. */
function needsMemories({ abstracted }: Netlist, options: ProveOptions): boolean {
  const { diagrams = [], assume = [], map = {}, emit, nonzeno, inductive, flows } = options;
  if (emit !== undefined || nonzeno !== undefined || inductive || flows?.length) return true;
  const texts = [
    ...[...diagrams, ...assume].flatMap((item) => (typeof item === "string" ? [] : [...item.signals.keys()])),
    ...[Object.values(map), options.fair ?? [], options.weakFair ?? [], options.strongFair ?? []].flat(),
  ];
  const named = new Set(texts.flatMap((text) => text.match(/[\w$]+/g) ?? []));
  return abstracted.some(({ path }) => named.has(path.slice(path.lastIndexOf(".") + 1)));
}

async function readAndProve(design: RtlSources | Netlist, options: ProveOptions, clock: ProofClock): Promise<Findings> {
  const loading = { signal: clock.deadline, deadline: clock.endsAt, abstractMemoryBits: MOST_MEMORY_BITS };
  try {
    const netlist = "aig" in design ? design : await loadNetlist(design, loading);
    const isTooCoarse = netlist.abstracted.length > 0 && needsMemories(netlist, options);
    return await proveNetlist(isTooCoarse ? netlist.withMemories() : netlist, options, clock);
  } catch (error) {
    if (!clock.isTimeout(error)) throw error;
    const top = "aig" in design ? design.top.name : (design.top ?? "");
    const unchecked = [
      {
        name: top || "the design",
        reason: "time ran out while it was being read",
        cure: "raise --timeout",
        requested: true,
      },
    ];
    return { top, assumptions: [], results: [], unchecked, warnings: [], files: [] };
  }
}

function vet({ emit, outstanding }: ProveOptions): void {
  if (emit !== undefined) productWriter(emit);
  if (outstanding !== undefined && !(Number.isInteger(outstanding) && outstanding >= 1)) {
    throw new InputError(`outstanding is ${outstanding}; it must be a whole number of at least 1`);
  }
}

/** Proves diagrams on every run of a design. Bad input throws an `InputError`. */
export async function proveDesign(design: RtlSources | Netlist, options: ProveOptions = {}): Promise<ProveReport> {
  const began = performance.now();
  vet(options);
  const { timeout = DEFAULT_TIMEOUT_SECONDS, jobs = availableParallelism(), method = "decomposed" } = options;
  const abc: Abc = openAbc(options.abc, "aig" in design ? undefined : (await findSlang(design.yosys))?.path);
  try {
    abc.warm(Math.min(jobs, 2));
    const findings = await scoped(options.signal ?? new AbortController().signal, (deadline, stop) => {
      const endsAt = began + 1000 * (timeout || Infinity);
      if (timeout > 0) void pause(Math.max(0, endsAt - performance.now()), deadline).then(stop);
      return readAndProve(design, options, new ProofClock(new Scheduler(abc, jobs), deadline, endsAt));
    });
    const verdict = reportVerdict(findings.results, findings.nonzeno, findings.unchecked);
    const seconds = Math.round(performance.now() - began) / 1000;
    const report: ProveReport = { format: 1, command: "prove", verdict, method, abc: abc.name, seconds, ...findings };
    // Leaves out the fields that are undefined, so that the library gives what --json prints.
    return JSON.parse(JSON.stringify(report));
  } finally {
    abc.close();
  }
}
