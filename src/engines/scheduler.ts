import { availableParallelism, loadavg } from "node:os";
import type { Abc, AbcRequest, AbcRun } from "./abc.js";
import { pause, scoped } from "./signals.js";

const POLL_MS = 50;
const MOST_PROOFS_A_CORE = 4;
const SLOW_PROOF_MS = 1000;
const MOST_STRETCH = 10;
/** While every core is busy, searching rests this many times as long as it ran. */
const SEARCH_REST = 6;
const FEWEST_CHORES_A_BATCH = 8;
const MOST_CHORES_A_BATCH = 24;
const MOST_PROOFS_A_BATCH = 8;
const BATCH_GROWTH = 0.5;
/** Proofs are batched only while they take little longer than starting ABC does. */
const CHEAP_SECONDS = 0.3;

/** An ABC script whose file names start with `prefix`. Unless it runs `alone`, it must end in a second or so. */
export type Script = (prefix: string, alone: boolean) => AbcRequest;

/** Its files go by their names without the prefix. */
export interface Outcome extends AbcRun {
  readonly seconds: number;
}

type Kind = "proof" | "chore" | "search";

interface Waiting {
  readonly script: Script;
  readonly signal: AbortSignal;
  /** For a proof, its size; otherwise, when it was asked for. The lowest goes first. */
  readonly rank: number;
  readonly mustBeAlone: boolean;
  readonly done: (outcome: Outcome) => void;
  readonly fail: (error: unknown) => void;
}

const STOPPED: Outcome = { log: "", files: {}, ended: "stopped", seconds: 0 };

/** How much longer than its time on a core work takes, when the machine is overloaded. */
const stretch = (): number => Math.min(Math.max(1, loadavg()[0] / availableParallelism()), MOST_STRETCH);

/** ABC's own time for the last engine in a log. */
const reportedSeconds = (log = ""): number => Number([...log.matchAll(/Time =\s*([\d.]+) sec/g)].at(-1)?.[1] ?? 0);

/**
 * Shares the cores among ABC scripts. Short ones run together, since starting ABC costs more than they do. Proofs go
 * smallest first and in small batches, so that each can use the lemmas of those before it.
 */
export class Scheduler {
  private readonly queues: Record<Kind, Waiting[]> = { proof: [], chore: [], search: [] };
  private readonly running = new Set<{ readonly kind: Kind; readonly began: number }>();
  private aside: Promise<unknown> = Promise.resolve();
  private proofsABatch = 1;
  private searchRestsUntil = 0;
  private timer: NodeJS.Timeout | undefined;

  /** A run that outlasts `turnMs` lets the next start beside it, so that a hard part cannot starve the rest. */
  constructor(
    private readonly abc: Abc,
    private readonly cores: number,
    private readonly turnMs: number,
  ) {}

  runProof(script: Script, size: number, mustBeAlone: boolean, signal: AbortSignal): Promise<Outcome> {
    return this.enqueue("proof", { script, signal, rank: size, mustBeAlone });
  }

  /** For a script that is short, and not urgent. */
  runChore(script: Script, signal: AbortSignal): Promise<Outcome> {
    return this.enqueue("chore", { script, signal, rank: performance.now(), mustBeAlone: false });
  }

  /** For a rival of the proofs. It gets any idle core, and otherwise a small share of the time once proofs are slow. */
  runSearch(script: Script, signal: AbortSignal): Promise<Outcome> {
    return this.enqueue("search", { script, signal, rank: performance.now(), mustBeAlone: true });
  }

  /** Does not wait for a core, which may be held by the very proof that this one's answer will end. */
  runNow(script: Script, signal: AbortSignal): Promise<Outcome> {
    return new Promise((done, fail) =>
      this.start("chore", [{ script, signal, rank: 0, mustBeAlone: true, done, fail }]),
    );
  }

  /** Runs such work one at a time, each for at most a turn, as it takes threads and memory of its own. */
  runAside<T>(work: (signal: AbortSignal) => Promise<T>, outer: AbortSignal): Promise<T | undefined> {
    const result = this.aside.then(() =>
      scoped(outer, async (signal, stop) => {
        void pause(this.turnMs, signal).then(stop);
        return signal.aborted ? undefined : work(signal);
      }),
    );
    this.aside = result.catch(() => {});
    return Promise.race([result, pause(2 ** 31 - 1, outer).then(() => undefined)]);
  }

  /** A proof that takes longer is worth a rival. */
  get slowMs(): number {
    return Math.min(SLOW_PROOF_MS * stretch(), this.turnMs);
  }

  /** A second of work, by ABC's own clock: the bundled one has only the time of day. */
  get abcSecond(): number {
    return this.abc.name === "bundled" ? Math.round(stretch()) : 1;
  }

  /** How long the oldest proof that is still running has taken. */
  get slowestMs(): number {
    const proofs = [...this.running].filter(({ kind }) => kind === "proof");
    return Math.max(0, ...proofs.map(({ began }) => performance.now() - began));
  }

