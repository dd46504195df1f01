import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Aig, BddManager, TRUE, words } from "../../src/aig/index.js";
import { searchExplicitly } from "../../src/engines/reachability/explicit.js";
import { checkNonZeno, countStates, decideByStates, NoAnswer } from "../../src/engines/reachability/index.js";
import { runAlong, searchWithBdds } from "../../src/engines/reachability/symbolic.js";
import { permuting, sortingNetwork } from "../../src/engines/reachability/symmetry.js";
import { arbitrary } from "../reference/dice.js";
import { evaluate, naiveSearch, pack, statesOn } from "./naive.js";

const budget = { bytes: 2 ** 22, progress() {} };
const searches = { explicit: searchExplicitly, bdd: searchWithBdds };

function randomSystem(dice) {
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
      { seed: 5, numRuns: 400 },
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
      { seed: 6, numRuns: 40 },
    );
  });
});

test("the sorting network sorts every list of zeros and ones, and so every list", () => {
  for (let length = 1; length <= 11; length++) {
    const network = sortingNetwork(length);
    for (let bits = 0; bits < 2 ** length; bits++) {
      const list = Array.from({ length }, (_, at) => (bits >> at) & 1);
      for (const [low, high] of network) [list[low], list[high]] = [list[low] & list[high], list[low] | list[high]];
      if (list.join("").includes("10")) throw new Error(`${length} items: ${bits} is left as ${list}`);
    }
  }
});

test("BDDs are reordered when the first order is hopeless, and keep their meaning", () => {
  const width = 40;
  const groups = Array.from({ length: 2 * width }, (_, group) => group);
  const bdd = new BddManager(groups, 2 ** 25);
  const held = bdd.hold({ anyPair: 0 });
  for (let bit = 0; bit < width; bit++) {
    held.anyPair = bdd.run(() => bdd.or(held.anyPair, bdd.and(bdd.variable(3 * bit), bdd.variable(3 * (width + bit)))));
  }
  const variables = groups.map((group) => 3 * group);
  expect(bdd.count(held.anyPair, variables)).toBe(4n ** 40n - 3n ** 40n);
});

/** Counts up to `last` and stays there, where `running` is false. */
function counter(width, last) {
  const aig = new Aig();
  const count = Array.from({ length: width }, () => aig.addLatch(0));
  const running = words.equal(aig, count, words.constantWord(last, width)) ^ 1;
  const next = words.add(aig, count, words.resize([running], width));
  for (const [bit, latch] of count.entries()) aig.setNext(latch, next[bit]);
  return { aig, count, running };
}

describe("through the workers", () => {
  test("a counter too deep to walk is counted exactly, above 2^53", async () => {
    const last = 2n ** 60n + 12344n;
    const { aig, count, running } = counter(62, last);
    expect(await countStates(aig)).toBe(last + 1n);
    expect(await countStates(aig, count.slice(0, 3))).toBe(8n);
    expect(await checkNonZeno(aig, running)).toEqual({ nonzeno: false, run: undefined });
  });

  test.each(["explicit", "bdd", "abc"])("%s counts states of more than one word", async (engine) => {
    const { aig } = counter(70, 700n);
    aig.addLatch(undefined);
    aig.addLatch(1);
    expect(await countStates(aig, undefined, { engine })).toBe(2n * 701n);
  });

  test("a count that ABC would round is not taken from it", async () => {
    const aig = new Aig();
    for (let bit = 0; bit < 60; bit++) aig.addLatch(undefined);
    await expect(countStates(aig, undefined, { engine: "abc" })).rejects.toThrow(/rounds counts/);
  });

  test("a run is given in the whole graph's latches and inputs", async () => {
    const aig = new Aig();
    const [, stop, forbidden] = [aig.addInput(), aig.addInput(), aig.addInput()];
    const [, stopped, broken] = [aig.addLatch(1), aig.addLatch(0), aig.addLatch(0)];
    aig.setNext(stopped, aig.or(stopped, stop));
    aig.setNext(broken, aig.or(broken, forbidden));
    const { run } = await checkNonZeno(aig, stopped ^ 1);
    expect(statesOn(aig, run)).toEqual([0b001, 0b011]);
    expect((await checkNonZeno(aig, broken ^ 1)).nonzeno).toBe(false);
    expect((await checkNonZeno(aig, broken ^ 1, { constraints: [forbidden ^ 1] })).nonzeno).toBe(true);
  });

  test.each(["explicit", "bdd"])("%s decides a goal as a naive search does", async (engine) => {
    const kinds = new Set();
    const small = arbitrary(randomSystem).filter(({ aig, tick }) => aig.inputs.length < 4 && tick > TRUE);
    for (const { aig, tick: goal } of fc.sample(small, { seed: 7, numRuns: 14 })) {
      const values = (bits) => Array.from({ length: 2 ** bits }, (_, value) => value);
      const meets = (state) => values(aig.inputs.length).some((input) => evaluate(aig, state, input).bit(goal));
      const { kind, run, check } = await decideByStates(aig, goal, undefined, engine);
      kinds.add(kind);
      expect(kind).toBe([...naiveSearch(aig).reached.keys()].some(meets) ? "reached" : "never");
      if (run) expect(evaluate(aig, statesOn(aig, run).at(-1), pack(run.inputs.at(-1))).bit(goal)).toBe(1);
      else if (engine === "bdd") {
        expect(
          values(check.aig.inputs.length).filter((input) => evaluate(check.aig, 0, input).bit(check.flaw)),
        ).toEqual([]);
      }
    }
    expect(kinds.size).toBe(2);
  });

  test("a search can be stopped", async () => {
    const search = countStates(counter(40, 2n ** 39n).aig, undefined, {
      engine: "explicit",
      signal: AbortSignal.timeout(200),
    });
    await expect(search).rejects.toThrow(NoAnswer);
  });
});
