import { Aig, copyGates, FALSE, not, TRUE, writeAiger } from "../aig/index.js";
import { openAbc } from "../engines/index.js";
import { type Answer, NoAnswer, type System } from "./model.js";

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

export async function countWithAbc(system: System, signal?: AbortSignal): Promise<Answer> {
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
