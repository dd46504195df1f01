import { setMaxListeners } from "node:events";
import { groupBy } from "../diagram/index.js";
import type { Engines } from "../engines/index.js";
import { pause, Search, scoped } from "../engines/index.js";
import type { Task } from "./plan.js";
import type { Product, Setting } from "./product/product.js";
import { type Replayed, replayFailure } from "./replay.js";
import type { ProofPart } from "./results.js";

/** Once one part has settled a diagram's verdict, the others go on until a proof is this many times too slow. */
const GRACE = 4;
/** These two are in units of what a slow proof takes, which is a second on an idle machine. */
const AFTER_REFUTAL = 20;
const BOUNDING = 15;
const POLL_MS = 500;

export interface Done {
  readonly task: Task;
  readonly part: ProofPart;
  readonly replayed?: Replayed;
}

/** Settles all the tasks at once, and replays each counterexample. */
export async function settleAll(
  product: Product,
  tasks: readonly Task[],
  engines: Engines,
  onSettled: () => void,
): Promise<Done[]> {
  const { scheduler } = engines;
  const searches = new Map<Setting, Promise<Search>>();
  // Once one diagram is refuted the command's verdict is known, and the others get only so much more time.
  const refuted = new AbortController();
  const deadline = AbortSignal.any([engines.deadline, refuted.signal]);
  setMaxListeners(0, deadline);
  let lastCall: NodeJS.Timeout | undefined;
  const searchOf = ({ entry: { setting } }: Task): Promise<Search> => {
    const known = searches.get(setting);
    if (known) return known;
    const search = new Search(setting, engines);
    search.survey(tasks.flatMap(({ entry, obligation }) => (entry.setting === setting ? obligation.probes() : [])));
    // A broken design may have no such bounds, so the parts do not wait long for them.
    const bounding = scoped(deadline, (signal) =>
      Promise.race([search.boundHistory(signal), pause(BOUNDING * scheduler.slowMs, signal)]),
    );
    const prepared = bounding.then(() => search);
    searches.set(setting, prepared);
    return prepared;
  };

  const settleDiagram = (own: readonly Task[]): Promise<Done[]> =>
    scoped(deadline, (signal, stop) => {
      const stopOnceSlow = async (): Promise<void> => {
        do await pause(POLL_MS, signal);
        while (!signal.aborted && scheduler.slowestMs < GRACE * scheduler.slowMs);
        stop();
      };
      const settleOne = async (task: Task): Promise<Done> => {
        const { kind, name } = task.obligation;
        const { part, counterexample } = await task.obligation.settle(await searchOf(task), signal);
        if (part.verdict === "fail" || part.verdict === "vacuous") void stopOnceSlow();
        if (part.verdict === "fail") lastCall ??= setTimeout(() => refuted.abort(), AFTER_REFUTAL * scheduler.slowMs);
        const replayed = counterexample && (await replayFailure(product, task.entry.binding, name, counterexample));
        const cause = engines.deadline.aborted ? "time ran out" : "stopped, since another part gives the verdict";
        const note = part.note ?? (part.verdict === "unknown" ? cause : undefined);
        onSettled();
        return { task, replayed, part: { kind, name, ...part, seconds: Number(part.seconds.toFixed(3)), note } };
      };
      return Promise.all(own.map(settleOne));
    });
  const diagrams = [...groupBy(tasks, ({ entry }) => String(product.entries.indexOf(entry))).values()];
  return (await Promise.all(diagrams.map(settleDiagram)).finally(() => clearTimeout(lastCall))).flat();
}
