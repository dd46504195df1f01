// Gives a clocked instance its steps. It sleeps from when its state stands still until an input changes or a bound
// runs out, and on the way it keeps an eye on how the reset and the traffic lie to one another.
import type { Instance } from "./instance.js";
import type { Readers, Reading } from "./readers.js";
import { slotsOf } from "./slots.js";

/** To see whether the state stands still costs about as much as a step for each so many bytes of it. */
const [BYTES_PER_QUIET_STEP, LEAST_QUIET_STEPS] = [256, 8];

export class Clocked {
  readonly resetSlots: readonly number[];
  /** It must be shown each change of the reset, and not only the edges. */
  readonly glances: boolean;
  /** Steps before which an input had changed at another time than the edge before. */
  changesOffEdge = 0;
  readonly data: Reading;
  private readonly reset: Reading;
  private quietSteps = 0;
  private readonly firstTry: number;
  private nextTry: number;
  /** While asleep: the first step that must be taken though no input changes. Otherwise 0. */
  private wakeAt = 0;
  private pulse: { readonly time: string; isOver: boolean } | undefined;
  private readonly isAsynchronous: boolean;

  constructor(
    readonly instance: Instance,
    readers: Readers,
  ) {
    const { kernel, group, machine } = instance;
    const slotsNamed = (names: readonly string[]): number[] => {
      const slots: number[] = [];
      for (const name of names) {
        const source = group.sources.get(name);
        if (source) for (const each of slotsOf(machine.slots.piecesOf(source))) slots.push(each[0]);
      }
      return slots;
    };
    this.resetSlots = slotsNamed(kernel.resetSignals);
    this.reset = readers.add(this.resetSlots);
    this.data = readers.add(slotsNamed(kernel.otherSignals));
    this.isAsynchronous = kernel.asyncRegisters.length > 0;
    this.glances = this.resetSlots.length > 0 && (this.isAsynchronous || kernel.options.watchesReset === true);
    this.firstTry = Math.max(LEAST_QUIET_STEPS, Math.ceil(kernel.bytes / BYTES_PER_QUIET_STEP));
    this.nextTry = this.firstTry;
  }

  /** Takes the step with this number, from 0. The edge before it came at the time numbered `since`. */
  edge(number: number, since: number): void {
    const { changedLast } = this.data;
    if (changedLast < since && this.reset.changedLast < since) this.quietEdge(number);
    else this.busyEdge(number, since, changedLast);
  }

  private busyEdge(number: number, since: number, changedLast: number): void {
    const { instance } = this;
    if (this.wakeAt !== 0) this.wake(number);
    this.quietSteps = 0;
    this.nextTry = this.firstTry;
    instance.step(number);
    if (this.pulse) this.notePulse();
    if (changedLast < since || number === 0) return;
    if (changedLast > since) this.changesOffEdge++;
    instance.noteTraffic();
  }

  /** Brings the instance up to this many steps. */
  wake(steps: number): void {
    if (this.wakeAt === 0) return;
    this.instance.catchUp(steps);
    this.wakeAt = this.quietSteps = 0;
    this.nextTry = this.firstTry;
  }

  /** Looks at the reset, if it has changed at the time with this number. */
  glance(moment: number): void {
    const { instance } = this;
    if (this.reset.changedLast !== moment) return;
    instance.glance();
    if (this.isAsynchronous || this.instance.resetLog.unsampledTime !== undefined) return;
    // Before the first step there is nothing for a reset to clear.
    if (!instance.inReset) {
      if (this.pulse) this.pulse.isOver = true;
    } else if (instance.steps > 0) this.pulse ??= { time: instance.machine.timeText, isOver: false };
  }

  private quietEdge(number: number): void {
    if (number < this.wakeAt) return;
    this.wake(number);
    if (++this.quietSteps < this.nextTry) this.instance.step(number);
    else {
      this.nextTry *= 2;
      this.wakeAt = this.instance.stepAndTryRest();
    }
  }

  private notePulse(): void {
    if (this.pulse?.isOver && !this.instance.inReset) this.instance.resetLog.unsampledTime = this.pulse.time;
    this.pulse = undefined;
  }
}
