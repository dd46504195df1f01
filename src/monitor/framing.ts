import type { Logic } from "../automata/index.js";
import { all, any, FALSE, not, reference, TRUE } from "../automata/index.js";
import { ADVANCES, BEGINS, STEP } from "./circuit.js";
import type { Printer } from "./printer.js";
import { comment, type Lines, statement } from "./text.js";
import { STAYS, TAKES, type Transactions } from "./transaction.js";

/** Which transactions take a step, which begin, and what the outputs say of them. */
export class Framing {
  readonly wires: string[] = [];
  readonly updates: string[] = [];
  /** The logic that the text above reads. */
  readonly roots: Logic[] = [];
  /** These are about the present step; the outputs show them a cycle later. */
  readonly rejections: Lines;
  readonly passing: string;
  readonly outOfSlots: string | undefined;
  readonly overCapacity: string | undefined;

  constructor(
    private readonly printer: Printer,
    private readonly transactions: Transactions,
  ) {
    const { automaton, ports, slots } = printer.plan;
    const { transaction, capacities } = automaton;
    const step = automaton.diagram.clock ? TRUE : reference(STEP);
    if (slots > 0) this.wires.push(`reg ${transactions.range}${printer.name(":busy")} = 0;`);
    if (step !== TRUE) this.defineStep();
    if (slots > 0) this.advance(step);
    this.define(
      BEGINS,
      this.print(all(step, automaton.begin, slots > 0 && automaton.exclusive ? not(reference(STAYS)) : TRUE)),
    );
    this.outOfSlots = slots > 0 ? this.admit() : undefined;
    const exceeded = all(step, any(...capacities.map((capacity) => capacity.exceeded)));
    this.overCapacity = exceeded === FALSE ? undefined : this.define(":over_capacity", this.print(exceeded));

    this.passing = this.define(":passing", this.inAny(transaction.passes));
    this.rejections = transaction.parts.map(({ id }) => this.define(`failing:${id}`, this.inAny(reference(id))));
    const overflows = [this.outOfSlots ?? [], this.overCapacity ?? []].flat();
    this.wires.push(`assign ${ports.open} = ${slots > 0 ? this.some(printer.name(":busy")) : "1'b0"};`);
    this.updates.push(
      `pass <= ${this.passing};`,
      statement("fail <=", this.rejections),
      ...this.rejections.map((rejection, bit) => `${ports.failedParts}[${bit}] <= ${rejection};`),
      statement(`${ports.overflow} <=`, overflows.length > 0 ? [ports.overflow, ...overflows] : ["1'b0"]),
    );
  }

  private defineStep(): void {
    const { circuit, slots } = this.printer.plan;
    const due =
      slots > 0 && circuit.due !== FALSE
        ? [this.some(this.both(this.printer.name(":busy"), this.each(circuit.due)))]
        : [];
    this.wires.push(comment("A sample is a step only if a signal has a new value, or a bound runs out."));
    this.define(STEP, [this.print(circuit.changed), ...due.map((term) => `(${term})`)].join(" || "));
  }

  private advance(step: Logic): void {
    const { printer, transactions } = this;
    const { abort, transaction } = printer.plan.automaton;
    const busy = printer.name(":busy");
    const only = (condition: Logic, slots: string): string => {
      if (condition === TRUE) return slots;
      this.roots.push(condition);
      return transactions.range
        ? `${printer.operand(condition)} ? ${slots} : 0`
        : `${printer.print(condition)} && ${slots}`;
    };
    const advances = this.define(ADVANCES, only(all(step, not(abort)), busy), transactions.range);
    const [passes, fails] = [transaction.passes, transaction.fails].map((end) => this.none(this.each(end)));
    const goesOn = this.both(advances, passes, fails);
    this.define(STAYS, step === TRUE ? goesOn : `${printer.print(step)} ? ${goesOn} : ${busy}`, transactions.range);
  }

  /** Finds room for a new transaction that outlasts its first step. Returns the wire that says there is none. */
  private admit(): string | undefined {
    const { printer, transactions } = this;
    const { automaton, circuit } = printer.plan;
    const ends = [automaton.transaction.passes, automaton.transaction.fails].map(circuit.onFirstStep);
    const lasts = this.print(all(reference(BEGINS), ...ends.map(not)));
    const [busy, stays, takes] = [":busy", STAYS, TAKES].map((key) => printer.name(key));
    this.updates.push(`${busy} <= ${stays} ${transactions.range ? "|" : "||"} ${takes};`);
    if (!transactions.range) {
      this.define(TAKES, lasts);
      return undefined;
    }
    const needed = this.define(":needs_slot", lasts);
    this.wires.push(comment("A new transaction takes the lowest free slot."));
    this.define(TAKES, `${needed} ? ~${stays} & (${stays} + 1'b1) : 0`, transactions.range);
    return this.define(":out_of_slots", `${needed} && &${stays}`);
  }

  /** A wire of the transaction is 1 in one that takes this step, whether open or new. */
  private inAny(wire: Logic): string {
    const { circuit, slots } = this.printer.plan;
    const inNew = all(reference(BEGINS), circuit.onFirstStep(wire));
    if (slots === 0) return this.print(inNew);
    const inOpen = this.some(this.both(this.printer.name(ADVANCES), this.each(wire)));
    return inNew === FALSE ? inOpen : `(${inOpen}) || (${this.print(inNew)})`;
  }

  private define(key: string, value: string, range = ""): string {
    const name = this.printer.name(key);
    this.wires.push(`wire ${range}${name} = ${value};`);
    return name;
  }

  private print(logic: Logic): string {
    this.roots.push(logic);
    return this.printer.print(logic);
  }

  private each(wire: Logic): string {
    if (wire.kind !== "reference") throw new Error("a transaction's result must be a wire");
    this.roots.push(wire);
    return this.transactions.each(wire.name);
  }

  // These act on one bit, or on a bit for each slot.

  private both(...terms: string[]): string {
    return terms.join(this.transactions.range ? " & " : " && ");
  }

  private none(term: string): string {
    return (this.transactions.range ? "~" : "!") + term;
  }

  private some(term: string): string {
    return this.transactions.range ? `|${term.includes(" ") ? `(${term})` : term}` : term;
  }
}
