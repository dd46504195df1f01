import type { Answer, Attempt, Goal, Search } from "../../engines/index.js";
import { pause } from "../../engines/index.js";
import type { Run } from "../../rtl/index.js";
import type { Constraints } from "../product/environment.js";

/** Most proofs end sooner, and then the problem need not be built. */
const HEAD_START_MS = 200;

export type Sighting = Extract<Answer, { kind: "reached" }> & { readonly constraints: Constraints };

/** One bounded search for a failure of any part of a diagram, which races the proofs of them all. */
export class Scout {
  private readonly over = new AbortController();
  private sighting: Promise<Sighting | undefined> | undefined;
  private attempt: Attempt | undefined;
  private watchers = 0;

  constructor(private readonly goal: Goal) {}

  /** No part fails in this many frames. */
  get frames(): number {
    return this.attempt?.frames ?? 0;
  }

  /** The search goes on until the signal of every watcher has fired. */
  watch(search: Search, signal: AbortSignal): Promise<Sighting | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    this.watchers++;
    signal.addEventListener("abort", () => --this.watchers === 0 && this.over.abort());
    this.sighting ??= this.run(search, this.over.signal);
    return this.sighting;
  }

  private async run(search: Search, signal: AbortSignal): Promise<Sighting | undefined> {
    await pause(HEAD_START_MS, signal);
    if (signal.aborted) return undefined;
    const constraints = search.space.environment.current;
    const goal = this.goal(constraints);
    const wander = (): Run | undefined => search.wander(goal, constraints);
    this.attempt = search.solver.attempt(goal);
    const answer = this.attempt.answer(
      this.attempt.isHopeless ? undefined : await this.attempt.keepSearching(signal, wander),
    );
    return answer.kind === "reached" ? { ...answer, constraints } : undefined;
  }
}
