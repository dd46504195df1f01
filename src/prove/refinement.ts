// Settles a claim on the smallest product that will do, and on larger ones as it shows the need.
//
// A counterexample from any of them is real. A proof counts only if no run outgrows the product's sizes, with one
// exception: where a design takes more requests than were counted, its proof stands under that limit, which the report
// states, and bugs are sought beyond it.
import { setMaxListeners } from "node:events";
import { FALSE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import { type Answer, scoped, simulate } from "../engines/index.js";
import { MOST_SLOTS } from "./obligations/obligation.js";
import type { ProveOptions } from "./options.js";
import { type ProofPlan, planProof, type Task } from "./plan.js";
import { AS_WRITTEN, type Cut, type Precision } from "./product/product.js";
import { castRoles, type Roles } from "./product/roles.js";
import { type Outcome, type ProofClock, Schedule } from "./schedule.js";

const GROWTH = 4;
const FIRST_SIZE = 4;
/** Beyond this a user's queues and counters have the sizes that are written. */
const LAST_SIZE = 16;
/** The lower limits are fallbacks, for designs that are too hard under the usual one. */
const FIRST_LIMIT = 1;
const MIDDLE_LIMIT = 2;
const USUAL_LIMIT = 4;
/** In first turns: a design that is settled this soon under the first limit skips the middle one. */
const EASY_TURNS = 3;
/** Counters that random runs keep below this are taken to be bounded by the design, and worth a proof with no limit. */
const MOST_BOUND = 64;
/** In first turns: the time for raising a limit under which everything is settled. */
const RAISING_TURNS = 12;
/** In first turns: how long a finished proof waits to learn that it needed no limit. */
const LIMIT_CHECK_TURNS = 4;
/** In gate evaluations and frames. */
const SURVEY = [3e7, 2000] as const;
const CUT_SURVEY = { effort: 5e6, mostFrames: 500 };
const DEEP_SURVEY = [1.5e8, 20_000] as const;
const DEEP_SEARCH_ROUNDS = 2;

type CutAnswers = Record<Cut, Answer["kind"]>;

export function firstPrecision({ inductive, outstanding = FIRST_LIMIT }: ProveOptions): Precision {
  // An induction is about every state of the counters, and a limit would change what it means.
  return inductive ? AS_WRITTEN : { ...AS_WRITTEN, queues: FIRST_SIZE, counters: FIRST_SIZE, outstanding };
}

export class Refinement {
  /** By the index of the task. */
  readonly outcomes = new Map<number, Outcome>();
  private roles: Roles;
  private precision: Precision;
  /** The tasks that no larger product could settle any better. */
  private readonly final = new Set<number>();
  private readonly stopBeyond = new AbortController();
  private beyond: { readonly bound: number; readonly done: Promise<void> } | undefined;

  /** `first` is the plan at the first precision, and `written` that at full size. `indices` are of the tasks to settle. */
  constructor(
    private readonly first: ProofPlan,
    private readonly written: () => ProofPlan,
    private readonly indices: ReadonlySet<number>,
    private readonly options: ProveOptions,
    private readonly clock: ProofClock,
  ) {
    this.precision = first.product.precision;
    this.roles = first.product.roles;
  }

  async run(): Promise<void> {
    const { clock } = this;
    const began = performance.now();
    const isLimited = await this.settleOpen(clock.signal);
    const isEasy = performance.now() - began < EASY_TURNS * clock.scheduler.unitMs;
    const bound = this.beyond?.bound ?? 0;
    const limits = [
      ...(isEasy ? [] : [MIDDLE_LIMIT]),
      USUAL_LIMIT,
      ...(bound > USUAL_LIMIT && bound < MOST_BOUND ? [bound] : []),
    ];
    await scoped(clock.signal, async (raising, stop) => {
      void clock.wait(RAISING_TURNS, raising).then(stop);
      for (const outstanding of isLimited && this.options.outstanding === undefined ? limits : []) {
        if (raising.aborted || clock.isRefuted) return;
        this.precision = { ...this.precision, outstanding };
        if (!(await this.settleOpen(raising))) return;
      }
    });
    if (!this.isLimited) this.stopBeyond.abort();
    await this.beyond?.done;
  }

  /** Whether any verdict rests on a limit. */
  private get isLimited(): boolean {
    return [...this.outcomes.values()].some(({ part }) => part.outstanding !== undefined);
  }

  /** Settles the open tasks under the present limit, and says whether any verdict rests on it. */
  private async settleOpen(signal: AbortSignal): Promise<boolean> {
    const done = new Set(this.final);
    for (;;) {
      const { precision, roles } = this.first.product;
      const plan =
        this.precision === precision && this.roles === roles
          ? this.first
          : planProof(this.roles, this.options, this.precision);
      const tasks = plan.tasks.filter(
        ({ index }) => this.indices.has(index) && !done.has(index) && !this.final.has(index),
      );
      const [outcomes, cuts] = await this.settleOn(plan, tasks, signal);
      const isTooSmall = cuts.queues !== "never" || cuts.counters !== "never";
      const outstanding = cuts.outstanding === "never" ? undefined : this.precision.outstanding;
      for (const [index, outcome] of outcomes) {
        if (outcome.isShown) continue;
        const { kind, name, seconds, size } = outcome.part;
        const unproved = { kind, name, verdict: "unknown", seconds, size, note: this.clock.cause } as const;
        const part = isTooSmall ? unproved : { ...outcome.part, outstanding };
        if (part.verdict !== "unknown" || (this.outcomes.get(index)?.part.verdict ?? "unknown") === "unknown") {
          this.record(index, { part }, !isTooSmall && !outcome.needs && outstanding === undefined && !signal.aborted);
        }
        if (!isTooSmall && !outcome.needs) done.add(index);
      }
      if (signal.aborted || !this.refine([...outcomes.values()], cuts)) return this.isLimited;
    }
  }

  /** Gives the model what it lacked. False if that was nothing. */
  private refine(outcomes: readonly Outcome[], cuts: CutAnswers): boolean {
    const { precision, roles } = this;
    const needs = new Set(outcomes.map((outcome) => outcome.needs));
    const grown = (cut: "queues" | "counters"): number =>
      cuts[cut] === "never" ? precision[cut] : precision[cut] < LAST_SIZE ? GROWTH * precision[cut] : Infinity;
    if (outcomes.every(({ isShown }) => isShown)) return false;
    const slots = needs.has("slots") ? Math.min(GROWTH * precision.slots, MOST_SLOTS) : precision.slots;
    const finer = { ...precision, queues: grown("queues"), counters: grown("counters"), slots };
    if (needs.has("memories")) this.restoreMemories();
    if (JSON.stringify(finer) !== JSON.stringify(precision)) this.precision = finer;
    return this.precision !== precision || this.roles !== roles;
  }

  /** If they are too large, or time runs out, the parts that need them stay unknown. */
  private restoreMemories(): void {
    try {
      this.roles = castRoles(this.roles.netlist.withMemories(), this.options);
    } catch (error) {
      if (!(error instanceof InputError) && !this.clock.isTimeout(error)) throw error;
    }
  }

  /** The outcomes of the tasks on one product, and whether a run can outgrow each of its sizes. */
  private settleOn(
    plan: ProofPlan,
    tasks: readonly Task[],
    outer: AbortSignal,
  ): Promise<[Map<number, Outcome>, CutAnswers]> {
    const schedule = new Schedule(plan, this.clock);
    const outcomes = new Map<number, Outcome>();
    return scoped(outer, async (signal, stop) => {
      const own = (["queues", "counters"] as const).map(async (cut) => {
        const kind = await this.canOutgrow(schedule, cut, signal);
        if (kind === "reached") stop();
        return kind;
      });
      // Nothing is spent on a product that random runs have already outgrown.
      await new Promise((resolve) => setImmediate(resolve));
      if (!signal.aborted) schedule.survey(tasks, ...SURVEY);
      const settling = schedule.settle(tasks, { signal }, ({ index }, outcome) => {
        outcomes.set(index, outcome);
        if (outcome.isShown) this.record(index, outcome, true);
        this.options.onProgress?.(this.indices.size - tasks.length + outcomes.size, this.indices.size);
      });
      const limit = scoped(signal, async (checking, giveUp) => {
        settling.then(() => this.clock.wait(LIMIT_CHECK_TURNS, checking)).then(giveUp, giveUp);
        const kind = await this.canOutgrow(schedule, "outstanding", checking);
        if (kind === "never") return kind;
        await Promise.race([settling, this.clock.wait(EASY_TURNS, checking)]);
        if (!signal.aborted && !this.clock.isRefuted && !this.clock.isNearlyOver) {
          this.beyond ??= this.searchBeyondLimit();
          this.beyond.done.catch(stop);
        }
        return kind;
      });
      const [queues, counters, outstanding] = await Promise.all([...own, limit, settling.then(() => "never" as const)]);
      return [outcomes, { queues, counters, outstanding }];
    });
  }

  private async canOutgrow(schedule: Schedule, cut: Cut, signal: AbortSignal): Promise<Answer["kind"]> {
    const { product, environments } = schedule.plan;
    const goal = product.aig.any(product.cuts[cut]);
    if (goal === FALSE) return "never";
    if (environments.some(({ uncut }) => simulate(uncut, [goal], CUT_SURVEY).found.size > 0)) return "reached";
    const answers = await Promise.all(
      environments.map((environment) => schedule.searchOf(environment).checker.decide(goal, { signal })),
    );
    return (["reached", "unknown"] as const).find((kind) => answers.some((answer) => answer.kind === kind)) ?? "never";
  }

  /** Looks for failures at full size, on random runs and by a bounded search. Gives a bound on the counts that it saw. */
  private searchBeyondLimit(): { bound: number; done: Promise<void> } {
    const [written, clock] = [this.written(), this.clock];
    const schedule = new Schedule(written, clock);
    const mayFail = ({ index, obligation: { kind } }: Task): boolean =>
      this.indices.has(index) && !this.final.has(index) && kind !== "start" && kind !== "capacity";
    const tasks = written.tasks.filter(mayFail);
    const everSet = schedule.survey(tasks, ...DEEP_SURVEY);
    const signal = AbortSignal.any([clock.signal, this.stopBeyond.signal]);
    setMaxListeners(0, signal);
    const effort = { signal, minor: true, searchOnly: true, rounds: DEEP_SEARCH_ROUNDS };
    const counters = written.product.allCircuits.flatMap((circuit) => circuit.counters);
    return {
      bound: 2 ** Math.max(0, ...counters.map((bits) => 1 + bits.findLastIndex((bit) => everSet.has(bit)))) - 1,
      done: schedule.settle(
        tasks,
        effort,
        ({ index }, outcome) => outcome.replayed && this.record(index, outcome, true),
      ),
    };
  }

  private record(index: number, outcome: Outcome, isFinal: boolean): void {
    if (this.outcomes.get(index)?.replayed) return;
    this.outcomes.set(index, outcome);
    if (isFinal) this.final.add(index);
  }
}
