// Turns a dump's records into steps. The loop itself is kernel/assembly/stepper.wasm.ts; this lays out its tables, and
// does what is rare: gaps in the dump, resets, sleep, and the steps of unclocked diagrams, which see the new values.
import { readFileSync } from "node:fs";
import { groupBy, lazy, packagePath } from "../../base/index.js";
import { Clock, DomainCell, Head, Notable } from "../kernel/addresses.js";
import { Clocked } from "./clocked.js";
import type { Instance } from "./instance.js";
import type { Machine } from "./machine.js";
import { Readers } from "./readers.js";
import { type Edge, edgeOf, LOWEST_TAG, type PlacedPiece, type Slots } from "./slots.js";
import { ticksBetween } from "./times.js";
import { Unclocked } from "./unclocked.js";

/** The exports of the loop. */
interface Loop {
  useTables(...addresses: number[]): void;
  step(base: number, now: number): void;
  endTime(from: number, to: number): void;
  run(start: number, end: number): void;
}

const loopModule = lazy(() => new WebAssembly.Module(readFileSync(packagePath("dist", "stepper.wasm"))));

/** The instances that step on one edge of one clock. */
export class Domain {
  constructor(
    private readonly machine: Machine,
    private readonly at: number,
    { clock, level, enable }: Edge,
    readonly members: readonly Clocked[],
  ) {
    const { words, doubles } = machine;
    const cellsOf = ({ slot, skew, inverted }: PlacedPiece, wanted: number): number[] => [
      8 * slot,
      1 << skew,
      (wanted ^ Number(inverted)) << skew,
    ];
    // With a mask of 0, there is no edge and any enable.
    if (clock.kind !== "missing" && enable?.kind !== "missing")
      words.set(cellsOf(clock, level), (at + DomainCell.clock) >> 2);
    if (enable) words.set(cellsOf(enable, 1), (at + DomainCell.enable) >> 2);
    doubles[(at + DomainCell.period) >> 3] = Infinity;
    let link = at + DomainCell.firstMember;
    for (const { instance } of members) {
      words[link >> 2] = instance.base;
      link = instance.base + Head.next;
    }
  }

  get steps(): number {
    return this.cell(DomainCell.steps);
  }

  /** The number of the time of the latest step. */
  get moment(): number {
    return this.cell(DomainCell.moment);
  }

  /** Whether the clock is still running, so that its next edge would come. */
  get isRunning(): boolean {
    const [high, rest] = this.machine.time;
    const sinceEdge = ticksBetween(this.cell(DomainCell.high), this.cell(DomainCell.rest), high, rest);
    return this.steps > 0 && sinceEdge <= this.cell(DomainCell.period);
  }

  private cell(offset: DomainCell): number {
    return this.machine.doubles[(this.at + offset) >> 3];
  }
}

export class Stepper {
  readonly domains: readonly Domain[];
  /** It has stopped, because the dump goes on after a gap and the kernels lack the logic for that. */
  needsGaps = false;
  private readonly loop: Loop;
  private readonly unclocked: Unclocked[] = [];
  /** Those that must look at their reset whenever it changes. */
  private readonly glancers: readonly Clocked[];
  private readonly notable: Uint8Array;
  private readonly latest: Int32Array;
  private readonly held: Int32Array;
  private hasGap = false;
  private stepsUnclocked = true;

  /** The most that its tables take of a machine's memory. */
  static bytesFor(slots: Slots, instances: number): number {
    return 32 * slots.count + DomainCell.bytes * instances + 128;
  }

  constructor(
    private readonly machine: Machine,
    instances: readonly Instance[],
    private readonly followsGaps: boolean,
    private readonly onRowsDue: () => void,
  ) {
    const { slots, words, bytes } = machine;
    const readers = new Readers(machine);
    const [latest, notable, held, isHeld] = [8, 1, 4, 1].map((each) =>
      machine.reserve(each * slots.count - LOWEST_TAG),
    );
    this.latest = words.subarray(latest >> 2, (latest >> 2) + 2 * slots.count);
    this.latest.set(machine.values);
    this.held = words.subarray(held >> 2);
    bytes.fill(Notable.clock, notable, notable - LOWEST_TAG);
    this.notable = bytes.subarray(notable - LOWEST_TAG, notable - LOWEST_TAG + slots.count);

    const clocked: { edge: Edge; member: Clocked }[] = [];
    for (const instance of instances) {
      const edge = edgeOf(instance.group.bindings[0], slots);
      if (edge) clocked.push({ edge, member: new Clocked(instance, readers) });
      else this.unclocked.push(new Unclocked(instance, readers));
    }
    const byEdge = [...groupBy(clocked, ({ edge }) => JSON.stringify(edge)).values()];
    const domainsAt = machine.reserve(DomainCell.bytes * byEdge.length);
    this.domains = byEdge.map((all, index) => {
      const members = all.map(({ member }) => member);
      this.notable[all[0].edge.clock.slot] = Notable.clock;
      return new Domain(machine, domainsAt + DomainCell.bytes * index, all[0].edge, members);
    });
    this.glancers = this.domains.flatMap(({ members }) => members.filter(({ glances }) => glances));
    for (const { resetSlots } of this.glancers) for (const slot of resetSlots) this.notable[slot] |= Notable.reset;
    const classes = readers.finish();
    for (const { member } of clocked) member.listClasses();

    this.loop = this.link(new Map(clocked.map(({ member }) => [member.instance.base, member])));
    this.loop.useTables(latest, notable - LOWEST_TAG, classes, held, isHeld, domainsAt, byEdge.length);
    machine.step = this.loop.step;
    machine.doubles[Clock.moment >> 3] = 1;
    machine.setFlag(Clock.resetMoved, true);
    machine.setFlag(Clock.asksAlways, this.unclocked.length > 0);
  }