  private enqueue(kind: Kind, request: Omit<Waiting, "done" | "fail">): Promise<Outcome> {
    const { signal, rank } = request;
    const queue = this.queues[kind];
    if (signal.aborted) return Promise.resolve(STOPPED);
    return new Promise((done, fail) => {
      const waiting = { ...request, done, fail };
      queue.splice(queue.findLastIndex((other) => other.rank <= rank) + 1, 0, waiting);
      const leave = (): void => {
        if (!queue.includes(waiting)) return;
        queue.splice(queue.indexOf(waiting), 1);
        done(STOPPED);
      };
      signal.addEventListener("abort", leave, { once: true });
      this.dispatchIn(0);
    });
  }

  private dispatchIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (let next = this.takeNext(); next; next = this.takeNext()) this.start(...next);
      if (Object.values(this.queues).some(({ length }) => length > 0)) this.dispatchIn(POLL_MS);
    }, milliseconds);
  }

  private takeNext(): [Kind, Waiting[]] | undefined {
    const { cores } = this;
    const { proof: proofs, chore: chores, search: searches } = this.queues;
    const now = performance.now();
    const runs = (kind: Kind, olderThan = -1): number =>
      [...this.running].filter((run) => run.kind === kind && now - run.began > olderThan).length;
    const share = ({ length }: readonly Waiting[], most: number): number => Math.min(Math.ceil(length / cores), most);
    const waited = (queue: readonly Waiting[]): number => now - (queue[0]?.rank ?? now);
    const isSlow = this.slowestMs > this.slowMs;
    const hasCore = runs("proof") - runs("proof", this.turnMs) + runs("chore") < cores;

    const overdue = waited(chores) > 2 * this.slowMs && runs("chore") === 0 && (hasCore || isSlow);
    if (chores.length > 0 && (overdue || (hasCore && proofs.length === 0))) {
      return ["chore", chores.splice(0, Math.max(share(chores, MOST_CHORES_A_BATCH), FEWEST_CHORES_A_BATCH))];
    }
    if (proofs.length > 0 && hasCore && runs("proof") < MOST_PROOFS_A_CORE * cores) {
      const loner = proofs.findIndex(({ mustBeAlone }) => mustBeAlone);
      const most = Math.min(Math.floor(this.proofsABatch), loner < 0 ? Infinity : Math.max(loner, 1));
      return ["proof", proofs.splice(0, share(proofs, most))];
    }
    const isDue = (isSlow || waited(searches) > this.turnMs) && runs("search") === 0 && now > this.searchRestsUntil;
    const hasIdleCore = this.running.size < cores && isSlow;
    return searches.length > 0 && (isDue || hasIdleCore) ? ["search", searches.splice(0, 1)] : undefined;
  }

  private start(kind: Kind, batch: readonly Waiting[]): void {
    const run = { kind, began: performance.now() };
    this.running.add(run);
    this.runBatch(batch)
      .then((longest) => {
        const grown = Math.min(this.proofsABatch + BATCH_GROWTH, MOST_PROOFS_A_BATCH);
        if (kind === "proof") this.proofsABatch = longest > CHEAP_SECONDS * this.abcSecond ? 1 : grown;
        if (kind === "search") this.searchRestsUntil = performance.now() + SEARCH_REST * 1000 * longest;
      })
      .catch((error) => {
        for (const { fail } of batch) fail(error);
      })
      .finally(() => {
        this.running.delete(run);
        this.dispatchIn(0);
      });
  }

  /** Returns the longest time that ABC reports for a script. */
  private async runBatch(batch: readonly Waiting[]): Promise<number> {
    const unwanted = new AbortController();
    const stopIfUnwanted = (): void => {
      if (batch.every(({ signal }) => signal.aborted)) unwanted.abort();
    };
    for (const { signal } of batch) signal.addEventListener("abort", stopIfUnwanted, { once: true });
    stopIfUnwanted();
    const requests = batch.map(({ script }, index) => script(`p${index}_`, batch.length === 1));
    const commands = requests.flatMap((request) => [...request.commands, "echo @@"]);
    const files = Object.assign({}, ...requests.map((request) => request.files));
    const began = performance.now();
    const run = await this.abc.run({ commands, files }, unwanted.signal);
    const elapsed = (performance.now() - began) / 1000;

    const logs = run.log.split(/^@@\s*$/m);
    const reported = batch.map((_, index) => reportedSeconds(logs[index]));
    // ABC's own times are coarse, so they only say how to divide the batch's.
    const weights = reported.map((seconds) => seconds + 0.005);
    const total = weights.reduce((sum, weight) => sum + weight);
    for (const [index, waiting] of batch.entries()) {
      waiting.signal.removeEventListener("abort", stopIfUnwanted);
      const finished = index < logs.length - 1;
      if (!finished && batch.length > 1 && run.ended !== "stopped") {
        this.runProof(waiting.script, 0, true, waiting.signal).then(waiting.done, waiting.fail);
        continue;
      }
      const prefix = `p${index}_`;
      const own = Object.entries(run.files).filter(([name]) => name.startsWith(prefix));
      waiting.done({
        log: logs[index] ?? "",
        files: Object.fromEntries(own.map(([name, text]) => [name.slice(prefix.length), text])),
        ended: finished ? "done" : run.ended === "done" ? "crashed" : run.ended,
        seconds: (elapsed * weights[index]) / total,
      });
    }
    return Math.max(...reported);
  }
}
