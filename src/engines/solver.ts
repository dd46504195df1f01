import type { Aig, Literal } from "../aig/index.js";
import type { Run } from "../rtl/index.js";
import { type Answer, Attempt, type Finding } from "./attempt.js";
import { Lemmas } from "./lemmas.js";
import { Problem } from "./problem.js";
import type { Scheduler } from "./scheduler.js";
import { pause, scoped } from "./signals.js";

export interface Effort {
  readonly signal: AbortSignal;
  /** Gives up after a second or so. */
  readonly quick?: boolean;
  /** The bounded search and the random runs go on elsewhere, on a goal that covers this one. */
  readonly scouted?: boolean;
  /** Gives up once PDR has had a core for about this many seconds. */
  readonly patience?: number;
  /** Looks for the goal on random runs. */
  readonly wander?: () => Run | undefined;
}

/** What all the solvers of a proof share. */
export interface Engines {
  readonly scheduler: Scheduler;
  readonly deadline: AbortSignal;
}

/** Decides whether literals of one graph can ever be true. */
export class Solver {
  private readonly lemmas = new Lemmas();

  /** No goal can be reached unless the `resets`, which are inputs or their inverses, are true on the first frame. */
  constructor(
    readonly engines: Engines,
    private readonly aig: Aig,
    private readonly resets: readonly Literal[] = [],
  ) {}

  attempt(goal: Literal): Attempt {
    return new Attempt(this.engines.scheduler, new Problem(this.aig, [goal], this.resets));
  }

  /** PDR, in a race with a bounded search, random runs and a search of the states. */
  async solve(goal: Literal, { signal: outer, quick = false, patience, scouted, wander }: Effort): Promise<Answer> {
    const attempt = this.attempt(goal);
    if (attempt.isHopeless) return attempt.answer({ kind: "never", engine: "constant" });
    const finding = await scoped(outer, async (signal, stop) => {
      const { scheduler, deadline } = this.engines;
      const rivals: Promise<Finding | undefined>[] = [];
      const startRivals = (): void => {
        if (rivals.length > 0) return;
        const searchStates = () => scheduler.runAside((turn) => attempt.searchStates(turn), signal);
        rivals.push(pause(scheduler.slowMs, signal).then(searchStates));
        if (patience) void pause(patience * scheduler.slowMs, signal).then(stop);
        if (!scouted) rivals.push(attempt.keepSearching(signal, wander));
        for (const rival of rivals) rival.then((found) => found && stop(), stop);
      };
      const proof = await attempt
        .pdr(this.lemmas, quick, [signal, deadline], { start: startRivals, stop })
        .finally(stop);
      return (await Promise.all(rivals)).find(Boolean) ?? proof;
    });
    return attempt.answer(finding);
  }

  /** A short look for a shortest run to the goal. */
  async search(goal: Literal, frames: number, signal: AbortSignal): Promise<Answer> {
    const attempt = this.attempt(goal);
    return attempt.answer(
      attempt.isHopeless ? { kind: "never", engine: "constant" } : await attempt.search(frames, signal),
    );
  }
}
