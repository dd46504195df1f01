// Turns a dump's records into steps. At the end of each time, clocked diagrams step on the old values, the changes are
// applied, and unclocked diagrams step on the new ones.
import { cached } from "../../base/index.js";
import { RECORD_WORDS, TAG_DUMP_OFF, TAG_FRACTION, TAG_TIME } from "../../trace/index.js";
import { Clock } from "../kernel/layout.js";
import { Clocked } from "./clocked.js";
import type { Instance } from "./instance.js";
import type { Machine } from "./machine.js";
import { Readers } from "./readers.js";
import { type Edge, edgeOf, isEdge, LOWEST_TAG } from "./slots.js";
import { MILLIONTHS, ticksBetween } from "./times.js";
import { Unclocked } from "./unclocked.js";

const NO_RECORDS = new Int32Array(0);

/** The instances that step on one edge of one clock. */
export interface Domain {
  readonly edge: Edge;
  readonly members: Clocked[];
  steps: number;
  /** The number of the time of the latest step, that time itself, and the ticks from the step before. */
  moment: number;
  high: number;
  rest: number;
  period: number;
}

export class Stepper {
  readonly domains: Domain[];
  /** It has stopped, because the dump goes on after a gap and the kernels lack the logic for that. */
  needsGaps = false;
  private readonly unclocked: Unclocked[] = [];
  private readonly readers: Readers;
  /** Those that must look at their reset whenever it changes. */
  private readonly glancers: Clocked[];
  /** For each tag, from the lowest on: whether it is more than a change to apply. */
  private readonly isNotable: Uint8Array;
  private readonly isReset: Uint8Array;
  /** The values of clocks, and of the changes that are held, as the present time will leave them. */
  private readonly latest: Int32Array;
  /** The slots that changed at the present time in earlier batches. */
  private readonly held = new Set<number>();
  private moment = 1;
  private fraction = 0;
  private started = false;
  private wentOff = false;
  isOff = false;
  private hasGap = false;
  private resetMoved = true;

  constructor(
    private readonly machine: Machine,
    instances: readonly Instance[],
    private readonly followsGaps: boolean,
    private readonly onRowsDue: () => void,
  ) {
    const { slots } = machine;
    this.latest = machine.values.slice();
    this.readers = new Readers(slots.count);
    this.isNotable = new Uint8Array(slots.count - LOWEST_TAG).fill(1, 0, -LOWEST_TAG);
    const domains = new Map<string, Domain>();
    for (const instance of instances) {
      const edge = edgeOf(instance.group.bindings[0], slots);
      if (!edge) {
        this.unclocked.push(new Unclocked(instance, this.readers));
        continue;
      }
      const domain = cached(domains, JSON.stringify(edge), () => ({
        edge,
        members: [],
        steps: 0,
        moment: 0,
        high: 0,
        rest: 0,
        period: Infinity,
      }));
      const member = new Clocked(instance, this.readers);
      domain.members.push(member);
      for (const slot of [edge.clock.slot, ...(member.glances ? member.resetSlots : [])])
        this.isNotable[slot - LOWEST_TAG] = 1;
    }
    this.domains = [...domains.values()];
    this.glancers = this.domains.flatMap(({ members }) => members.filter(({ glances }) => glances));
    this.isReset = new Uint8Array(slots.count);
    for (const { resetSlots } of this.glancers) for (const slot of resetSlots) this.isReset[slot] = 1;
    this.readers.finish();
  }

  /** Returns false once there is no need to read on. */
  take(records: Int32Array): boolean {
    const { machine } = this;
    const { history, time } = machine;
    for (let from = 0; from < records.length && !machine.stopped; from += history.stretchWords) {
      const stretch = records.subarray(from, from + history.stretchWords);
      if (history.isFull) history.turn(this.valuesSoFar(), this.started ? [time[0], time[1]] : undefined);
      history.keep(stretch);
      this.hold(stretch, this.run(stretch));
    }
    return !machine.stopped;
  }

  /** `lastTimeIncomplete`: some changes at the last time may be lost, which only a clocked step cannot see. */
  finish(lastTimeIncomplete: boolean): void {
    if (this.started && !this.machine.stopped) this.endTime(NO_RECORDS, 0, 0, !lastTimeIncomplete);
    this.wakeAll();
  }

  /** Whether the clock was still running when the dump ended, so that its next edge would have come. */
  isCutShort({ steps, high, rest, period }: Domain): boolean {
    const { time } = this.machine;
    return steps > 0 && !this.isOff && ticksBetween(high, rest, time[0], time[1]) <= period;
  }

