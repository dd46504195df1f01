import { FALSE, type Literal, not } from "../../aig/index.js";
import type { Goal, Search } from "../../engines/index.js";
import { cutRun } from "../../engines/index.js";
import type { Run } from "../../rtl/index.js";
import { type Circuit, earlier, soFar } from "../product/circuit.js";
import type { Entry, Product } from "../product/product.js";
import { trackAll } from "../product/trackers.js";

const SLOTS = 4;

/** No transaction is open before this frame, which `rtd check` would count as a failure if the dump ended there. */
function nothingOwed(circuit: Circuit): Literal {
  const { aig, automaton } = circuit;
  const tracker = automaton.mustFinishInDump ? trackAll(circuit, SLOTS) : undefined;
  return not(aig.any([...(tracker?.open ?? []), earlier(aig, tracker?.overflow ?? FALSE)]));
}

/** A run on which all these diagrams pass if one is found quickly, else one on which the first does. */
export async function findWitness(
  product: Product,
  entries: readonly Entry[],
  search: Search,
  signal: AbortSignal,
): Promise<{ run: Run; entries: readonly Entry[] } | undefined> {
  const { aig, roles } = product;
  const tidy = aig.all([...roles.proved, ...roles.assumed].map((binding) => nothingOwed(product.circuitOf(binding))));
  const passed = new Map(
    entries.map((entry) => [
      entry,
      earlier(
        aig,
        entry.subject.exact().some((move) => move.passes),
      ),
    ]),
  );
  const faulty = soFar(aig, aig.any(entries.map(({ subject }) => not(subject.trusted))));
  const first = entries.slice(0, 1);
  const tries = [
    { entries, tidy: [tidy], quick: true },
    { entries: first, tidy: [tidy], quick: true },
    { entries: first, tidy: [], quick: false },
  ];
  for (const attempt of tries) {
    const wanted = attempt.entries.flatMap((entry) => passed.get(entry) ?? []);
    const goal: Goal = ({ before }) => aig.all([before, not(faulty), ...wanted, ...attempt.tidy]);
    search.survey([goal]);
    const answer = await search.reach(goal, { signal, likely: true, quick: attempt.quick });
    if (answer.kind !== "reached") continue;
    const run = await search.shorten(goal, answer.constraints, answer.run, signal);
    return { run: cutRun(run, run.inputs.length - 1), entries: attempt.entries };
  }
  return undefined;
}
