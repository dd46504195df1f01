// The memory that compiled code runs in, and what everything that works on one dump has in common.
import { cached, InputError, PAGE_BYTES } from "../../base/index.js";
import { Clock } from "../kernel/addresses.js";
import { Event } from "../kernel/layout.js";
import type { Slots } from "./slots.js";
import { timeText } from "./times.js";
import { History } from "./waveforms.js";

/** Compiled code, called with the address of an instance. */
export type Linked = (base: number) => void;

export interface Listener {
  tell(event: number, index: number, word: number): void;
}

/** How failures are dealt with, and how time is told. */
export interface Policy {
  readonly trace: string;
  /** The length of a tick in words, if the dump gives it. */
  readonly timescale: string | undefined;
  /** Femtoseconds in a tick, assumed if the dump does not say. */
  readonly tick: bigint;
  readonly maxFailures: number;
  readonly failFast: boolean;
  readonly onFailure?: (bus: string, time: string) => void;
}

const MOST_WAVEFORMS = 200;
const MOST_BYTES = 2 ** 30;
/** Code that reads part of a signal may look one slot past its end. */
const SPARE_BYTES = 8;

function newMemory(bytes: number, besides: number, trace: string): WebAssembly.Memory {
  if (bytes > MOST_BYTES)
    throw new InputError(
      `${trace}: the diagrams would keep ${Math.ceil(bytes / 2 ** 20)} MB of history; the limit is 1024`,
    );
  try {
    return new WebAssembly.Memory({ initial: Math.ceil((bytes + besides) / PAGE_BYTES) });
  } catch {
    const cure = "raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 and later)";
    throw new InputError(`no room for the checker, as WebAssembly reserves 10 GB of addresses; ${cure}`);
  }
}

export class Machine {
  readonly memory: WebAssembly.Memory;
  /** The kernels' steps. The stepper's compiler keeps the first place for itself. */
  readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 1 });
  /** All of the memory, three ways. This is a `Buffer`, typed so that the library's declarations need none of Node's. */
  readonly bytes: Uint8Array & { compare(other: Uint8Array, ...bounds: number[]): number };
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  /** Two words for each slot. They lack the changes of the present time until its clocked steps are taken. */
  readonly values: Int32Array;
  /** The present time: its high half, and the rest. */
  readonly time: Float64Array;
  readonly history: History;
  /** By its address, what hears an instance's kernel. */
  readonly listeners = new Map<number, Listener>();
  /** Takes an instance's step, at which the timers' time is `now`. The stepper sets it. */
  step: (base: number, now: number) => void = () => {};
  waveformsLeft = MOST_WAVEFORMS;
  /** Steps are being taken after the dump's last edge. */
  isPastEnd = false;
  private used: number;
  private answer: number[] = [];
  private readonly imports: WebAssembly.Imports;
  private readonly linked = new Map<WebAssembly.Module, Linked>();

  /** `reserved` is the sum of what will be reserved, each in whole doubles. */
  constructor(
    readonly slots: Slots,
    readonly policy: Policy,
    reserved: number,
  ) {
    this.used = Clock.values + 8 * slots.count + SPARE_BYTES;
    const memory = newMemory(this.used + reserved, History.bytesFor(slots), policy.trace);
    this.memory = memory;
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.doubles = new Float64Array(memory.buffer);
    this.time = this.doubles.subarray(Clock.high / 8, Clock.rest / 8 + 1);
    this.values = new Int32Array(memory.buffer, Clock.values, 2 * slots.count);
    this.values.set(slots.unknownValues());
    this.history = new History(slots, this.values, this.reserve(History.bytesFor(slots)));
    const tell = (event: number, index: number, word: number): void => {
      if (event === Event.word) this.answer.push(word);
      else this.listeners.get(this.words[Clock.running >> 2])?.tell(event, index, word);
    };
    this.imports = { host: { memory, tell } };
  }

  get timeText(): string {
    return timeText(this.time[0], this.time[1]);
  }

  /** There is no need to read on. */
  get stopped(): boolean {
    return this.flag(Clock.stopped);
  }

  set stopped(value: boolean) {
    this.setFlag(Clock.stopped, value);
  }

  flag(at: number): boolean {
    return this.words[at >> 2] !== 0;
  }

  setFlag(at: number, value: boolean): void {
    this.words[at >> 2] = value ? 1 : 0;
  }

  /** Returns the address of this many bytes, rounded up to whole doubles. */
  reserve(bytes: number): number {
    const at = this.used;
    this.used += 8 * Math.ceil(bytes / 8);
    return at;
  }

  link(module: WebAssembly.Module): Linked {
    return cached(this.linked, module, () => new WebAssembly.Instance(module, this.imports).exports.run as Linked);
  }

  /** The words that a routine tells. */
  ask(module: WebAssembly.Module, base: number): number[] {
    this.answer = [];
    this.link(module)(base);
    return this.answer;
  }
}