  /** Returns where the changes of the time that has not yet ended begin. */
  private run(records: Int32Array): number {
    const { isNotable, latest, machine } = this;
    const { time } = machine;
    let from = 0;
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      const tag = records[at];
      if (isNotable[tag - LOWEST_TAG] === 0) continue;
      if (tag >= 0) {
        latest[2 * tag] = records[at + 1];
        latest[2 * tag + 1] = records[at + 2];
        if (this.isReset[tag] === 1) this.resetMoved = true;
      } else if (tag === TAG_TIME) {
        const high = records[at + 2] >>> 0;
        const rest = (records[at + 1] >>> 0) + (this.fraction === 0 ? 0 : this.fraction / MILLIONTHS);
        if (this.started && (rest !== time[1] || high !== time[0])) {
          this.endTime(records, from, at, true);
          if (machine.stopped) return records.length;
          from = at + RECORD_WORDS;
        }
        time[0] = high;
        time[1] = rest;
        machine.words[Clock.lowWord >> 2] = records[at + 1];
        machine.words[Clock.highWord >> 2] = high;
        this.fraction = 0;
        this.started = true;
      } else if (tag === TAG_FRACTION) this.fraction = records[at + 1];
      else {
        this.isOff = tag === TAG_DUMP_OFF;
        this.wentOff ||= this.isOff;
      }
    }
    return from;
  }

  /** Keeps the changes of a time that goes on in the next batch. */
  private hold(records: Int32Array, from: number): void {
    for (let at = from; at < records.length; at += RECORD_WORDS) {
      const slot = records[at];
      if (slot < 0) continue;
      this.latest[2 * slot] = records[at + 1];
      this.latest[2 * slot + 1] = records[at + 2];
      this.held.add(slot);
    }
  }

  private valuesSoFar(): Int32Array {
    const values = this.machine.values.slice();
    for (const slot of this.held) values.set(this.latest.subarray(2 * slot, 2 * slot + 2), 2 * slot);
    return values;
  }

  private endTime(records: Int32Array, from: number, to: number, stepsUnclocked: boolean): void {
    const { domains, unclocked, machine, latest } = this;
    const { values } = machine;
    for (let index = 0; index < unclocked.length; index++) unclocked[index].approach();
    if (this.wentOff) this.openGap();
    if (this.hasGap && !this.isOff && !this.followsGaps) {
      this.needsGaps = machine.stopped = true;
      return;
    }
    for (let index = 0; index < domains.length && !this.isOff; index++) {
      const { edge } = domains[index];
      if (isEdge(edge, values, latest)) this.step(domains[index]);
    }
    if (from === 0) this.applyHeld();
    this.apply(records, from, to);
    if (this.resetMoved && !this.isOff) this.glance();
    if (stepsUnclocked && !this.isOff) for (let index = 0; index < unclocked.length; index++) unclocked[index].arrive();
    if (machine.rowsAreDue) this.onRowsDue();
    this.moment++;
  }

  private step(domain: Domain): void {
    const { members, steps, moment } = domain;
    const { time } = this.machine;
    for (let index = 0; index < members.length; index++) members[index].edge(steps, moment);
    if (steps > 0) domain.period = ticksBetween(domain.high, domain.rest, time[0], time[1]);
    domain.steps++;
    domain.moment = this.moment;
    domain.high = time[0];
    domain.rest = time[1];
  }

  private apply(records: Int32Array, from: number, to: number): void {
    const { values } = this.machine;
    const { classOf, changedAt } = this.readers;
    const { moment } = this;
    for (let at = from; at < to; at += RECORD_WORDS) {
      const slot = records[at];
      if (slot < 0) continue;
      values[2 * slot] = records[at + 1];
      values[2 * slot + 1] = records[at + 2];
      changedAt[classOf[slot]] = moment;
    }
  }

  private applyHeld(): void {
    const { latest, readers } = this;
    const { values } = this.machine;
    for (const slot of this.held) {
      values[2 * slot] = latest[2 * slot];
      values[2 * slot + 1] = latest[2 * slot + 1];
      readers.changedAt[readers.classOf[slot]] = this.moment;
    }
    this.held.clear();
  }

  private glance(): void {
    this.resetMoved = false;
    for (const member of this.glancers) member.glance(this.moment);
  }

  private wakeAll(): void {
    for (const { members, steps } of this.domains) for (const member of members) member.wake(steps);
  }

  private openGap(): void {
    this.wentOff = false;
    this.hasGap = true;
    this.wakeAll();
    for (const { members } of this.domains) for (const { instance } of members) instance.openGap();
    for (const member of this.unclocked) member.openGap();
  }
}
