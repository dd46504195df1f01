// A run of a design as a VCD in the design's own names: a simulation, a counterexample or a witness.
import { type Evaluator, framesOf, type Run } from "../aig/index.js";
import type { DesignScope, DesignSignal, Netlist } from "./netlist.js";

const CLOCK_PERIOD = 10;
const FINE_STEP = 5;

/**
 * The time of a step in a written run, in nanoseconds, which are the dump's ticks: that of its clock edge, or in a
 * fine-grained model the time from which its values hold.
 */
export function stepTime(netlist: Netlist, step: number): number {
  return netlist.clock ? CLOCK_PERIOD * (step + 1) : FINE_STEP * step;
}

/** Signals with the same bits share one. */
interface VcdVariable {
  readonly id: string;
  readonly signal: DesignSignal;
  readonly shown: Uint8Array;
}

function identifier(index: number): string {
  // Leaving out `#` and `$` keeps an identifier from looking like a time or a keyword.
  const letter = String.fromCharCode(37 + (index % 90));
  return index < 90 ? letter : letter + identifier(Math.floor(index / 90) - 1);
}

const escaped = (name: string): string => (/^[A-Za-z_][\w$]*(\[-?\d+\])*$/.test(name) ? name : `\\${name}`);

/** Writes the steps of a netlist as VCD text. With a clock, values change on its edge, as registers' outputs do. */
export class VcdWriter {
  private readonly variables = new Map<string, VcdVariable>();
  private readonly clocks: VcdVariable[];
  private steps = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly write: (text: string) => void,
  ) {
    write(`$version rtdcheck $end\n$timescale 1ns $end\n${this.declare(netlist.top)}$enddefinitions $end\n`);
    this.clocks = [...this.variables.values()].filter((variable) => variable.signal.clockBits.length > 0);
  }

  /** Adds the step that the evaluator has just evaluated. */
  step(values: Evaluator): void {
    const { netlist } = this;
    const first = this.steps === 0;
    const time = stepTime(netlist, this.steps++);
    const changes = this.changes(this.variables.values(), values, !first);
    this.write(`#${netlist.clock ? time - CLOCK_PERIOD : time}\n${first ? `$dumpvars\n${changes}$end\n` : changes}`);
    if (netlist.clock && !first) this.write(`#${time - CLOCK_PERIOD / 2}\n${this.changes(this.clocks, values, false)}`);
  }

  /** Ends the dump. With a clock, that takes the last step's edge. */
  finish(values: Evaluator): void {
    if (!this.netlist.clock || this.steps === 0) return;
    const time = stepTime(this.netlist, this.steps - 1);
    this.write(`#${time}\n${this.changes(this.clocks, values, true)}`);
  }

  private changes(variables: Iterable<VcdVariable>, values: Evaluator, afterEdge: boolean): string {
    let text = "";
    for (const { id, signal, shown } of variables) {
      const { bits, clockBits } = signal;
      const flipped = afterEdge && clockBits.length > 0;
      let changed = false;
      for (let bit = 0; bit < bits.length; bit++) {
        const value = values.bit(bits[bit]) ^ Number(flipped && clockBits.includes(bit));
        changed ||= value !== shown[bits.length - 1 - bit];
        shown[bits.length - 1 - bit] = value;
      }
      if (changed) text += bits.length === 1 ? `${shown[0]}${id}\n` : `b${shown.join("")} ${id}\n`;
    }
    return text;
  }

  private declare(scope: DesignScope): string {
    let text = `$scope ${scope.module === undefined ? "begin" : "module"} ${escaped(scope.name)} $end\n`;
    for (const signal of scope.signals.values()) {
      const { name, width, left, right } = signal;
      const key = `${signal.bits}|${signal.clockBits}`;
      const variable = this.variables.get(key) ?? {
        id: identifier(this.variables.size),
        signal,
        shown: new Uint8Array(width).fill(2),
      };
      this.variables.set(key, variable);
      // With no range of its own, the index of a one-bit array word would be read as one.
      const range = width > 1 || left !== 0 || name.endsWith("]") ? ` [${left}:${right}]` : "";
      text += `$var wire ${width} ${variable.id} ${escaped(name)}${range} $end\n`;
    }
    for (const child of scope.scopes.values()) text += this.declare(child);
    return `${text}$upscope $end\n`;
  }
}

/**
 * A VCD in which a diagram samples exactly the run's steps. Latches and inputs beyond the netlist's own are ignored,
 * so a run of a graph built on a clone of it will do.
 */
export function runToVcd(netlist: Netlist, run: Run): string {
  const pieces: string[] = [];
  const writer = new VcdWriter(netlist, (text) => pieces.push(text));
  let last: Evaluator | undefined;
  for (last of framesOf(netlist.aig, run)) writer.step(last);
  if (last) writer.finish(last);
  return pieces.join("");
}
