// Any number of transactions of one diagram at once. Each is copied into the rule's cells to take its step.
import { Head } from "../kernel/addresses.js";
import { Outcome } from "../kernel/layout.js";
import type { RuleCode } from "../kernel/rule-code.js";
import { type Sleeper, WakeHeap } from "./heap.js";
import type { Linked } from "./machine.js";
import type { Cells } from "./transaction.js";

/** Up to this many transactions are simply stepped one by one. */
const MOST_LOOSE = 24;
const MOST_OPEN_BYTES = 96 * 2 ** 20;
const TRANSACTION_OVERHEAD_BYTES = 200;

interface Member extends Sleeper {
  /** Its registers, then its timers and stamps. One that has not been set is NaN. */
  readonly cells: number[];
  serial: number;
  group: Member[] | undefined;
  indexInGroup: number;
}

/**
 * Those with equal registers, and timers on the same side of every threshold, act alike, so they form a group of
 * which one is tried on each step. A member leaves when the group would move, or when one of its timers crosses a
 * threshold.
 */
export class Overlapping {
  open = 0;
  readonly mostOpen: number;
  private readonly code: RuleCode;
  private readonly run: Linked;
  private readonly loose: Member[] = [];
  private looseInOrder = true;
  private readonly spare: Member[] = [];
  private readonly groups = new Map<string, Member[]>();
  private readonly sleepers = new WakeHeap<Member>();
  private readonly blank: number[];
  private serial = 0;
  /** A transaction that took this step keeps a new one from beginning. */
  private isBlocked = false;

  /** `ended` hears of each that passes or fails, while it is in the cells. */
  constructor(
    private readonly place: Cells,
    private readonly ended: (outcome: number) => void,
  ) {
    const { code, machine } = place;
    this.code = code;
    this.run = machine.link(code.loneAdvance);
    const length = code.registerWords + code.doubles;
    this.blank = Array.from({ length }, (_, cell) => (cell < code.registerWords ? 0 : Number.NaN));
    this.mostOpen = Math.floor(MOST_OPEN_BYTES / (TRANSACTION_OVERHEAD_BYTES + 8 * length));
  }

  /** Advances those that are open and then, if `begin`, starts one unless they block it. */
  step(begin: boolean): void {
    this.isBlocked = false;
    if (this.groups.size > 0) this.releaseMovers();
    this.sortLoose();
    const { loose } = this;
    let kept = 0;
    let outcomes: number = Outcome.unchanged;
    for (let index = 0, old = loose.length; index < old || (index === old && begin && !this.isBlocked); index++) {
      const member = index < old ? loose[index] : this.newMember();
      this.load(member.cells);
      const outcome = this.advance(member.cells);
      outcomes |= outcome;
      if (outcome === Outcome.moved) this.save(member.cells);
      if (outcome < Outcome.passed) loose[kept++] = member;
      else {
        this.open--;
        this.ended(outcome);
        this.spare.push(member);
      }
    }
    while (loose.length > kept) loose.pop();
    // The last few of a long backlog join the rest once they stand still.
    const stragglers = outcomes === Outcome.unchanged && this.groups.size > 0;
    if (kept > MOST_LOOSE || stragglers) for (let member = loose.pop(); member; member = loose.pop()) this.file(member);
  }

  clear(): void {
    this.releaseAll();
    this.loose.length = 0;
    this.open = 0;
  }

  /** Puts each in the cells, oldest first, for as long as `visit` returns true. */
  visit(visit: () => boolean): void {
    this.releaseAll();
    this.sortLoose();
    for (const { cells } of this.loose) {
      this.load(cells);
      if (!visit()) return;
    }
  }

  /** The earliest deadline of any, if it is no later than `horizon`; otherwise some later time. */
  deadline(horizon: number): number {
    const { machine, base } = this.place;
    const [at, lower] = [(base + Head.deadline) >> 3, machine.link(this.code.deadline)];
    machine.doubles[at] = Infinity;
    const include = ({ cells }: Member): void => {
      this.load(cells);
      lower(base);
    };
    this.loose.forEach(include);
    // Each deadline is a threshold, so no sleeper has one before it wakes.
    for (
      let first = this.sleepers.first;
      first && first.wake <= Math.min(machine.doubles[at], horizon);
      first = this.sleepers.first
    ) {
      this.release(first);
      include(first);
    }
    return machine.doubles[at];
  }