  get isOff(): boolean {
    return this.machine.flag(Clock.isOff);
  }

  /** Sets the slots whose changes `take` is to tell of. `isWatched` has a byte for each. */
  watch(isWatched: Uint8Array): void {
    const { notable } = this;
    for (let slot = 0; slot < notable.length; slot++)
      notable[slot] = (notable[slot] & ~Notable.watched) | (isWatched[slot] * Notable.watched);
  }

  /** Returns false only if no watched slot changes in these records. */
  take(records: Int32Array): boolean {
    const { machine } = this;
    const { history, time } = machine;
    machine.setFlag(Clock.watchedMoved, false);
    for (let from = 0; from < records.length && !machine.stopped; from += history.stretchWords) {
      const stretch = records.subarray(from, from + history.stretchWords);
      if (history.isFull)
        history.turn(this.valuesSoFar(), machine.flag(Clock.started) ? [time[0], time[1]] : undefined);
      const start = history.keep(stretch);
      this.loop.run(start, start + stretch.byteLength);
    }
    return machine.stopped || machine.flag(Clock.watchedMoved);
  }

  /** `lastTimeIncomplete`: some changes at the last time may be lost, which only a clocked step cannot see. */
  finish(lastTimeIncomplete: boolean): void {
    this.stepsUnclocked = !lastTimeIncomplete;
    if (this.machine.flag(Clock.started) && !this.machine.stopped) this.loop.endTime(0, 0);
    this.wakeAll();
  }

  private link(members: ReadonlyMap<number, Clocked>): Loop {
    const memberAt = (base: number): Clocked => members.get(base) as Clocked;
    const host = {
      beforeSteps: () => this.beforeSteps(),
      afterChanges: () => this.afterChanges(),
      afterStep: (base: number) => memberAt(base).afterStep(),
      trafficInReset: (base: number) => memberAt(base).instance.noteTraffic(),
      wake: (base: number, steps: number) => memberAt(base).wake(steps),
      stepAndTryRest: (base: number) => memberAt(base).stepAndTryRest(),
    };
    const { memory, table } = this.machine;
    return new WebAssembly.Instance(loopModule(), { host, env: { memory, table } }).exports as unknown as Loop;
  }

  private valuesSoFar(): Int32Array {
    const { values, words } = this.machine;
    const copy = values.slice();
    for (let index = 0; index < words[Clock.heldCount >> 2]; index++) {
      const at = 2 * this.held[index];
      copy[at] = this.latest[at];
      copy[at + 1] = this.latest[at + 1];
    }
    return copy;
  }

  private beforeSteps(): boolean {
    const { machine, unclocked } = this;
    for (let index = 0; index < unclocked.length; index++) unclocked[index].approach();
    if (machine.flag(Clock.wentOff)) this.openGap();
    if (!this.hasGap || this.isOff || this.followsGaps) return true;
    this.needsGaps = machine.stopped = true;
    return false;
  }

  private afterChanges(): void {
    const { machine, unclocked, isOff } = this;
    if (machine.flag(Clock.resetMoved) && !isOff) {
      machine.setFlag(Clock.resetMoved, false);
      for (const member of this.glancers) member.glance(machine.doubles[Clock.moment >> 3]);
    }
    if (this.stepsUnclocked && !isOff) for (let index = 0; index < unclocked.length; index++) unclocked[index].arrive();
    if (machine.flag(Clock.rowsAreDue)) this.onRowsDue();
  }

  private wakeAll(): void {
    for (const { members, steps } of this.domains) for (const member of members) member.wake(steps);
  }

  private openGap(): void {
    const { machine } = this;
    this.hasGap = true;
    machine.setFlag(Clock.wentOff, false);
    if (!this.followsGaps) machine.setFlag(Clock.asksAlways, true);
    this.wakeAll();
    for (const { members } of this.domains) for (const { instance } of members) instance.openGap();
    for (const member of this.unclocked) member.openGap();
  }
}
