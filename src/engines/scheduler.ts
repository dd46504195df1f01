// Shares the cores among engines, in rounds. Every job gets a short turn before any gets a longer one, so that one
// hard question cannot starve the rest.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Abc, slowdown } from "./abc.js";

/** An engine starts afresh on each turn, so turns grow fast enough that the lost ones matter little. */
const GROWTH = 3;
/** While every core is busy, minor jobs rest this many times as long as they ran. */
const REST = 4;
const POLL_MS = 100;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs `work` with a signal that also fires once the work is over, to stop whatever it left running. */
export async function scoped<T>(
  outer: AbortSignal,
  work: (signal: AbortSignal, stop: () => void) => Promise<T>,
): Promise<T> {
  const inner = new AbortController();
  const stop = (): void => inner.abort();
  setMaxListeners(0, inner.signal);
  outer.addEventListener("abort", stop);
  if (outer.aborted) stop();
  try {
    return await work(inner.signal, stop);
  } finally {
    outer.removeEventListener("abort", stop);
    stop();
  }
}

/** Waits that long, or until the signal fires. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(Math.min(milliseconds, LONGEST_TIMER_MS), undefined, { signal }).catch(() => {});
}

export interface Job {
  readonly round: number;
  /** A minor job gets any idle core, and otherwise a small share of the time. A job may become one as it waits. */
  isMinor(): boolean;
  /** Its turn is this many times as long as the round's. */
  readonly stride?: number;
  /** No two such jobs run at once. */
  readonly bulky?: boolean;
  /** Its turn ends on time, even if no other job waits. */
  readonly strict?: boolean;
  /** Its turn goes on until it is done, unless such jobs would then have more than half of the cores. */
  readonly lasting?: boolean;
  /** Called when it outlasts its turn. */
  readonly onOverdue?: () => void;
}

export interface Turn {
  /** Fires when the turn is over. */
  readonly signal: AbortSignal;
  /** The turn goes on into later rounds for as long as no other job waits. */
  readonly round: number;
  readonly seconds: number;
  /** Lets the work end in its own time, as it has an answer to check. */
  keep(): void;
}

interface Running {
  readonly job: Job;
  round: number;
}

interface Waiting {
  readonly job: Job;
  readonly start: () => void;
}

export class Scheduler {
  private readonly waiting: Waiting[] = [];
  private readonly running = new Set<Running>();
  private restsUntil = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly abc: Abc,
    private readonly cores: number,
  ) {}

  /** The length of a turn in the first round. It is longer on a machine that is overloaded. */
  get unitMs(): number {
    return this.abc.firstTurnMs * slowdown();
  }

  /** Does the work when the job's turn comes. Gives nothing if the signal fires before then. */
  async run<T>(job: Job, outer: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T | undefined> {
    const own: Running = { job, round: job.round };
    if (!(await this.waitForCore(own, outer))) return undefined;
    const began = performance.now();
    let timer: NodeJS.Timeout | undefined;
    try {
      return await scoped(outer, (signal, stop) => {
        const turnMs = (): number => this.unitMs * (job.stride ?? 1) * GROWTH ** own.round;
        const endOrExtend = (): void => {
          const isWanted =
            !this.mayLast(own) && (job.strict || this.waiting.some((other) => job.isMinor() || !other.job.isMinor()));
          job.onOverdue?.();
          own.round += Number(!isWanted);
          if (isWanted) stop();
          else timer = setTimeout(endOrExtend, Math.min(began + turnMs() - performance.now(), LONGEST_TIMER_MS));
        };
        timer = setTimeout(endOrExtend, Math.min(turnMs(), LONGEST_TIMER_MS));
        return work({
          signal,
          seconds: turnMs() / 1000,
          keep: () => clearTimeout(timer),
          get round() {
            return own.round;
          },
        });
      });
    } finally {
      clearTimeout(timer);
      const now = performance.now();
      if (job.isMinor() && this.running.size > this.cores) this.restsUntil = now + REST * (now - began);
      this.running.delete(own);
      this.dispatchIn(0);
    }
  }

  private mayLast(own: Running): boolean {
    const lasting = [...this.running].filter(({ job }) => job.lasting);
    return lasting.slice(0, this.cores >> 1).includes(own);
  }

  private waitForCore(own: Running, signal: AbortSignal): Promise<boolean> {
    const { job } = own;
    if (signal.aborted) return Promise.resolve(false);
    return new Promise((done) => {
      const leave = (): void => {
        this.waiting.splice(this.waiting.indexOf(entry), 1);
        done(false);
      };
      const start = (): void => {
        signal.removeEventListener("abort", leave);
        this.running.add(own);
        done(true);
      };
      const entry = { job, start };
      this.waiting.push(entry);
      signal.addEventListener("abort", leave, { once: true });
      this.dispatchIn(0);
    });
  }

  /** Never at once, so that a job whose turn has ended is back in line first. */
  private dispatchIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.waiting.sort(({ job: a }, { job: b }) => Number(a.isMinor()) - Number(b.isMinor()) || a.round - b.round);
      const next = this.waiting.findIndex(({ job }) => this.mayStart(job));
      if (next >= 0) this.waiting.splice(next, 1)[0].start();
      if (this.waiting.length > 0) this.dispatchIn(next >= 0 ? 0 : POLL_MS);
    }, milliseconds);
  }

  /** One job more than there are cores may run, so that short and minor ones need not wait for long turns to end. */
  private mayStart(job: Job): boolean {
    const running = [...this.running];
    if (job.bulky && running.some((other) => other.job.bulky)) return false;
    if (running.length !== this.cores) return running.length < this.cores;
    if (job.isMinor()) return performance.now() > this.restsUntil && running.every((other) => !other.job.isMinor());
    return (
      running.every((other) => other.job.isMinor() || other.round > job.round) ||
      running.some(({ job }) => job.isMinor())
    );
  }
}
