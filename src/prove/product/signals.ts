// What the netlist shows of a design's signals: their bits, who drives and reads them, and which reset or clock them.
import { Aig, copyGates, type Literal, markCone, nodeOf, TRUE, words } from "../../aig/index.js";
import type { Shape } from "../../automata/index.js";
import { lazy, walkSignals } from "../../base/index.js";
import { type Binding, type Source, shapeOf, type Wire, wiresOf } from "../../bind/index.js";
import type { DesignSignal, Netlist } from "../../rtl/index.js";

export interface DesignBinding extends Omit<Binding<DesignSignal>, "sources" | "enable"> {
  readonly sources: ReadonlyMap<string, Source<DesignSignal>>;
  readonly enable?: Wire<DesignSignal>;
}

function bitsOfWire({ signal, select, inverted }: Wire<DesignSignal>): Literal[] {
  const { offset, width } = select ?? { offset: 0, width: signal.width };
  return signal.bits.slice(offset, offset + width).map((bit) => bit ^ Number(Boolean(inverted)));
}

export function shapesOf({ sources }: DesignBinding): Map<string, Shape> {
  return new Map([...sources].map(([name, source]) => [name, shapeOf(source)]));
}

export function bitsOf(source: Source<DesignSignal>): words.Word {
  if ("constant" in source) return words.constantWord(source.constant.value, source.constant.width);
  return wiresOf(source).toReversed().flatMap(bitsOfWire);
}

export class DesignSignals {
  private readonly inputs: ReadonlySet<number>;

  /** By node: an output, a register or an assumption depends on it. */
  private readonly read = lazy((): Uint8Array => {
    const { aig, top, constraints } = this.netlist;
    const outputs = [...walkSignals(top)].filter(
      (signal) => isPort(this.netlist, signal) && signal.direction !== "input",
    );
    const written = this.netlist.abstracted.flatMap(({ reads, writes }) => [
      ...[...reads, ...writes].flatMap(({ active, index }) => [active, ...index]),
      ...writes.flatMap(({ data, enable }) => [...data, ...enable]),
    ]);
    return markCone(aig, [
      ...outputs.flatMap(({ bits }) => bits),
      ...aig.latches.map(({ next }) => next),
      ...constraints,
      ...written,
    ]);
  });

  /** For each clock, by node: the latches that it loads, and what they sample. */
  private readonly domains = lazy(() => {
    const { aig, clocks, registers } = this.netlist;
    return [...new Set(clocks.map(({ signal }) => signal))].map((clock) => {
      const fed = new Uint8Array(aig.size);
      for (const bit of clock.bits) fed[nodeOf(bit)] = 1;
      for (let node = 1; node < aig.size; node++) {
        if (aig.isGate(node)) fed[node] = fed[nodeOf(aig.left(node))] | fed[nodeOf(aig.right(node))];
      }
      const nextOf = (bit: Literal): Literal => aig.latches[aig.indexOf(nodeOf(bit))].next;
      const latches = registers.flatMap(({ bits }) => bits).filter((bit) => fed[nodeOf(nextOf(bit))]);
      return { clock, latches, sampled: markCone(aig, latches.map(nextOf), false) };
    });
  });

  constructor(private readonly netlist: Netlist) {
    this.inputs = new Set(netlist.ports.map(({ literal, latch }) => nodeOf(latch ?? literal)));
  }

  isPort({ signal }: Wire<DesignSignal>): boolean {
    return isPort(this.netlist, signal);
  }

  /** The environment drives it: it is an input of the top module, or another name for one. */
  isInput(wire: Wire<DesignSignal>): boolean {
    if (isPort(this.netlist, wire.signal)) return wire.signal.direction !== "output";
    const varying = bitsOfWire(wire).filter((bit) => bit > TRUE);
    return varying.length > 0 && varying.every((bit) => this.inputs.has(nodeOf(bit)));
  }

  /** An input can change it within the step. */
  followsInputs(wire: Wire<DesignSignal>): boolean {
    const cone = markCone(this.netlist.aig, bitsOfWire(wire), false);
    return [...this.inputs].some((node) => cone[node]);
  }

  isTiedOff(wire: Wire<DesignSignal>): boolean {
    return wire.signal.clockBits.length === 0 && bitsOfWire(wire).every((bit) => bit <= TRUE);
  }

  isUnreadInput(wire: Wire<DesignSignal>): boolean {
    return this.isInput(wire) && bitsOfWire(wire).every((bit) => bit > TRUE && !this.read()[nodeOf(bit)]);
  }

  /** The level of an input at which registers take fixed values, if they do so at only one. */
  resetLevel({ bits: [bit] }: DesignSignal): 0 | 1 | undefined {
    const design = this.netlist.aig;
    const [low, high] = [0, 1].map((level) => {
      const aig = new Aig();
      const leaf = (literal: Literal): Literal =>
        nodeOf(literal) === nodeOf(bit) ? level ^ (bit & 1) : aig.addInput();
      const latches = design.latches.map(({ literal }) => leaf(literal));
      const map = copyGates(design, aig, design.inputs.map(leaf), latches);
      return design.latches.some(({ next }) => next > TRUE && map(next) <= TRUE);
    });
    return low === high ? undefined : high ? 1 : 0;
  }

  /** The clocks of the registers that drive or sample a signal. */
  clocksOf(signal: DesignSignal): DesignSignal[] {
    const { aig, clock } = this.netlist;
    if (clock) return [clock.signal];
    const cone = markCone(aig, signal.bits, false);
    const isSampled = (sampled: Uint8Array): boolean => signal.bits.some((bit) => bit > TRUE && sampled[nodeOf(bit)]);
    return this.domains()
      .filter(({ latches, sampled }) => isSampled(sampled) || latches.some((latch) => cone[nodeOf(latch)]))
      .map((domain) => domain.clock);
  }
}

/** A port of the top module, or a field of one. */
export function isPort({ top }: Netlist, { scope, direction }: DesignSignal): boolean {
  let owner = scope;
  while (owner !== top && owner.module === undefined && owner.parent) owner = owner.parent;
  return direction !== undefined && owner === top;
}