  shiftTimers(shift: (time: number) => number): void {
    const { registerWords, timersAt, stampsAt } = this.code;
    this.releaseAll();
    for (const { cells } of this.loose)
      for (let cell = registerWords; cell < registerWords + (stampsAt - timersAt) / 8; cell++)
        cells[cell] = shift(cells[cell]);
  }

  private get now(): number {
    return this.place.machine.doubles[(this.place.base + this.code.nowAt) >> 3];
  }

  private load(cells: readonly number[]): void {
    const { machine, base } = this.place;
    const { registersAt, registerWords, timersAt } = this.code;
    const wordsAt = (base + registersAt) >> 2;
    const doublesAt = ((base + timersAt) >> 3) - registerWords;
    for (let cell = 0; cell < registerWords; cell++) machine.words[wordsAt + cell] = cells[cell];
    for (let cell = registerWords; cell < cells.length; cell++) machine.doubles[doublesAt + cell] = cells[cell];
  }

  private save(cells: number[]): void {
    const { machine, base } = this.place;
    const { registersAt, registerWords, timersAt } = this.code;
    const wordsAt = (base + registersAt) >> 2;
    const doublesAt = ((base + timersAt) >> 3) - registerWords;
    for (let cell = 0; cell < registerWords; cell++) cells[cell] = machine.words[wordsAt + cell];
    for (let cell = registerWords; cell < cells.length; cell++) cells[cell] = machine.doubles[doublesAt + cell];
  }

  /** Steps the transaction in the cells, which was `before`. A timer or a stamp is set only as a label is placed. */
  private advance(before: readonly number[]): number {
    const { machine, base } = this.place;
    const { registersAt, registerWords, outcomeAt } = this.code;
    this.run(base);
    const answer = machine.words[(base + outcomeAt) >> 2];
    if (answer & Outcome.blocks) this.isBlocked = true;
    if (answer & Outcome.mask) return answer & Outcome.mask;
    for (let cell = 0; cell < registerWords; cell++)
      if (before[cell] !== machine.words[((base + registersAt) >> 2) + cell]) return Outcome.moved;
    return Outcome.unchanged;
  }

  private newMember(): Member {
    const { blank } = this;
    const member = this.spare.pop() ?? {
      cells: blank.slice(),
      serial: 0,
      group: undefined,
      indexInGroup: 0,
      wake: 0,
      position: 0,
    };
    for (let cell = 0; cell < blank.length; cell++) member.cells[cell] = blank[cell];
    member.serial = this.serial++;
    this.open++;
    return member;
  }

  private sortLoose(): void {
    if (!this.looseInOrder) this.loose.sort((a, b) => a.serial - b.serial);
    this.looseInOrder = true;
  }

  private file(member: Member): void {
    const { now } = this;
    let key = "";
    for (let cell = 0; cell < this.code.registerWords; cell++) key += `${member.cells[cell]} `;
    member.wake = Infinity;
    for (const { timer, amount } of this.code.thresholds) {
      const due = member.cells[this.code.registerWords + timer] + amount;
      key += due <= now ? "y" : "n";
      if (due > now) member.wake = Math.min(member.wake, due);
    }
    member.group = this.groups.get(key);
    if (!member.group) {
      member.group = [];
      this.groups.set(key, member.group);
    }
    member.indexInGroup = member.group.push(member) - 1;
    this.sleepers.add(member);
  }

  private release(member: Member): void {
    const last = member.group?.pop();
    if (member.group && last && last !== member) {
      member.group[member.indexInGroup] = last;
      last.indexInGroup = member.indexInGroup;
    }
    this.sleepers.remove(member);
    this.loose.push(member);
    this.looseInOrder = false;
  }

  private releaseMovers(): void {
    for (let first = this.sleepers.first; first && first.wake <= this.now; first = this.sleepers.first)
      this.release(first);
    this.groups.forEach(this.releaseIfMoving);
  }

  private readonly releaseIfMoving = (group: Member[], key: string): void => {
    if (group.length > 0) {
      this.load(group[0].cells);
      if (this.advance(group[0].cells) === Outcome.unchanged) return;
    }
    while (group.length > 0) this.release(group[group.length - 1]);
    this.groups.delete(key);
  };

  private releaseAll(): void {
    for (let first = this.sleepers.first; first; first = this.sleepers.first) this.release(first);
    this.groups.clear();
  }
}
