// That what enters at one stream leaves at another: nothing lost, doubled, changed or reordered.
import { type Aig, framesOf, type Literal, type Run, runUntil } from "../../aig/index.js";
import { formatDigits, formatTime, lazy } from "../../base/index.js";
import type { Effort } from "../../engines/index.js";
import { NO_PLACE } from "../../transactions/index.js";
import { type Flow, type Item, type Itemization, type ItemTracker, trackItem } from "../product/flow.js";
import type { ProofFailure } from "../results.js";
import { after, decideBits, type Obligation, type RealAnswer, refuted, type Search, settled } from "./obligation.js";

/** `itemizations` are the ways to compare the sides, of which the last is the promise itself. */
export function flowObligations(aig: Aig, itemizations: readonly Itemization[], stateBits: number): Obligation[] {
  const trackers = itemizations.map((items) => trackItem(aig, items, stateBits));
  const exact = trackers[trackers.length - 1];
  const breaks = ({ invented, changed }: ItemTracker): Literal => aig.any([invented, ...changed]);
  const failure = lazy(() => breaks(exact));

  /** The count goes first, since its invariant is most of what each bit needs. */
  const decide = async (search: Search, tracker: ItemTracker, effort: Effort): Promise<RealAnswer> => {
    const { invented, overflows, changed } = tracker;
    if (search.checker.hasSeen(breaks(tracker))) return search.reach(breaks(tracker), effort);
    const counted = await search.reach(aig.or(invented, overflows), effort);
    if (counted.kind === "unknown" || (counted.kind === "reached" && runUntil(aig, counted.run, invented)))
      return counted;
    // Where more can be inside than are counted, a failure can still be shown.
    const rounds = counted.kind === "never" ? undefined : 2;
    const compared = after(
      counted,
      await search.makeReal(
        breaks(tracker),
        await decideBits(search, rounds ? [breaks(tracker)] : changed, { ...effort, rounds }),
        effort,
      ),
    );
    if (compared.kind === "reached" || counted.kind === "never") return compared;
    const note = `over ${tracker.mostInside} items can be inside, which is more than the design has room for`;
    return { kind: "unknown", frames: 0, seconds: compared.seconds, note };
  };

  const carries: Obligation = {
    kind: "flow",
    name: "each item leaves in its turn",
    probes: () => [
      failure(),
      ...trackers.flatMap((tracker) => [breaks(tracker), aig.or(tracker.invented, tracker.overflows)]),
    ],
    async settle(search, effort) {
      let answer: RealAnswer | undefined;
      for (const tracker of search.checker.hasSeen(failure()) ? [exact] : trackers) {
        answer = after(answer, await decide(search, tracker, effort));
        if (answer.kind === "never") break;
      }
      if (!answer) throw new Error("a flow has no way to be compared");
      if (answer.kind !== "reached") return settled(answer);
      return refuted(answer, { run: await search.shorten(failure(), answer.run, effort.signal) });
    },
  };
  const starts: Obligation = {
    kind: "start",
    name: "can start",
    probes: () => [exact.arrives],
    async settle(search, { signal }) {
      const answer = await search.reach(exact.arrives, { signal, likely: true });
      return answer.kind === "never"
        ? settled(answer, "vacuous", "nothing can pass through it")
        : settled(answer, "proved");
    },
  };
  return [carries, starts];
}

/**
 * The first fault of a flow on a run. It keeps a plain queue of all that is inside, and so confirms a counterexample
 * without the tracker that found it.
 */
export function flowFailure(
  aig: Aig,
  { from, to }: Flow,
  { entering, leaving, resets }: Itemization,
  run: Run,
  timeOf: (frame: number) => string,
): ProofFailure | undefined {
  let inside: { readonly bits: string; readonly text: string; readonly time: string }[] = [];
  let frame = 0;
  for (const values of framesOf(aig, run)) {
    const time = timeOf(frame++);
    const digitsOf = (word: readonly Literal[]): string => word.reduce((digits, bit) => values.bit(bit) + digits, "");
    const moving = (items: readonly Item[]): typeof inside =>
      items
        .filter(({ moves }) => values.bit(moves))
        .map(({ fields }) => ({
          bits: digitsOf([...fields.values()].flat()),
          text: [...fields].map(([name, word]) => `${name} ${formatDigits(digitsOf(word))}`).join(", "),
          time,
        }));
    if (values.bit(resets)) inside = [];
    inside.push(...moving(entering));
    for (const { bits, text: seen } of moving(leaving)) {
      const due = inside.shift();
      if (due?.bits === bits) continue;
      const left = `${seen} left at ${to.bus.name}`;
      if (!due)
        return { kind: "extra", start: time, time, message: `${left}, though nothing was inside`, place: NO_PLACE };
      const message = `${due.text} entered at ${from.bus.name} at ${formatTime(due.time, "1 ns")}, and ${left} in its place`;
      return { kind: "changed", start: due.time, time, message, expected: due.text, seen, place: NO_PLACE };
    }
  }
  return undefined;
}
