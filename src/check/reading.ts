// Goes through a dump's records, a second time if need be, and lets the search for buses listen to them.
import { statSync } from "node:fs";
import { InputError } from "../base/index.js";
import { BusSearch, type Findings, type Selection } from "../bind/index.js";
import {
  type ChangeSink,
  type Dump,
  type OpenOptions,
  openDump,
  RECORD_WORDS,
  type ReadOptions,
  type Scope,
  type Signal,
  TAG_TIME,
} from "../trace/index.js";
import { LOWEST_TAG, Slots } from "./run/slots.js";
import { Spool } from "./spool.js";

/** Batches are cut to this while records are held back, so that few more are held than the search needs. */
const STRIDE_WORDS = RECORD_WORDS * 8192;
const MOST_HELD_WORDS = RECORD_WORDS * 2 ** 20;

/** Finds what is to be checked in a dump, and tells the search of the changes that it asks to hear. */
export class Survey {
  readonly search: BusSearch<Signal>;
  readonly slots: Slots;
  /** The search has heard something since it last settled. */
  hasNews = false;
  heardSlots = 0;
  /** For each slot: the indices of the watched signals in it that are still heard. */
  private readonly hearers: (number[] | undefined)[];
  /** For each tag, from the lowest on. */
  private readonly isHeard: Uint8Array;
  private time = 0;

  constructor(dump: Dump, selections: readonly Selection[]) {
    const identity = ({ pieces }: Signal): string => pieces.map((piece) => piece?.id).join(" ");
    this.search = new BusSearch({ name: dump.path, root: dump.root, identity }, selections);
    this.slots = new Slots(dump.path, this.search.signals);
    this.hearers = new Array(this.slots.count).fill(undefined);
    this.isHeard = new Uint8Array(this.slots.count - LOWEST_TAG);
    for (const [index, signal] of this.search.watched.entries()) {
      const slot = this.slots.lowest(signal);
      if (slot < 0) continue;
      if (!this.hearers[slot]) this.heardSlots++;
      this.isHeard[slot - LOWEST_TAG] = 1;
      this.hearers[slot] = [...(this.hearers[slot] ?? []), index];
    }
  }

  get isListening(): boolean {
    return this.heardSlots > 0;
  }

  settle(): Findings<Signal> {
    this.hasNews = false;
    return this.search.settle();
  }

  /** A byte for each slot, which is 1 if it is still heard. */
  get heard(): Uint8Array {
    return this.isHeard.subarray(-LOWEST_TAG);
  }

  /** `isQuiet` says that no slot that is heard changes in them. */
  hear(records: Int32Array, isQuiet = false): void {
    if (this.heardSlots === 0) return;
    const { isHeard } = this;
    let timed = 0;
    for (let at = isQuiet ? records.length : 0; at < records.length; at += RECORD_WORDS) {
      if (isHeard[records[at] - LOWEST_TAG] === 0) continue;
      this.findTime(records, timed, at);
      timed = at;
      this.tell(records[at], records[at + 1] >>> 0, records[at + 2]);
    }
    this.findTime(records, timed, records.length);
  }

  /** Looks back for the time, since on a long dump nearly no change is heard and nearly no time is needed. */
  private findTime(records: Int32Array, from: number, to: number): void {
    let at = to - RECORD_WORDS;
    while (at >= from && records[at] !== TAG_TIME) at -= RECORD_WORDS;
    if (at >= from) this.time = (records[at + 2] >>> 0) * 2 ** 32 + (records[at + 1] >>> 0);
  }

  private tell(slot: number, value: number, unknown: number): void {
    const indices = this.hearers[slot] as number[];
    this.hasNews = true;
    for (let at = indices.length - 1; at >= 0; at--)
      if (!this.search.change(indices[at], this.time, value, unknown)) indices.splice(at, 1);
    if (indices.length > 0) return;
    this.isHeard[slot - LOWEST_TAG] = 0;
    this.heardSlots--;
  }
}

/** What finds a signal in another opening of the same file. */
export interface SignalAddress {
  readonly scopes: readonly string[];
  readonly name: string;
  readonly width: number;
}

export function addressOf({ scope, name, width }: Signal): SignalAddress {
  const scopes: string[] = [];
  for (let inner = scope; inner.parent; inner = inner.parent) scopes.unshift(inner.name);
  return { scopes, name, width };
}

export function signalAt({ path, root }: Dump, { scopes, name, width }: SignalAddress): Signal {
  const signal = scopes.reduce((outer: Scope | undefined, inner) => outer?.scopes.get(inner), root)?.signals.get(name);
  if (signal?.width !== width) throw new InputError(`${path}: the file changed while it was being read`);
  return signal;
}

/** A file is read again. A pipe's records are spooled for as long as they may be needed again. */
export class Reading {
  readonly isFile: boolean;
  private readonly spool = new Spool();
  /** The opening that was read last, which knows how the dump ends. */
  latest: Dump;
  private keptWords = 0;
  private isHolding = true;

  constructor(
    private readonly dump: Dump,
    private readonly slots: Slots,
    private readonly options: OpenOptions & ReadOptions,
  ) {
    this.latest = dump;
    this.isFile =
      dump.path !== "-" &&
      !dump.path.startsWith("/dev/") &&
      statSync(dump.path, { throwIfNoEntry: false })?.isFile() === true;
  }

  get canRepeat(): boolean {
    return this.isFile || !this.spool.isLost;
  }

  get holdsEnough(): boolean {
    return this.keptWords >= MOST_HELD_WORDS;
  }

  first(sink: ChangeSink): Promise<void> {
    const take = (records: Int32Array): boolean => {
      let at = 0;
      for (; this.isHolding && at < records.length; at += STRIDE_WORDS)
        if (!sink(records.subarray(at, at + STRIDE_WORDS))) return false;
      return at >= records.length || sink(at === 0 ? records : records.subarray(at));
    };
    return this.dump.read(this.slots.channels, take, this.options);
  }

  /** Once a batch is not `needed`, none is kept any more. */
  keep(records: Int32Array, needed: boolean): void {
    this.keptWords += records.length;
    this.isHolding &&= needed;
    if (needed) this.spool.add(records);
    else this.spool.close();
  }

  replayHeld(sink: ChangeSink): void {
    this.isHolding = false;
    this.spool.replay(sink);
  }

  async repeat(sink: ChangeSink): Promise<void> {
    if (!this.spool.isLost && !this.isFile) return void this.spool.replay(sink);
    const { path } = this.dump;
    const dump = await openDump(path, this.options);
    try {
      const signals = this.slots.signals.map((old) => signalAt(dump, addressOf(old)));
      await dump.read(new Slots(path, signals).channels, sink, this.options);
      this.latest = dump;
    } finally {
      await dump.close();
    }
  }

  close(): void {
    this.spool.close();
  }
}
