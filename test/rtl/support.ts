// Loads a design from text, and finds every value that one of its signals can have.
import { join } from "node:path";
import { Evaluator } from "../../src/aig/index.js";
import { findSignal } from "../../src/base/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { newTool, scratch } from "../support/run.js";

/** Each reader's name, with the `yosys` option that gives it. */
export const READERS = [
  ["read_slang", newTool("yosys")],
  ["read_verilog", "classic"],
];

export function load(verilog, options = {}, loadOptions = {}) {
  return loadNetlist({ files: [join(scratch({ "t.sv": verilog }), "t.sv")], ...options }, loadOptions);
}

export function signal(netlist, path) {
  const found = findSignal(netlist.top, path);
  if (!found) throw new Error(`no signal ${path}`);
  return found;
}

function* assignments(fixed) {
  const open = [...fixed.keys()].filter((index) => fixed[index] === undefined);
  if (open.length > 16) throw new Error(`${open.length} free bits`);
  for (let choice = 0; choice < 2 ** open.length; choice++) {
    const bits = [...fixed];
    for (const [place, index] of open.entries()) bits[index] = (choice >> place) & 1;
    yield bits;
  }
}

/**
 * By exhaustive search: for each step, every value that the signal can have on runs that meet the assume statements
 * and give the named signals the values listed for that step.
 */
export function possibleValues(netlist, path, steps = [{}]) {
  const { aig, constraints } = netlist;
  const evaluator = new Evaluator(aig);
  const watched = signal(netlist, path);
  let states = [...assignments(aig.latches.map((latch) => latch.init))];
  return steps.map((step) => {
    const given = Object.entries(step).map(([name, value]) => [signal(netlist, name).bits, BigInt(value)]);
    const values = new Set();
    const nexts = new Map();
    for (const state of states) {
      evaluator.setLatches(state);
      for (const inputs of assignments(aig.inputs.map(() => undefined))) {
        evaluator.evaluate(inputs);
        if (given.some(([bits, value]) => evaluator.word(bits) !== value)) continue;
        if (constraints.some((literal) => !evaluator.bit(literal))) continue;
        values.add(Number(evaluator.word(watched.bits)));
        const next = aig.latches.map((latch) => evaluator.bit(latch.next));
        nexts.set(next.join(""), next);
      }
    }
    states = [...nexts.values()];
    return [...values].sort((a, b) => a - b);
  });
}
