import { totalmem } from "node:os";
import { TRUE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import { abcRefusal, countWithAbc } from "./abc-count.js";
import { explicitRefusal } from "./explicit/search.js";
import { type Answer, type Engine, NoAnswer, type Progress, type System } from "./model.js";
import { packSystem } from "./system.js";
import { inWorker } from "./workers.js";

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
export async function race(system: System, options: SearchOptions): Promise<Answer> {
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
