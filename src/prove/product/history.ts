import type { Aig, Literal } from "../../aig/index.js";
import type { Block, Register, SizedLogic } from "../../automata/index.js";
import { operandsOf } from "../../automata/index.js";

/**
 * The latches of the shared blocks of all diagrams in a graph. Registers with the same definition get the same ones:
 * the diagrams of a protocol each count the same transfers, and a proof would have to show that the copies agree.
 */
export class History {
  private readonly numbers = new Map<string, number>();
  private readonly latches = new Map<string, Literal[]>();

  constructor(private readonly aig: Aig) {}

  get all(): Literal[] {
    return [...this.latches.values()].flat();
  }

  /** The latches of each register of a block, given what stands for its clock and for each signal. */
  latchesOf(
    block: Block<SizedLogic>,
    step: Literal,
    signal: (name: string) => readonly Literal[],
    widthOf: (register: Register<SizedLogic>) => number,
  ): Literal[] {
    const wires = new Map(block.wires.map(({ name, value }) => [name, value]));
    const registers = new Map(block.registers.map((register) => [register.name, register]));
    return block.registers.flatMap((register) => {
      const key = `${step} ${this.definitionOf(register, wires, registers, signal)}`;
      const latches = this.latches.get(key) ?? Array.from({ length: widthOf(register) }, () => this.aig.addLatch(0));
      this.latches.set(key, latches);
      return latches;
    });
  }

  /** Spells out a register and all that it reads, with each register named by the order in which it is met. */
  private definitionOf(
    root: Register<SizedLogic>,
    wires: ReadonlyMap<string, SizedLogic>,
    registers: ReadonlyMap<string, Register<SizedLogic>>,
    signal: (name: string) => readonly Literal[],
  ): string {
    const met = new Map([[root, 0]]);
    const spelled = new Map<SizedLogic, number>();
    const detailOf = (logic: SizedLogic): unknown => {
      if (logic.kind === "constant") return [logic.value, logic.unknown];
      if (logic.kind === "signal") return signal(logic.name);
      if (logic.kind === "slice") return logic.offset;
      const register = logic.kind === "reference" ? registers.get(logic.name) : undefined;
      if (register && !met.has(register)) met.set(register, met.size);
      return register ? met.get(register) : "operator" in logic && logic.operator;
    };
    const spell = (logic: SizedLogic): number => {
      const wire = logic.kind === "reference" ? wires.get(logic.name) : undefined;
      if (wire) return spell(wire);
      const known = spelled.get(logic);
      if (known !== undefined) return known;
      const text = `${logic.kind} ${logic.width} ${detailOf(logic)} ${operandsOf(logic).map(spell)}`;
      const number = this.numbers.get(text) ?? this.numbers.size;
      this.numbers.set(text, number);
      spelled.set(logic, number);
      return number;
    };
    const parts: string[] = [];
    for (const [{ like, next, enable }] of met) parts.push(`${like.width} ${spell(next)} ${enable && spell(enable)}`);
    return parts.join();
  }
}
