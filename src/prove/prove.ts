import { availableParallelism } from "node:os";
import { writeAiger } from "../aig/index.js";
import { stampShard, takeShard } from "../base/index.js";
import { describeSources } from "../bind/index.js";
import { type Abc, openAbc, Scheduler, scoped } from "../engines/index.js";
import { drawingKey, drawingOf } from "../report/index.js";
import { loadNetlist, type Netlist, type RtlSources } from "../rtl/index.js";
import { productWriter } from "./emit.js";
import { ProofFiles } from "./files.js";
import { DEFAULT_TIMEOUT_SECONDS, type ProveOptions } from "./options.js";
import { planTimeCheck, type TimeCheck } from "./parts/nonzeno.js";
import type { Plan, Task } from "./plan.js";
import { listAssumptions } from "./product/assumptions.js";
import type { Entry } from "./product/product.js";
import type { ProveReport, ProveResult } from "./results.js";
import { withLeastRoom } from "./room.js";
import { type Done, settleAll } from "./settle.js";
import { findingsOf, reportVerdict } from "./verdicts.js";
import { warningsOf } from "./warnings.js";

/** A part keeps a core to itself for at most one in this many shares of the time. */
const TURNS = 8;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function resultOf(
  entry: Entry,
  own: readonly Done[],
  whole: boolean,
  time: TimeCheck | undefined,
  sharded: boolean,
): ProveResult {
  const { diagram, scope, protocol, bus, sources } = entry.binding;
  const parts = own.map(({ part, task }) => (sharded ? { ...part, index: task.index } : part));
  const failures = own.flatMap(({ replayed }) => replayed?.failure ?? []);
  const decided = time?.nonzeno !== undefined && time.covers.has(entry);
  return {
    diagram: diagram.name,
    scope,
    protocol,
    bus,
    rule: diagram.rule,
    party: diagram.party,
    ...findingsOf(parts, failures, whole),
    nonzeno: diagram.tick && (decided ? (time.nonzeno ? "checked" : "failed") : "unchecked"),
    timescale: "1 ns",
    signals: describeSources(sources),
    place: diagram.place,
  };
}

function nameOf({ entry: { binding }, obligation }: Task): string {
  return `${binding.diagram.name} in ${binding.bus ?? binding.scope}: ${obligation.name}`;
}

/** All that decides the verdict. The graph stands for the RTL, the diagrams and the assumptions. */
function fingerprint({ product }: Plan, options: ProveOptions): unknown {
  const { aig, entries } = product;
  const outputs = entries.flatMap(({ subject, setting }) => [subject.circuit.begin, setting.environment.current.now]);
  const texts = entries.map(({ subject }) =>
    JSON.stringify(subject.circuit.automaton.transaction.wires, (_, value) =>
      typeof value === "bigint" ? String(value) : value,
    ),
  );
  const signals = entries.flatMap(({ binding }) =>
    [...binding.sources.values()].flatMap(({ signal }) => signal?.bits ?? []),
  );
  const graph = Buffer.from(writeAiger(aig, { outputs: [...outputs, ...signals] })).toString("base64");
  return [
    graph,
    texts,
    entries.map(({ binding }) => binding.diagram.text),
    listAssumptions(product).filter(({ kind }) => kind !== "design"),
    options.nonzeno,
  ];
}

async function prove(
  netlist: Netlist,
  plan: Plan,
  options: ProveOptions,
  abc: Abc,
  jobs: number,
): Promise<Omit<ProveReport, "seconds">> {
  const { shard, timeout = DEFAULT_TIMEOUT_SECONDS } = options;
  const { product } = plan;
  const stamp = shard && (await stampShard(shard, plan.tasks.map(nameOf), fingerprint(plan, options)));
  const checkTime = options.nonzeno === undefined ? undefined : planTimeCheck(product, options.nonzeno);
  const asksTime = checkTime !== undefined && (shard?.index ?? 1) === 1;
  const tasks = shard ? takeShard(plan.tasks, shard) : plan.tasks;
  const files = new ProofFiles(product, options);
  files.writeProduct();

  const scheduler = new Scheduler(abc, jobs, (1000 * Math.min(timeout || Infinity, DEFAULT_TIMEOUT_SECONDS)) / TURNS);
  const [done, time] = await scoped(options.signal ?? new AbortController().signal, async (deadline, stop) => {
    const timer = timeout > 0 ? setTimeout(stop, Math.min(1000 * timeout, LONGEST_TIMER_MS)) : undefined;
    deadline.addEventListener("abort", () => clearTimeout(timer));
    let count = 0;
    const progress = (): void => options.onProgress?.(++count, tasks.length);
    const answers = await Promise.all([
      settleAll(product, tasks, { scheduler, deadline }, progress),
      asksTime ? checkTime(deadline) : undefined,
    ]);
    await files.writeWitness(answers[0], { scheduler, deadline });
    return answers;
  });
  files.writeCounterexamples(done, time?.run);

  const results = product.entries.map((entry) => {
    const own = done.filter(({ task }) => task.entry === entry);
    const whole = own.length === plan.tasks.filter((task) => task.entry === entry).length;
    return resultOf(entry, own, whole, time, shard !== undefined);
  });
  const nonzeno = asksTime ? (time?.nonzeno ?? null) : undefined;
  return {
    format: 1,
    command: "prove",
    verdict: reportVerdict(results, nonzeno),
    top: netlist.top.name,
    method: options.method ?? "decomposed",
    abc: abc.name,
    assumptions: listAssumptions(product),
    results,
    nonzeno,
    warnings: [...warningsOf(product, options, results), ...(time?.warnings ?? []), ...files.warnings],
    files: files.written,
    drawings: Object.fromEntries(
      product.entries.map(({ binding: { diagram } }) => [drawingKey(diagram.place), drawingOf(diagram)]),
    ),
    shard: stamp,
  };
}

/** Proves diagrams on every run of a design. Bad input throws an `InputError`. */
export async function proveDesign(design: RtlSources | Netlist, options: ProveOptions): Promise<ProveReport> {
  const began = performance.now();
  if (options.emit !== undefined) productWriter(options.emit);
  const jobs = options.jobs ?? availableParallelism();
  const abc = openAbc(options.abc);
  try {
    abc.warm(Math.min(jobs, 2));
    const netlist = "aig" in design ? design : await loadNetlist(design);
    const report = await withLeastRoom(netlist, options, (plan, timeout) =>
      prove(netlist, plan, { ...options, timeout }, abc, jobs),
    );
    // Leaves out the fields that are undefined, so that the library gives what --json prints.
    return JSON.parse(JSON.stringify({ ...report, seconds: Math.round(performance.now() - began) / 1000 }));
  } finally {
    abc.close();
  }
}
