import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Source } from "../automata/index.js";
import { fileError, findSignal, signalPath, withScratchFolder } from "../base/index.js";
import type { CheckResult } from "../check/index.js";
import { Session, Slots } from "../check/index.js";
import type { DesignSignal, Run } from "../rtl/index.js";
import { runToVcd, stepTime } from "../sim/index.js";
import type { Signal } from "../trace/index.js";
import { openDump } from "../trace/index.js";
import type { Counterexample } from "./parts/obligation.js";
import type { Product } from "./product/product.js";
import type { Bound } from "./product/roles.js";
import type { ProofFailure } from "./results.js";

export interface Replayed {
  readonly vcd: string;
  readonly failure: ProofFailure;
}

/** Checks a dump of the design with each name bound just as it is in the design. */
async function checkAs(path: string, bindings: readonly Bound[]): Promise<CheckResult[]> {
  const dump = await openDump(path);
  try {
    const slots = new Slots(path);
    const inDump = (source: Source<DesignSignal>): Source<Signal> => {
      if (!source.signal) return source;
      const signal = findSignal(dump.root, signalPath(source.signal));
      if (!signal) throw new Error(`the dump of a run lacks ${signalPath(source.signal)}`);
      slots.add(signal);
      return { ...source, signal };
    };
    const rebound = bindings.map((binding) => ({
      ...binding,
      sources: new Map([...binding.sources].map(([name, source]) => [name, inDump(source)])),
    }));
    const session = new Session(dump, slots, rebound, { maxFailures: 0 });
    await dump.read(slots.channels, (records) => session.take(records), { threads: 1 });
    return [...session.finish().results.values()];
  } finally {
    await dump.close();
  }
}

/** Writes a run of the design as a dump, and has the dump checker judge these diagrams and the assumed ones on it. */
async function judge(product: Product, run: Run, bindings: readonly Bound[]): Promise<[string, CheckResult[]]> {
  const { netlist, assumed } = product.roles;
  const vcd = runToVcd(netlist, product.sampler.withLastEdge(run));
  const all = [...bindings, ...assumed].map((one) => ({ ...one, diagram: { ...one.diagram, onlyInProofs: false } }));
  const results = await withScratchFolder((folder) => {
    const path = join(folder, "run.vcd");
    try {
      writeFileSync(path, vcd);
    } catch (error) {
      throw fileError(path, error);
    }
    return checkAs(path, all);
  });
  for (const { diagram, failures } of results.slice(bindings.length)) {
    const breach = failures.find(({ kind }) => kind !== "unfinished");
    if (breach) throw new Error(`a run from the prover breaks the assumed diagram ${diagram}: ${breach.message}`);
  }
  return [vcd, results.slice(0, bindings.length)];
}

/** The failure at the end of a counterexample, in the dump checker's words. It is an error if that sees none. */
export async function replayFailure(
  product: Product,
  binding: Bound,
  part: string,
  { run, loop }: Counterexample,
): Promise<Replayed> {
  const [vcd, [{ failures }]] = await judge(product, run, [binding]);
  const timeOf = (frame: number): string => String(stepTime(product.roles.netlist, product.sampler.frameOfEdge(frame)));
  const candidates = failures.filter(({ kind, start, time }) =>
    loop === undefined
      ? kind !== "unfinished" && time === timeOf(run.inputs.length - 1)
      : kind === "unfinished" && Number(start) < Number(timeOf(loop)),
  );
  const failure = candidates.find((candidate) => candidate.part?.name === part) ?? candidates[0];
  if (!failure) throw new Error(`the dump checker does not confirm a counterexample to ${binding.diagram.name}`);
  if (loop === undefined) return { vcd, failure };
  const message = failure.message.replace("the dump ends before", "it can wait for ever for");
  return { vcd, failure: { ...failure, message, loop: timeOf(loop) } };
}

/** The dump of a run on which each of these diagrams passes. It is an error if the dump checker disagrees. */
export async function replayWitness(product: Product, bindings: readonly Bound[], run: Run): Promise<string> {
  const [vcd, results] = await judge(product, run, bindings);
  const idle = results.find(({ passed }) => passed === 0);
  if (idle) throw new Error(`the dump checker does not confirm a witness to ${idle.diagram}`);
  return vcd;
}
