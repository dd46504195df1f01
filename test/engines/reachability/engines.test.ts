// The explicit-state and BDD engines, alone and through the race.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Aig, BddManager, TRUE } from "../../../src/aig/index.js";
import { checkNonZeno, countStates, decideByStates, NoAnswer } from "../../../src/engines/reachability/index.js";
import { sortingNetwork } from "../../../src/engines/reachability/symmetry.js";
import { arbitrary } from "../../reference/dice.js";
import { evaluate, naiveSearch, pack, statesOn } from "./naive.js";
import { compareWithNaive, counter, randomSystem } from "./systems.js";

compareWithNaive(0.1);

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

describe("through the workers", () => {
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
