import { Evaluator, nodeOf } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Netlist, PortInput } from "../rtl/index.js";
import type { Control, Controls } from "./controls.js";

export interface Stimulus extends Controls {
  readonly cycles: number;
  readonly resetCycles: number;
  readonly seed: number;
}

const TRIES_PER_STEP = 4096;

/** A counter put through a mixing function. Each stream of a seed is unrelated to the others. */
function randomBits(seed: number, stream: number): () => number {
  let counter = Math.imul(seed, 0x2c1b3c6d) ^ Math.imul(stream + 1, 0x297a2d39);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    const first = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    return Math.imul(first ^ (first >>> 13), 0xc2b2ae35) >>> 31;
  };
}

/** In steps of a fine-grained model. Clocks of different periods meet in every phase. */
export const halfPeriod = (clockIndex: number): number => clockIndex + 1;

/** A port's level on each step, unless it is random. */
function schedule(netlist: Netlist, stimulus: Stimulus, port: PortInput): ((step: number) => number) | undefined {
  const { clocks, resets, resetCycles } = stimulus;
  const drives = ({ signal, bit }: Control): boolean => signal.name === port.signal.name && bit === port.bit;
  const index = clocks.findIndex(drives);
  if (index >= 0) {
    const half = halfPeriod(index);
    return (step) => clocks[index].active ^ Number(step < half || Math.floor(step / half) % 2 === 1);
  }
  const reset = resets.find(drives);
  const resetSteps = resetCycles * (netlist.clock ? 1 : 2 * Math.max(1, halfPeriod(clocks.length - 1)));
  return reset && ((step) => reset.active ^ Number(step >= resetSteps));
}

/**
 * Runs a netlist on seeded random inputs that meet its assume statements, and yields after evaluating each step.
 * Registers with no initial value, and x values, are random too. A seed gives the same inputs in either model.
 */
export function* randomRun(netlist: Netlist, stimulus: Stimulus): Generator<Evaluator> {
  const { aig, constraints } = netlist;
  const stepsPerCycle = netlist.clock ? 1 : 2;
  const [dataBit, otherBit] = [0, 1].map((stream) => randomBits(stimulus.seed, stream));
  const indexOf = (literal: number): number => aig.indexOf(nodeOf(literal));
  const ports = netlist.ports.map((port) => ({
    ...port,
    input: indexOf(port.literal),
    level: schedule(netlist, stimulus, port),
  }));
  const portInputs = new Set(ports.map((port) => port.input));
  const freeInputs = [...aig.inputs.keys()].filter((index) => !portInputs.has(index));
  const evaluator = new Evaluator(aig);
  const inputs = new Uint8Array(aig.inputs.length);

  const start = (): void => {
    const latches = aig.latches.map((latch) => latch.init ?? otherBit());
    for (const { latch, level, input } of ports) {
      if (latch !== undefined) latches[indexOf(latch)] = inputs[input] = level?.(0) ?? dataBit();
    }
    evaluator.setLatches(latches);
  };
  const attempt = (step: number): boolean => {
    if (step === 0) start();
    for (const { latch, level, input } of ports) {
      const shownAt = latch === undefined ? step : step + 1;
      if (level) inputs[input] = level(shownAt);
      else if (shownAt % stepsPerCycle === 0) inputs[input] = dataBit();
    }
    for (const input of freeInputs) inputs[input] = otherBit();
    evaluator.evaluate(inputs);
    return constraints.every((literal) => evaluator.bit(literal) === 1);
  };
  // An assume statement at a clock edge is judged half a cycle after the inputs were drawn, so redraw them then too.
  const retry = (step: number): boolean => {
    for (const { level, input } of ports) if (!level) inputs[input] = dataBit();
    return attempt(step);
  };

  const steps = netlist.clock ? stimulus.cycles : 2 * stimulus.cycles + 1;
  for (let step = 0; step < steps; step++) {
    if (step > 0) evaluator.advance();
    for (let tries = 0, met = attempt(step); !met; met = retry(step)) {
      if (++tries < TRIES_PER_STEP) continue;
      const cause = `no random inputs meet the assume statements in cycle ${Math.floor(step / stepsPerCycle)}`;
      throw new InputError(`${netlist.top.name}: ${cause}; write a testbench, or use rtd prove --witness`);
    }
    yield evaluator;
  }
}
