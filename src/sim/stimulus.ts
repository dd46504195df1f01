// Drives a design that has no testbench: finds its clocks and resets, and gives its other inputs random values.

import { setImmediate } from "node:timers/promises";
import { Evaluator, type Literal, nodeOf } from "../aig/index.js";
import { InputError, nearestNames, signalPath, WholeFile } from "../base/index.js";
import { isActiveLowName, isClockName, isResetName } from "../bind/index.js";
import { type DesignSignal, type Netlist, type PortInput, VcdWriter } from "../rtl/index.js";

/** A bit of an input that is not random. `active` is a clock's level after its edge, or a reset's while it resets. */
export interface Control {
  readonly signal: DesignSignal;
  readonly bit: number;
  readonly active: 0 | 1;
}

export interface Controls {
  /** Random inputs change with the first. */
  readonly clocks: readonly Control[];
  readonly resets: readonly Control[];
}

/** The top's inputs, with the members of its interface ports. */
function inputsOf({ ports, clock }: Netlist): DesignSignal[] {
  const signals = new Set([...(clock ? [clock] : []), ...ports].map(({ signal }) => signal));
  return [...signals].filter(({ direction }) => direction === "input");
}

/** A port's name as users give it: `clk`, or `bus.clk` in an interface. */
export const portName = (signal: DesignSignal): string => signalPath(signal).replace(/^[^.]*\./, "");

function namedInput(netlist: Netlist, flag: string, name: string): DesignSignal {
  const candidates = inputsOf(netlist).filter((signal) => signal.width === 1);
  const found = candidates.find((signal) => portName(signal) === name);
  if (found) return found;
  const nearest = nearestNames(name, candidates.map(portName));
  const hint = nearest.length > 0 ? `; nearest: ${nearest.join(", ")}` : "";
  throw new InputError(`${flag} ${name}: ${netlist.top.name} has no such one-bit input${hint}`);
}

/** How many latches get a known value when only this input is known, by three-valued simulation. */
function latchesForced({ aig }: Netlist, input: Literal, level: 0 | 1): number {
  const evaluator = new Evaluator(aig);
  evaluator.setLatches([]);
  evaluator.set(input, level);
  evaluator.propagate();
  return aig.latches.filter(({ next }) => evaluator.known(next) !== undefined).length;
}

/** The level that forces more registers; where that does not tell, the name does. */
function resetLevel(netlist: Netlist, signal: DesignSignal): 0 | 1 {
  const lead = latchesForced(netlist, signal.bits[0], 1) - latchesForced(netlist, signal.bits[0], 0);
  return lead > 0 || (lead === 0 && !isActiveLowName(signal.name)) ? 1 : 0;
}

function findClocks(netlist: Netlist, names: readonly string[]): Control[] {
  // A clock that reaches registers only through gates, or reaches none, is known by its name.
  const likely = inputsOf(netlist).filter(({ width, name }) => !netlist.clock && width === 1 && isClockName(name));
  const places = [
    ...names.map((name) => ({ signal: namedInput(netlist, "--clock", name), bit: 0 })),
    ...netlist.clocks,
    ...(names.length > 0 ? [] : likely.map((signal) => ({ signal, bit: 0 }))),
  ];
  const clocks: Control[] = [];
  for (const { signal, bit } of places) {
    const same = (other: { signal: DesignSignal; bit: number }): boolean =>
      other.signal === signal && other.bit === bit;
    if (!clocks.some(same)) clocks.push({ signal, bit, active: netlist.clocks.find(same)?.edge === "negedge" ? 0 : 1 });
  }
  return clocks;
}

/** Takes the inputs that the user names, `!name` for a reset that is active low, and finds the rest. */
export function findControls(netlist: Netlist, clockNames: readonly string[], resetNames: readonly string[]): Controls {
  const clocks = findClocks(netlist, clockNames);
  const isClock = (signal: DesignSignal): boolean => clocks.some((clock) => clock.signal === signal);
  const named = resetNames.map((text): Control => {
    const signal = namedInput(netlist, "--reset", text.replace(/^[!~]/, ""));
    if (isClock(signal)) throw new InputError(`--reset ${text}: ${signal.name} is a clock`);
    return { signal, bit: 0, active: /^[!~]/.test(text) ? 0 : 1 };
  });
  const found = inputsOf(netlist)
    .filter((signal) => named.length === 0 && signal.width === 1 && isResetName(signal.name) && !isClock(signal))
    .map((signal) => ({ signal, bit: 0, active: resetLevel(netlist, signal) }));
  return { clocks, resets: [...named, ...found] };
}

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
const halfPeriod = (clockIndex: number): number => clockIndex + 1;

/** A port's level on each step, unless it is random. */
function schedule(netlist: Netlist, stimulus: Stimulus, port: PortInput): ((step: number) => number) | undefined {
  const { clocks, resets, resetCycles } = stimulus;
  const drives = ({ signal, bit }: Control): boolean => portName(signal) === portName(port.signal) && bit === port.bit;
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

const BUFFER_CHARACTERS = 2 ** 16;
const BUSY_MILLISECONDS = 100;

/** Writes a file of text made from each step of a random run, and lets Ctrl-C in while it does. */
export async function recordRun(
  netlist: Netlist,
  stimulus: Stimulus,
  path: string,
  open: (write: (text: string) => void) => { step(values: Evaluator): void; finish?(values: Evaluator): void },
): Promise<void> {
  const file = new WholeFile(path);
  try {
    let buffer = "";
    const recorder = open((text) => {
      buffer += text;
      if (buffer.length < BUFFER_CHARACTERS) return;
      file.write(buffer);
      buffer = "";
    });
    let last: Evaluator | undefined;
    let pauseAt = performance.now() + BUSY_MILLISECONDS;
    for (last of randomRun(netlist, stimulus)) {
      recorder.step(last);
      if (performance.now() < pauseAt) continue;
      await setImmediate();
      pauseAt = performance.now() + BUSY_MILLISECONDS;
    }
    if (last) recorder.finish?.(last);
    file.write(buffer);
    file.commit();
  } finally {
    file.discard();
  }
}

export function simulateNetlist(netlist: Netlist, stimulus: Stimulus, path: string): Promise<void> {
  const { clock } = netlist;
  const model = clock && stimulus.clocks.length === 1 ? netlist : netlist.fineGrained();
  return recordRun(model, stimulus, path, (write) => new VcdWriter(model, write));
}
