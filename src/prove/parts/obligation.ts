import type { Answer, Goal, Search } from "../../engines/index.js";
import type { Run } from "../../rtl/index.js";
import type { Constraints } from "../product/environment.js";
import type { ProofPart, ProofPartKind, ProofVerdict } from "../results.js";

export interface Counterexample {
  readonly run: Run;
  /** For a lasso, the frame that follows the run's last. */
  readonly loop?: number;
}

export interface Settled {
  readonly part: Omit<ProofPart, "kind" | "name">;
  readonly counterexample?: Counterexample;
}

/** One part of a proof, which can be settled on its own. */
export interface Obligation {
  readonly kind: ProofPartKind;
  readonly name: string;
  /** Worth trying on random runs first. */
  probes(): readonly Goal[];
  settle(search: Search, signal: AbortSignal): Promise<Settled>;
}

/** By default a goal is something that must not happen. */
export function settled(answer: Answer, verdict?: ProofVerdict, note?: string): Settled {
  const common = { seconds: answer.seconds, size: answer.size };
  switch (answer.kind) {
    case "never":
      return {
        part: { verdict: verdict ?? "proved", ...common, engine: answer.engine, clauses: answer.clauses, note },
      };
    case "reached":
      return { part: { verdict: verdict ?? "fail", ...common, engine: answer.engine, note } };
    case "unknown":
      return { part: { verdict: "unknown", ...common, depth: answer.frames, note: note ?? answer.note } };
  }
}

export function refuted(answer: Answer, counterexample: Counterexample, note?: string): Settled {
  return { part: { ...settled(answer, "fail", note).part, depth: counterexample.run.inputs.length }, counterexample };
}

/** Builds a thing, which adds latches to the graph, only once for each version of the constraints. */
export function perConstraints<T>(build: (constraints: Constraints) => T): (constraints: Constraints) => T {
  const built = new Map<Constraints, T>();
  return (constraints) => {
    const thing = built.get(constraints) ?? build(constraints);
    built.set(constraints, thing);
    return thing;
  };
}

export function lazily<T>(build: () => T): () => T {
  let thing: T | undefined;
  return () => (thing ??= build());
}
