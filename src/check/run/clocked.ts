// A clocked instance between its steps. It sleeps from when its state stands still until an input changes or a bound
// runs out, and it keeps an eye on resets that no edge sees.
import { Head } from "../kernel/addresses.js";
import type { Instance } from "./instance.js";
import type { Readers, Reading } from "./readers.js";

/** To see whether the state stands still costs about as much as a step for each so many bytes of it. */
const [BYTES_PER_QUIET_STEP, LEAST_QUIET_STEPS] = [256, 8];

/** A shorter sleep costs more than its steps would have, and so the instance waits longer before the next. */
const WORTHWHILE_STEPS = 128;

export class Clocked {
  readonly resetSlots: readonly number[];
  /** It must be shown each change of the reset, and not only the edges. */
  readonly glances: boolean;
  readonly data: Reading;
  private readonly reset: Reading;
  private pulse: { readonly time: string; isOver: boolean } | undefined;
  private readonly isAsynchronous: boolean;

  constructor(
    readonly instance: Instance,
    readers: Readers,
  ) {
    const { kernel } = instance;
    const slotsNamed = (names: readonly string[]): number[] => instance.slotsNamed(names).map((each) => each[0]);
    const { resetSignals, otherSignals, asyncRegisters, bytes } = kernel.layout;
    this.resetSlots = slotsNamed(resetSignals);
    this.reset = readers.add(this.resetSlots);
    this.data = readers.add(slotsNamed(otherSignals));
    this.isAsynchronous = asyncRegisters.length > 0;
    this.glances = this.resetSlots.length > 0 && (this.isAsynchronous || kernel.options.watchesReset === true);
    instance.set(Head.firstTry, Math.max(LEAST_QUIET_STEPS, Math.ceil(bytes / BYTES_PER_QUIET_STEP)));
    instance.set(Head.nextTry, instance.get(Head.firstTry));
  }

  /** Tells the stepper where to see whether an input has changed, once the readers are finished. */
  listClasses(): void {
    const { machine, base, kernel } = this.instance;
    const [data, reset, at] = [this.data.classes, this.reset.classes, base + kernel.classesAt];
    machine.words.set(data.concat(reset), at >> 2);
    machine.words.set(
      [at, at + 4 * data.length, at + 4 * (data.length + reset.length)],
      (base + Head.dataClasses) >> 2,
    );
  }

  /** Brings the instance up to this many steps. */
  wake(steps: number): void {
    const { instance } = this;
    if (instance.get(Head.wakeAt) === 0) return;
    const firstTry = instance.get(Head.firstTry);
    if (steps - instance.steps < WORTHWHILE_STEPS && firstTry < WORTHWHILE_STEPS)
      instance.set(Head.firstTry, 2 * firstTry);
    instance.catchUp(steps);
    instance.set(Head.wakeAt, 0);
    instance.set(Head.quietSteps, 0);
    instance.set(Head.nextTry, instance.get(Head.firstTry));
  }

  stepAndTryRest(): void {
    const { instance } = this;
    instance.set(Head.nextTry, 2 * instance.get(Head.nextTry));
    instance.set(Head.wakeAt, instance.stepAndTryRest());
  }

  /** Looks at the reset, if it has changed at the time with this number. */
  glance(moment: number): void {
    const { instance } = this;
    if (this.reset.changedLast !== moment) return;
    instance.glance();
    if (this.isAsynchronous || instance.resetLog.unsampledTime !== undefined) return;
    // Before the first step there is nothing for a reset to clear.
    if (!instance.inReset) {
      if (this.pulse) this.pulse.isOver = true;
    } else if (instance.steps > 0) {
      this.pulse ??= { time: instance.machine.timeText, isOver: false };
      instance.askAfterStep();
    }
  }

  afterStep(): void {
    const { instance, pulse } = this;
    instance.afterStep();
    if (pulse?.isOver && !instance.inReset) instance.resetLog.unsampledTime = pulse.time;
    this.pulse = undefined;
  }
}
