import type { Reached } from "../../automata/index.js";
import { Evaluator } from "./evaluator.js";
import type { Layout, Storage } from "./layout.js";
import type { Word } from "./words.js";
import { Writer } from "./writer.js";

/** Evaluates logic within one JavaScript function, where `pieceN` is the index in `values` of the Nth piece. */
export class ScriptEvaluator extends Evaluator<Writer> {
  constructor(layout: Layout) {
    super(layout, new Writer());
  }

  protected remember<T>(kind: string, name: string, make: () => T): T {
    return this.out.remember(`${kind} ${name}`, make);
  }

  protected inputWord(piece: number, offset: number): Word {
    return this.out.word(`values[piece${piece} + ${offset}]`);
  }

  protected storedWord({ array, at }: Storage, offset: number): Word {
    return this.out.word(`${array}[${at + offset}] | 0`);
  }

  protected reached(logic: Reached): Word {
    const { cell, amount } = this.layout.thresholdOf(logic);
    return this.out.within(this.out.test(`now[0] - transaction[${cell}] >= ${amount}`), 1);
  }
}
