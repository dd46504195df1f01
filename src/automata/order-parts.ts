import { unorderedPairs } from "../diagram/index.js";
import { BlockBuilder } from "./builder.js";
import { addPart, type Context, wavesWith } from "./context.js";
import { all, choose, not, TRUE } from "./logic.js";
import type { Fault, Logic, Part, Reference, Register } from "./model.js";
import { describeLabel } from "./wording.js";

/** `mode strong`: one part for each pair of labels that the diagram leaves unordered. */
export class OrderParts {
  readonly parts: Part<Logic>[];
  private readonly memory: BlockBuilder;
  private readonly isLearned: Reference;
  private readonly lessons: [register: Reference, value: Logic][] = [];

  constructor(private readonly context: Context) {
    const { diagram, block } = context;
    this.memory = new BlockBuilder(block.names);
    this.isLearned = this.memory.declare("order_learned");
    const pairs = diagram.mode === "strong" ? unorderedPairs(diagram, diagram.labels) : [];
    this.parts = pairs.map(([a, b]) =>
      addPart(context, {
        kind: "order",
        id: `order_${a}_${b}`,
        name: `order of ${a} and ${b}`,
        place: diagram.place,
        waves: wavesWith(diagram, [a, b]),
        labels: [a, b],
        faults: [...this.faults(a, b), ...this.faults(b, a)],
      }),
    );
  }

  /** The registers that keep the order of the first transaction to pass. */
  learned(passes: Logic): Register<Logic>[] {
    const enable = all(passes, not(this.isLearned));
    for (const [register, value] of this.lessons) this.memory.drive(register, value, { enable });
    if (this.lessons.length > 0) this.memory.drive(this.isLearned, TRUE, { enable });
    return this.memory.registers;
  }

  /** When `label` is placed, `other` must be placed or not, as it was in the first transaction. */
  private faults(label: string, other: string): Fault<Logic>[] {
    const { diagram, block, labels } = this.context;
    const saw = block.declare(`saw_${other}_by_${label}`);
    const sees = block.wire(`sees_${other}_by_${label}`, choose(labels.now(label), labels.has(other), saw));
    block.drive(saw, sees);
    const first = this.memory.declare(`first_${other}_by_${label}`);
    this.lessons.push([first, sees]);

    const [name, otherName] = [label, other].map((each) => describeLabel(diagram, each));
    const fault = (differs: Logic, message: string): Fault<Logic> => ({
      kind: "strong",
      condition: all(this.isLearned, labels.now(label), differs),
      message: [message],
      place: diagram.place,
    });
    return [
      fault(all(first, not(labels.has(other))), `${name} came before ${otherName}, unlike in the first transaction`),
      fault(
        all(not(first), labels.has(other)),
        `${name} did not come before ${otherName}, as it did in the first transaction`,
      ),
    ];
  }
}
