// `--emit`: the product as a file for other model checkers.
import { extname } from "node:path";
import { type Aig, type Literal, nodeOf, not, writeAiger } from "../aig/index.js";
import { InputError } from "../base/index.js";
import { Problem } from "../engines/index.js";
import { waitOf } from "./obligations/finish.js";
import type { ProofPlan } from "./plan.js";
import { earlier } from "./product/latches.js";

type Writer = (aig: Aig, bad: readonly Literal[], names: readonly string[]) => Uint8Array | string;

const writeNamedAiger: Writer = (aig, bad, names) =>
  Buffer.concat([writeAiger(aig, { bad }), Buffer.from(names.map((name, index) => `b${index} ${name}\n`).join(""))]);

/** Line 1 is the sort, and node `n` is on line `n + 2`. */
const writeBtor: Writer = (aig, bad, names) => {
  const id = (literal: Literal): number => (nodeOf(literal) + 2) * (literal & 1 ? -1 : 1);
  const lines = ["sort bitvec 1", "zero 1"];
  for (let node = 1; node < aig.size; node++) {
    const leaf = aig.isInput(node) ? "input 1" : "state 1";
    lines.push(aig.isGate(node) ? `and 1 ${id(aig.left(node))} ${id(aig.right(node))}` : leaf);
  }
  for (const { literal, next } of aig.latches)
    lines.push(`init 1 ${id(literal)} 2`, `next 1 ${id(literal)} ${id(next)}`);
  for (const [index, literal] of bad.entries()) lines.push(`bad ${id(literal)} ${names[index]}`);
  return lines.map((line, index) => `${index + 1} ${line}\n`).join("");
};

const WRITERS = new Map([
  [".aig", writeNamedAiger],
  [".btor", writeBtor],
  [".btor2", writeBtor],
]);

export function productWriter(path: string): Writer {
  const writer = WRITERS.get(extname(path).toLowerCase());
  if (!writer) throw new InputError(`--emit ${path}: the name must end in .aig, for AIGER, or in .btor or .btor2`);
  return writer;
}

/**
 * The product, with a bad state for each way that a diagram can fail. Assumptions, free first values and liveness are
 * all built into plain safety, since checkers differ in their support for each.
 */
export function emitProduct({ product: { aig }, diagrams }: ProofPlan, writer: Writer): Uint8Array | string {
  const properties = diagrams.flatMap(({ heading, subject, environment }) => {
    const { mustFinish, capacities } = subject.circuit.automaton;
    const holds = aig.all(environment.system.constraints);
    const throughout = aig.and(holds, not(earlier(aig, not(holds))));
    const goals: [string, Literal][] = [["fails", subject.reallyDoes((move) => move.fails)]];
    if (mustFinish) goals.push(["never_finishes", waitOf(subject).lasso().closed]);
    if (capacities.length > 0) goals.push(["exceeds_capacity", not(subject.trusted)]);
    return goals.map(([what, goal]) => ({
      name: `${heading.bus ?? heading.scope}.${heading.diagram}.${what}`.replace(/[^!-:<-~]/g, "_"),
      literal: aig.and(throughout, goal),
    }));
  });
  const problem = new Problem(
    aig,
    properties.map(({ literal }) => literal),
    {},
  );
  return writer(
    problem.aig,
    problem.goals,
    properties.map(({ name }) => name),
  );
}
