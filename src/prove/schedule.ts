// Settles the parts of a proof on one product, all at once, and stops those whose answer no longer matters.
import { setMaxListeners } from "node:events";
import type { Literal } from "../aig/index.js";
import { cached, groupBy } from "../base/index.js";
import { type Effort, ModelChecker, pause, type Scheduler, scoped, sizeOf } from "../engines/index.js";
import { type Need, Search } from "./obligations/obligation.js";
import type { ProofPlan, Task } from "./plan.js";
import type { Environment } from "./product/environment.js";
import type { Replayed } from "./replay.js";
import type { ProofPart } from "./results.js";

/** In first turns. Once one part has settled a diagram's verdict, its other parts get this much more time. */
const DIAGRAM_GRACE = 4;
/** Once a diagram is refuted the command's verdict is known, and the other diagrams get this much. */
const PROOF_GRACE = 10;
const LAST_TURNS = 2;

export interface Outcome {
  readonly part: ProofPart;
  readonly replayed?: Replayed;
  /** It rests on a real run, and so holds whatever the product's sizes. */
  readonly isShown?: boolean;
  readonly needs?: Need;
}

/** What all the work on one claim shares. */
export class ProofClock {
  /** Fires when time is up, or soon after a diagram is refuted. */
  readonly signal: AbortSignal;
  isRefuted = false;
  private readonly graceOver = new AbortController();

  constructor(
    readonly scheduler: Scheduler,
    readonly deadline: AbortSignal,
    /** When the deadline fires, by `performance.now()`, for work that cannot hear a signal. */
    readonly endsAt: number,
  ) {
    this.signal = AbortSignal.any([deadline, this.graceOver.signal]);
    setMaxListeners(0, this.signal);
  }

  /** Too little time is left for work that cannot be interrupted. */
  get isNearlyOver(): boolean {
    return this.endsAt - performance.now() < LAST_TURNS * this.scheduler.unitMs;
  }

  /** Why a part was left unknown. */
  get cause(): string {
    return this.deadline.aborted ? "time ran out" : "stopped, since another part gives the verdict";
  }

  /** Whether reading the design was given up for lack of time. */
  isTimeout(error: unknown): boolean {
    return (
      (this.deadline.aborted && error === this.deadline.reason) ||
      (error instanceof Error && error.name === "TimeoutError")
    );
  }

  refute(): void {
    if (!this.isRefuted) void this.wait(PROOF_GRACE, this.deadline).then(() => this.graceOver.abort());
    this.isRefuted = true;
  }

  wait(turns: number, signal: AbortSignal): Promise<void> {
    return pause(turns * this.scheduler.unitMs, signal);
  }
}

export class Schedule {
  private readonly searches = new Map<Environment, Search>();

  constructor(
    readonly plan: ProofPlan,
    private readonly clock: ProofClock,
  ) {}

  searchOf(environment: Environment): Search {
    const { roles, precision } = this.plan.product;
    return cached(this.searches, environment, () => {
      const checker = new ModelChecker(environment.system, this.clock.scheduler);
      return new Search(checker, environment, roles.netlist, precision.slots);
    });
  }

  /** Tries the tasks on random runs, with about so many gate evaluations. Gives the latches that were ever 1. */
  survey(tasks: readonly Task[], effort: number, mostFrames: number): Set<Literal> {
    const sets = [...groupBy(tasks, ({ target }) => target.environment)].map(([environment, own]) => {
      const goals = own.flatMap(({ obligation }) => obligation.probes());
      return [...this.searchOf(environment).checker.survey(goals, { effort, mostFrames }).everSet];
    });
    return new Set(sets.flat());
  }

  /** Each counterexample is replayed before it is given. */
  async settle(
    tasks: readonly Task[],
    effort: Effort,
    onSettled: (task: Task, outcome: Outcome) => void,
  ): Promise<void> {
    const settleTarget = (own: readonly Task[]): Promise<unknown> =>
      scoped(effort.signal, (signal, stop) => {
        const settleTask = async (task: Task): Promise<void> => {
          const outcome = await this.settleTask(task, { ...effort, signal });
          const { verdict } = outcome.part;
          if (verdict === "fail" || verdict === "vacuous") void this.clock.wait(DIAGRAM_GRACE, signal).then(stop);
          if (verdict === "fail" && task.target.heading.advice === undefined) this.clock.refute();
          onSettled(task, outcome);
        };
        return Promise.all(own.map(settleTask));
      });
    await Promise.all([...groupBy(tasks, ({ target }) => target).values()].map(settleTarget));
  }

  private async settleTask({ target, obligation }: Task, effort: Effort): Promise<Outcome> {
    const { kind, name } = obligation;
    const { part, counterexample, isShown, needs } = await obligation.settle(this.searchOf(target.environment), effort);
    const replayed = counterexample && (await target.replay(name, counterexample));
    const note = part.note ?? (part.verdict === "unknown" ? this.clock.cause : undefined);
    const size = sizeOf(this.plan.product.aig, obligation.probes().slice(0, 1));
    return {
      part: { kind, name, ...part, seconds: Number(part.seconds.toFixed(3)), size, note },
      replayed,
      isShown,
      needs,
    };
  }
}
