// Writes a run from the prover as a dump, and has the dump checker judge it. The failure that a user reads is the
// checker's, and it is an error if the two disagree.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Run } from "../aig/index.js";
import { fileError, findSignal, signalPath, withScratchFolder } from "../base/index.js";
import type { Binding, Source, Wire } from "../bind/index.js";
import { type CheckResult, checkBindings } from "../check/index.js";
import { type DesignSignal, runToVcd, stepTime } from "../rtl/index.js";
import { type Dump, openDump, type Signal } from "../trace/index.js";
import type { Counterexample } from "./obligations/obligation.js";
import type { Product } from "./product/product.js";
import type { DesignBinding } from "./product/signals.js";
import type { ProofFailure } from "./results.js";

export interface Replayed {
  readonly vcd: string;
  readonly failure: ProofFailure;
}

/** The binding with each name bound in a dump of the design just as it is in the design. */
function inDump({ root }: Dump, { sources, enable, diagram, ...binding }: DesignBinding): Binding<Signal> {
  const wireOf = ({ signal, inverted, select }: Wire<DesignSignal>): Wire<Signal> => {
    const found = findSignal(root, signalPath(signal));
    if (!found) throw new Error(`the dump of a run lacks ${signalPath(signal)}`);
    return { signal: found, inverted, select };
  };
  const sourceOf = (source: Source<DesignSignal>): Source<Signal> =>
    "constant" in source ? source : { ...wireOf(source), more: source.more?.map(wireOf) };
  return {
    ...binding,
    diagram: { ...diagram, onlyInProofs: false },
    sources: new Map([...sources].map(([name, source]) => [name, sourceOf(source)])),
    enable: (enable && wireOf(enable)) as Binding<Signal>["enable"],
  };
}

async function checkAs(path: string, bindings: readonly DesignBinding[]): Promise<CheckResult[]> {
  const dump = await openDump(path);
  try {
    return await checkBindings(
      dump,
      bindings.map((binding) => inDump(dump, binding)),
      { maxFailures: 0 },
    );
  } finally {
    await dump.close();
  }
}

/** Gives the dump and the results of these diagrams on it. The assumed ones are judged too, and must hold. */
async function judge(product: Product, run: Run, bindings: readonly DesignBinding[]): Promise<[string, CheckResult[]]> {
  const { netlist, assumed } = product.roles;
  const vcd = runToVcd(netlist, product.sampler.withLastEdge(run));
  const results = await withScratchFolder((folder) => {
    const path = join(folder, "run.vcd");
    try {
      writeFileSync(path, vcd);
    } catch (error) {
      throw fileError(path, error);
    }
    return checkAs(path, [...bindings, ...assumed]);
  });
  for (const { diagram, failures } of results.slice(bindings.length)) {
    const breach = failures.find(({ kind }) => kind !== "unfinished");
    if (breach) throw new Error(`a run from the prover breaks the assumed diagram ${diagram}: ${breach.message}`);
  }
  return [vcd, results.slice(0, bindings.length)];
}

/** The time in a run's dump of a step on this frame. */
export function timeOf({ roles, sampler }: Product, frame: number): string {
  return String(stepTime(roles.netlist, sampler.frameOfEdge(frame)));
}

/** The failure at the end of a counterexample. */
export async function replayFailure(
  product: Product,
  binding: DesignBinding,
  part: string,
  { run, loop }: Counterexample,
): Promise<Replayed> {
  const [vcd, [{ failures }]] = await judge(product, run, [binding]);
  const candidates = failures.filter(({ kind, start, time }) =>
    loop === undefined
      ? kind !== "unfinished" && time === timeOf(product, run.inputs.length - 1)
      : kind === "unfinished" && Number(start) < Number(timeOf(product, loop)),
  );
  const failure = candidates.find((candidate) => candidate.part?.name === part) ?? candidates[0];
  if (!failure) throw new Error(`the dump checker does not confirm a counterexample to ${binding.diagram.name}`);
  if (loop === undefined) return { vcd, failure };
  const message = failure.message.replace("the dump ends before", "it can wait for ever for");
  return { vcd, failure: { ...failure, message, loop: timeOf(product, loop) } };
}

/** The dump of a run on which each of these diagrams passes. */
export async function replayWitness(product: Product, bindings: readonly DesignBinding[], run: Run): Promise<string> {
  const [vcd, results] = await judge(product, run, bindings);
  const idle = results.find(({ passed }) => passed === 0);
  if (idle) throw new Error(`the dump checker does not confirm a witness to ${idle.diagram}`);
  return vcd;
}
