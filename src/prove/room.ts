import { OUT_OF_ROOM } from "../automata/index.js";
import type { Netlist } from "../rtl/index.js";
import { DEFAULT_TIMEOUT_SECONDS, type ProveOptions } from "./options.js";
import { type Plan, planProof } from "./plan.js";
import type { ProveReport, ProveResult } from "./results.js";

const TRIAL_DEPTHS = [4, 16];
const LEAST_SECONDS = 0.001;

function needsRoom({ verdict, parts }: ProveResult): boolean {
  const isInDoubt = parts.some(
    (part) => part.note?.includes(OUT_OF_ROOM) || (part.kind === "capacity" && part.verdict !== "proved"),
  );
  return verdict !== "fail" && isInDoubt;
}

/**
 * Proves with short queues first, since the depth that suits any dump makes a proof far harder than most designs need.
 * A verdict stands only if the proof also shows that the queues were long enough.
 */
export async function withLeastRoom<R extends Pick<ProveReport, "results">>(
  netlist: Netlist,
  options: ProveOptions,
  prove: (plan: Plan, timeout: number) => Promise<R>,
): Promise<R> {
  const { timeout = DEFAULT_TIMEOUT_SECONDS } = options;
  const end = performance.now() + 1000 * timeout;
  const secondsLeft = (): number => (timeout === 0 ? 0 : Math.max(LEAST_SECONDS, (end - performance.now()) / 1000));
  // Each of these speaks of the queues as they are written.
  const asWritten =
    options.assumeCapacity || options.shard || options.emit !== undefined || options.nonzeno !== undefined;
  for (const depth of asWritten ? [] : TRIAL_DEPTHS) {
    const plan = planProof(netlist, options, depth);
    const report = await prove(plan, secondsLeft());
    const isOver = options.signal?.aborted || secondsLeft() === LEAST_SECONDS;
    const doubtful = plan.product.isCutDown ? report.results.filter(needsRoom) : [];
    if (doubtful.length === 0 || (isOver && doubtful.every(({ verdict }) => verdict === "unknown"))) return report;
  }
  return prove(planProof(netlist, options), secondsLeft());
}
