// Systems for the state-space engines, and the comparison of each engine with a naive search.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Aig, TRUE, words } from "../../../src/aig/index.js";
import { searchExplicitly } from "../../../src/engines/reachability/explicit.js";
import { runAlong, searchWithBdds } from "../../../src/engines/reachability/symbolic.js";
import { permuting } from "../../../src/engines/reachability/symmetry.js";
import { arbitrary } from "../../reference/dice.js";
import { naiveSearch, pack, statesOn } from "./naive.js";

const budget = { bytes: 2 ** 22, progress() {} };
const searches = { explicit: searchExplicitly, bdd: searchWithBdds };

export function randomSystem(dice) {
  const aig = new Aig();
  const pool = dice.times(dice.pick([0, 1, 2, 3, 3, 8]), () => aig.addInput());
  const latches = dice.times(dice.between(0, pool.length > 3 ? 3 : 7), () =>
    aig.addLatch(dice.pick([0, 0, 1, undefined])),
  );
  pool.push(TRUE, ...latches);
  const any = () => dice.pick(pool) ^ dice.between(0, 1);
  dice.times(dice.between(0, 25), () => pool.push(aig[dice.pick(["and", "xor", "mux"])](any(), any(), any())));
  for (const latch of latches) aig.setNext(latch, any());
  return {
    aig,
    counted: [...latches.keys()].filter(() => dice.chance(0.85)),
    constraint: dice.chance(0.3) ? aig.or(any(), any()) : TRUE,
    tick: aig.and(any(), any()),
    numbers: [],
  };
}

function expectStuckAsNaive(system, result, naive) {
  expect(result.found).toBe(naive.stuck.length > 0);
  if (!result.found) return;
  const states = statesOn(system.aig, runAlong(system, result.path, budget.bytes), system.constraint);
  expect(naive.isFirst(states[0])).toBe(true);
  expect(naive.stuck).toContain(states.at(-1));
  expect(states.length - 1).toBe(naive.reached.get(naive.stuck[0]));
}

/** Three copies of one random circuit. An input picks the one that steps; a pointer names the last to claim it. */
function randomRing(dice) {
  const aig = new Aig();
  const who = [aig.addInput(), aig.addInput()];
  const inits = dice.times(2, () => dice.pick([0, 1, undefined]));
  const bits = dice.times(3, () => inits.map((init) => aig.addLatch(init)));
  const owner = [aig.addLatch(1), aig.addLatch(1)];
  const tables = dice.times(4, () => dice.times(16, () => dice.between(0, 1)));
  const lookUp = (table, [first, ...rest]) =>
    first === undefined
      ? table[0]
      : aig.mux(first, lookUp(table.slice(table.length / 2), rest), lookUp(table.slice(0, table.length / 2), rest));
  const is = (word, number) => words.equal(aig, word, words.constantWord(BigInt(number), 2));
  const outputs = bits.map((own, at) => {
    const view = [...own, is(owner, at), aig.any(bits.map(([first]) => first))];
    for (const [bit, latch] of own.entries())
      aig.setNext(latch, aig.mux(is(who, at), lookUp(tables[bit], view), latch));
    return { claims: aig.and(is(who, at), lookUp(tables[2], view)), ready: lookUp(tables[3], view) };
  });
  const claimed = aig.any(outputs.map(({ claims }) => claims));
  for (const [bit, latch] of owner.entries()) aig.setNext(latch, aig.mux(claimed, who[bit], latch));
  const instances = { names: ["a", "b", "c"], bits, pointers: [{ bits: owner, values: [0n, 1n, 2n] }] };
  const { canonical } = permuting(aig, instances, new Set([...bits.flat(), ...owner]));
  const tick = aig.all(outputs.map(({ ready }) => ready));
  return { aig, counted: [...aig.latches.keys()], constraint: TRUE, tick, canonical, numbers: [] };
}

/** Declares the tests, each on a share of the full number of random systems. */
export function compareWithNaive(share) {
  describe.each(Object.entries(searches))("%s", (_, search) => {
    test("agrees with a naive search on random graphs", () => {
      const verdicts = new Set();
      fc.assert(
        fc.property(arbitrary(randomSystem), (system) => {
          const naive = naiveSearch(system.aig, system);
          const mask = pack(system.aig.latches.map((_, at) => Number(system.counted.includes(at))));
          const result = search(system, budget);
          expect(result.states).toBe(BigInt(new Set([...naive.reached.keys()].map((state) => state & mask)).size));
          expectStuckAsNaive(system, result, naive);
          verdicts.add(result.found);
        }),
        { seed: 5, numRuns: 400 * share },
      );
      expect(verdicts.size).toBe(2);
    });

    test("counts classes of states under a symmetry, and gives runs of the real design", () => {
      fc.assert(
        fc.property(arbitrary(randomRing), (system) => {
          const naive = naiveSearch(system.aig, system);
          const classOf = (state) =>
            [0, 1, 2]
              .map((at) => `${(state >> (2 * at)) & 3}${state >> 6 === at}`)
              .sort()
              .join();
          const result = search(system, budget);
          expect(result.states).toBe(BigInt(new Set([...naive.reached.keys()].map(classOf)).size));
          expectStuckAsNaive(system, result, naive);
        }),
        { seed: 6, numRuns: 40 * share },
      );
    });
  });
}

/** Counts up to `last` and stays there, where `running` is false. */
export function counter(width, last) {
  const aig = new Aig();
  const count = Array.from({ length: width }, () => aig.addLatch(0));
  const running = words.equal(aig, count, words.constantWord(last, width)) ^ 1;
  const next = words.add(aig, count, words.resize([running], width));
  for (const [bit, latch] of count.entries()) aig.setNext(latch, next[bit]);
  return { aig, count, running };
}
