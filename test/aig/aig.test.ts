// The graph, its copies, its evaluator and AIGER files.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Aig, copyCone, Evaluator, FALSE, not, readAiger, stuckValues, TRUE, writeAiger } from "../../src/aig/index.js";
import { run, scratch } from "../support/run.js";

test("equal gates are shared, and constants fold, as the graph grows", () => {
  const aig = new Aig();
  const inputs = Array.from({ length: 3000 }, () => aig.addInput());
  const gates = inputs.slice(1).map((input, index) => aig.and(input, not(inputs[index])));
  expect(inputs.slice(1).map((input, index) => aig.and(not(inputs[index]), input))).toEqual(gates);
  const [a] = inputs;
  expect([aig.and(a, not(a)), aig.and(a, TRUE), aig.or(a, TRUE), aig.xor(a, a)]).toEqual([FALSE, a, TRUE, FALSE]);
  expect(aig.gateCount).toBe(2999);
});

test("a clone is built on without changing the original", () => {
  const aig = new Aig();
  const latch = aig.addLatch(0);
  const copy = aig.clone();
  copy.setNext(latch, copy.and(latch, copy.addInput()));
  expect([aig.size, aig.inputs.length, aig.latches[0].next]).toEqual([2, 0, latch]);
});

test("a cone follows latches and drops the rest", () => {
  const aig = new Aig();
  const [idle, used] = [aig.addInput(), aig.addInput()];
  const [other, first, second] = [aig.addLatch(0), aig.addLatch(undefined), aig.addLatch(1)];
  aig.setNext(other, aig.and(idle, second));
  aig.setNext(first, used);
  aig.setNext(second, not(first));
  const cone = copyCone(aig, [second]);
  expect([cone.inputs, cone.latches, cone.aig.gateCount]).toEqual([[1], [1, 2], 0]);
  expect(cone.aig.latches[1]).toEqual({ literal: cone.map(second), init: 1, next: cone.map(not(first)) });
});

function trace(aig, outputs, steps) {
  const evaluator = new Evaluator(aig);
  return steps.map((step) => {
    evaluator.evaluate(aig.inputs.map((_, index) => (step >> (index % 30)) & 1));
    const value = evaluator.word(outputs);
    evaluator.advance();
    return value;
  });
}

test("AIGER keeps the behaviour and every section of random graphs", () => {
  const recipes = fc.array(fc.tuple(fc.nat(5), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 5,
    maxLength: 300,
    size: "max",
  });
  const check = (recipe, steps) => {
    const aig = new Aig();
    const literals = [FALSE];
    const pick = (index) => literals[(index >> 1) % literals.length] ^ (index & 1);
    for (const [kind, a, b, c] of recipe) {
      if (kind < 2) literals.push(kind ? aig.addInput() : aig.addLatch([0, 1, undefined][a % 3]));
      else literals.push(kind === 2 ? aig.xor(pick(a), pick(b)) : aig.mux(pick(a), pick(b), pick(c)));
    }
    for (const [index, latch] of aig.latches.entries()) latch.next = pick(recipe[index][2]);
    const [a, b, c, d, e] = literals.slice(-5);
    const read = readAiger(
      writeAiger(aig, { outputs: [a], bad: [b], constraints: [c], justice: [[d, a]], fairness: [e] }),
    );
    const sections = [read.outputs, read.bad, read.constraints, read.justice[0], read.fairness].flat();
    expect(read.aig.latches.map((latch) => latch.init)).toEqual(aig.latches.map((latch) => latch.init));
    expect(trace(read.aig, sections, steps)).toEqual(trace(aig, [a, b, c, d, a, e], steps));
  };
  fc.assert(fc.property(recipes, fc.array(fc.nat(), { minLength: 8 }), check), { seed: 1, numRuns: 100 });
});

test("ABC reads our AIGER, and we read ABC's", () => {
  const aig = new Aig();
  let carry = aig.addInput();
  const bits = [1, 0, 0].map((init) => aig.addLatch(init));
  for (const bit of bits) {
    aig.setNext(bit, aig.xor(bit, carry));
    carry = aig.and(bit, carry);
  }
  const folder = scratch({ "ours.aig": writeAiger(aig, { outputs: [aig.all(bits)] }) });
  const { stdout } = run("berkeley-abc", ["-c", "read ours.aig; zero; write theirs.aig; bmc3 -F 20"], { cwd: folder });
  expect(stdout).toContain("asserted in frame 6");
  const theirs = readAiger(readFileSync(join(folder, "theirs.aig")));
  expect(trace(theirs.aig, theirs.outputs, Array(8).fill(1))).toEqual([0n, 0n, 0n, 0n, 0n, 0n, 1n, 0n]);
});

test("lanes are runs of their own, and an unknown input matters only where it can", () => {
  const aig = new Aig();
  const [a, b] = [aig.addInput(), aig.addInput()];
  const [both, either, latch] = [aig.and(a, b), aig.xor(a, b), aig.addLatch(0)];
  aig.setNext(latch, either);
  const evaluator = new Evaluator(aig);
  evaluator.setLanes(a, 0b1100);
  evaluator.setLanes(b, 0b1010);
  evaluator.propagate();
  evaluator.advance(0b0011);
  expect([both, either, latch].map((literal) => evaluator.lanes(literal))).toEqual([0b1000, 0b0110, 0b0010]);
  evaluator.evaluate([0]);
  expect([both, not(both), either].map((literal) => evaluator.known(literal))).toEqual([0, 1, undefined]);
});

test("a latch is stuck only if all that it reads is", () => {
  const aig = new Aig();
  const input = aig.addInput();
  const [gated, loaded, follower] = [aig.addLatch(0), aig.addLatch(0), aig.addLatch(0)];
  aig.setNext(gated, aig.and(gated, input));
  aig.setNext(loaded, input);
  aig.setNext(follower, loaded);
  expect(stuckValues(aig, [0, 0, 0])).toEqual([0, undefined, undefined]);
  expect(stuckValues(aig, [0, 0, 0], [0])).toEqual([0, 0, 0]);
});
