// The code that takes a kernel's steps in one dump. That is the two-state copy, which hands a step with an x or a z
// to the four-state code. If the same words keep holding one, as an idle channel's may, a copy is made that allows it.
import { lazy } from "../../base/index.js";
import type { Kernel } from "../kernel/kernel.js";
import type { Linked, Machine } from "./machine.js";

/** So many four-state steps take about as long as it takes to compile a copy. Each further copy waits longer. */
export const STEPS_BEFORE_COPY = 16_384;
const [PATIENCE_GROWTH, SAMPLES] = [4, 64];

export class StepCode {
  /** Its place in the machine's table of functions. */
  readonly index: number;
  private readonly fourState: () => Linked;
  private readonly allowed = new Set<number>();
  private misses = 0;

  constructor(
    private readonly machine: Machine,
    readonly kernel: Kernel,
    private patience: number,
  ) {
    this.index = machine.table.grow(1);
    machine.table.set(this.index, machine.link(kernel.twoState(this.allowed)));
    this.fourState = lazy(() => machine.link(kernel.fourState));
  }

  stepFourState(base: number): void {
    const { machine, kernel, allowed } = this;
    const left = this.patience - ++this.misses;
    // The steps that are looked at are the last ones, since what is unknown at a dump's start may be no longer.
    if (left < SAMPLES * SAMPLES && left % SAMPLES === 0)
      for (const unknown of machine.ask(kernel.unknowns, base)) allowed.add(unknown);
    if (left <= 0) {
      machine.table.set(this.index, machine.link(kernel.twoState(allowed)));
      [this.misses, this.patience] = [0, PATIENCE_GROWTH * Math.max(1, this.patience)];
    }
    this.fourState()(base);
  }
}
