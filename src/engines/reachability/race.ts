// Runs the engines that suit a system side by side, ours in threads and ABC's in its own process, and takes the first
// answer.
import { totalmem } from "node:os";
import { Worker } from "node:worker_threads";
import { Aig, copyGates, FALSE, NoAnswer, not, TRUE, writeAiger } from "../../aig/index.js";
import { errorCode, InputError, packagePath } from "../../base/index.js";
import { openAbc } from "../abc.js";
import { explicitRefusal } from "./explicit.js";
import { type Engine, type EngineAnswer, type PackedSystem, type Progress, packSystem, type System } from "./system.js";

export interface SearchOptions {
  /** By default, those that suit the design race. */
  readonly engine?: Engine;
  /** Bytes for the tables of states and of BDD nodes. By default 4 GiB, or half the machine's if that is less. */
  readonly memory?: number;
  /** Stops the search, which then ends with `NoAnswer`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** ABC joins a race that is still on after this many milliseconds. Its memory cannot be limited, so its time is. */
const ABC_DELAY = 5000;
const ABC_TIME = 60_000;

export function memoryLimit({ memory }: SearchOptions): number {
  return memory ?? Math.min(4 * 2 ** 30, totalmem() / 2, (process.constrainedMemory() || Infinity) / 2);
}

/** The first answer from any engine. Sets of states favour BDDs and long runs the explicit search, in ways hard to foresee. */
export async function race(system: System, options: SearchOptions): Promise<EngineAnswer> {
  const { aig, counted, constraint, tick, canonical } = system;
  // A design with no initial values at all, however large, starts in every state.
  const allFree = aig.latches.every((latch) => latch.init === undefined);
  if (allFree && constraint === TRUE && tick === undefined && !canonical && !options.engine) {
    return { states: 1n << BigInt(counted.length), found: false };
  }
  const refusals = { explicit: explicitRefusal(system), bdd: undefined, abc: abcRefusal(system) };
  const { engine, onProgress } = options;
  if (engine && refusals[engine])
    throw new InputError(`--engine ${engine} does not suit this design: ${refusals[engine]}`);
  const suited: Engine[] = refusals.explicit ? ["bdd"] : ["explicit", "bdd"];
  const starters = engine ? [engine] : suited;
  const shares = starters.length > 1 ? { explicit: 0.75, bdd: 0.25 } : { explicit: 1, bdd: 1 };

  const over = new AbortController();
  const end = (): void => over.abort();
  if (options.signal?.aborted) end();
  options.signal?.addEventListener("abort", end);
  const packed = packSystem(system);
  const reasons: string[] = [];
  const running = new Set<Promise<void>>();
  const timers: NodeJS.Timeout[] = [];
  try {
    return await new Promise((win, fail) => {
      const enter = (task: Engine, signal = over.signal): void => {
        const search =
          task === "abc"
            ? countWithAbc(system, signal)
            : inWorker({ task, packed, bytes: shares[task] * memoryLimit(options) }, signal, onProgress);
        const entry = search.then(win, (error) => {
          if (!(error instanceof NoAnswer)) return fail(error);
          reasons.push(`${task}: ${error.message}`);
          running.delete(entry);
          if (running.size === 0) fail(new NoAnswer(reasons.sort().join("; ")));
        });
        running.add(entry);
      };
      for (const task of starters) enter(task);
      if (engine || refusals.abc || options.memory !== undefined) return;
      const abcOver = new AbortController();
      over.signal.addEventListener("abort", () => abcOver.abort());
      timers.push(setTimeout(() => enter("abc", abcOver.signal), ABC_DELAY));
      timers.push(setTimeout(() => abcOver.abort(), ABC_DELAY + ABC_TIME));
    });
  } finally {
    for (const timer of timers) clearTimeout(timer);
    options.signal?.removeEventListener("abort", end);
    end();
    await Promise.all(running);
  }
}

export interface Outcomes {
  readonly explicit: EngineAnswer;
  readonly bdd: EngineAnswer;
  /** The index of the first renaming that the design lacks, or -1. */
  readonly symmetry: number;
}

export interface Job<Task extends keyof Outcomes = keyof Outcomes> {
  readonly task: Task;
  readonly packed: PackedSystem;
  readonly bytes: number;
}

export type Message<Task extends keyof Outcomes = keyof Outcomes> =
  { readonly progress: Progress } | { readonly outcome: Outcomes[Task] } | { readonly refusal: string };

/** Engines never pause, so each has a thread of its own, which can be stopped at any moment. */
export async function inWorker<Task extends keyof Outcomes>(
  job: Job<Task>,
  signal?: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Promise<Outcomes[Task]> {
  if (signal?.aborted) throw new NoAnswer("the search was stopped");
  // BDD operations recurse once for each variable.
  const resourceLimits = { stackSizeMb: 256 };
  const worker = new Worker(packagePath("dist", "reach.worker.js"), { workerData: job, resourceLimits });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener("abort", stop);
  try {
    return await new Promise((done, fail) => {
      worker.on("message", (message: Message<Task>) => {
        if ("progress" in message) onProgress?.(message.progress);
        else if ("outcome" in message) done(message.outcome);
        else fail(new NoAnswer(message.refusal));
      });
      worker.on("error", (error) =>
        fail(errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? new NoAnswer("the heap is full") : error),
      );
      worker.on("exit", () => fail(new NoAnswer("the search was stopped")));
    });
  } finally {
    signal?.removeEventListener("abort", stop);
    stop();
  }
}

/** ABC counts in floating point, which overflows with more variables than this. */
const MAX_LATCHES = 1000;

/** Why ABC cannot answer this question exactly, if it cannot. */
export function abcRefusal({ aig, counted, constraint, tick, goal, canonical }: System): string | undefined {
  if (tick !== undefined || goal !== undefined) return "it only counts states";
  if (canonical || counted.length < aig.latches.length) return "it counts only whole states";
  if (constraint !== TRUE) return "it does not take assumptions";
  return aig.latches.length > MAX_LATCHES ? `it counts at most ${MAX_LATCHES} state bits` : undefined;
}

/** ABC starts from all zeros, so one extra state is put before the real first ones. */
function withLoadingStep(source: Aig): Aig {
  const aig = new Aig();
  const map = copyGates(
    source,
    aig,
    source.inputs.map(() => aig.addInput()),
    source.latches.map(() => aig.addLatch(0)),
  );
  const loaded = aig.addLatch(0);
  aig.setNext(loaded, TRUE);
  for (const { literal, init, next } of source.latches) {
    aig.setNext(map(literal), aig.mux(not(loaded), init ?? aig.addInput(), map(next)));
  }
  return aig;
}

export async function countWithAbc(system: System, signal?: AbortSignal): Promise<EngineAnswer> {
  const abc = openAbc();
  try {
    const files = { "m.aig": writeAiger(withLoadingStep(system.aig), { outputs: [FALSE] }) };
    const { log } = await abc.run({ commands: ["read_aiger m.aig", "&get", "&reachy -y -v"], files }, signal);
    const printed = [...log.matchAll(/Reachable states = (\d+)\./g)].at(-1)?.[1];
    if (printed === undefined || !/Reachability analysis completed/.test(log)) throw new NoAnswer("it did not finish");
    if (BigInt(printed) >= 2n ** 53n) throw new NoAnswer("it rounds counts above 2^53");
    return { engine: "abc", states: BigInt(printed) - 1n, found: false };
  } finally {
    abc.close();
  }
}
