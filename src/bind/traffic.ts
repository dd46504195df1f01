// Listens to a dump's changes on behalf of the questions that names leave open. A question is heard until its answer
// can no longer change, so that it is judged on the whole dump, yet an ordinary bus costs nothing after its start.
import { append } from "../base/index.js";
import { type Bindable, type Wire, wireWidth } from "./binding.js";

export const UNKNOWN = -1;

/** Only a signal's lowest word is heard. */
const HEARD_BITS = 32;

/** What has been heard of one wire. */
export class Trace {
  /** `UNKNOWN`, or the value of its lowest bits. */
  level = UNKNOWN;
  /** The level before the present time. */
  before = UNKNOWN;
  /** The first level that was known. */
  first = UNKNOWN;
  /** It has been known, and then unknown. */
  wasLost = false;
  wasHigh = false;
  rises = 0;
  lastRise = Number.NEGATIVE_INFINITY;
  /** Equal for wires that agree from each one's first 1 on, since copies may start unknown for different times. */
  signature = 0;
  /** The open questions that it wakes, and the number of those that need it at all. */
  wakes: Question[] = [];
  listeners = 0;
  /** The number of the last time at which it changed. */
  changedIn = -1;

  constructor(
    readonly shift: number,
    readonly mask: number,
    readonly flip: number,
  ) {}

  /** Its bits lie beyond those that are heard. */
  get isDeaf(): boolean {
    return this.shift >= HEARD_BITS;
  }

  get rose(): boolean {
    return this.before === 0 && this.level > 0;
  }

  get fell(): boolean {
    return this.before > 0 && this.level === 0;
  }

  /** It went from one known level to another. */
  get moved(): boolean {
    return this.before !== this.level && this.before !== UNKNOWN && this.level !== UNKNOWN;
  }

  levelIn(value: number, unknown: number): number {
    return (unknown >>> this.shift) & this.mask ? UNKNOWN : (((value >>> this.shift) ^ this.flip) & this.mask) >>> 0;
  }

  /** Takes stock once all the changes of a time are in. */
  commit(time: number): void {
    if (this.first === UNKNOWN) this.first = this.level;
    else if (this.level === UNKNOWN) this.wasLost = true;
    if (this.level > 0) this.wasHigh = true;
    if (this.wasHigh)
      this.signature = (Math.imul(this.signature, 0x9e3779b1) + Math.imul(time | 0, 31) + this.level) | 0;
    if (!this.rose) return;
    this.rises++;
    this.lastRise = time;
  }
}

/** Something that is learnt from the traffic. */
interface Question {
  readonly wokenBy: readonly Trace[];
  readonly reads: readonly Trace[];
  /** Called after each time at which a trace that wakes it has changed. Returns whether it is still open. */
  readonly step: (time: number) => boolean;
  isOpen: boolean;
  wokenAt: number;
}

export class Traffic<S extends Bindable<S>> {
  /** The signals whose changes are wanted. */
  readonly watched: S[] = [];
  /** How many times have had changes. */
  moments = 0;
  private readonly bySignal = new Map<S, Trace[]>();
  private readonly byIndex: Trace[][] = [];
  private readonly changed: Trace[] = [];
  private readonly samplers: (() => void)[] = [];
  private time = Number.NaN;

  trace({ signal, select, inverted }: Wire<S>): Trace {
    const shift = select?.offset ?? 0;
    const mask = -1 >>> (HEARD_BITS - Math.min(wireWidth({ signal, select }), HEARD_BITS));
    const flip = inverted ? -1 : 0;
    let trace = this.bySignal
      .get(signal)
      ?.find((each) => each.shift === shift && each.mask === mask && each.flip === flip);
    if (trace) return trace;
    trace = new Trace(shift, mask, flip);
    append(this.bySignal, signal, trace);
    return trace;
  }

  /** Opens a question, and returns a way to close it. It may also read `others`, whose changes do not wake it. */
  ask(wokenBy: readonly Trace[], others: readonly Trace[], step: Question["step"]): () => void {
    const question = { wokenBy, reads: [...wokenBy, ...others], step, isOpen: true, wokenAt: -1 };
    for (const trace of wokenBy) trace.wakes.push(question);
    for (const trace of question.reads) trace.listeners++;
    return () => this.close(question);
  }

  /**
   * Opens a question about what a clock's edges see: the `before` of each trace. A run of edges that all see the
   * same makes one step, so an idle bus costs nothing.
   */
  askOnEdges(clock: Trace, traces: readonly Trace[], step: (edges: number) => boolean): void {
    let [seen, isOpen] = [0, true];
    const sample = (): boolean => {
      if (isOpen && clock.rises > seen) isOpen = step(clock.rises - seen);
      seen = clock.rises;
      return isOpen;
    };
    this.ask(traces, [clock], sample);
    this.samplers.push(sample);
  }

  /** Lists the signals to watch, once all questions are asked. */
  start(): void {
    for (const [signal, traces] of this.bySignal) {
      const heard = traces.filter((trace) => trace.listeners > 0 && !trace.isDeaf);
      if (heard.length === 0) continue;
      this.watched.push(signal);
      this.byIndex.push(heard);
    }
  }

  /** Takes a change of `watched[index]`. Returns false if no more are wanted. */
  change(index: number, time: number, value: number, unknown: number): boolean {
    if (time !== this.time) {
      this.advance();
      this.time = time;
    }
    let isWanted = false;
    const traces = this.byIndex[index];
    for (let at = 0; at < traces.length; at++) {
      const trace = traces[at];
      if (trace.listeners === 0) continue;
      isWanted = true;
      const level = trace.levelIn(value, unknown);
      if (level === trace.level) continue;
      if (trace.changedIn !== this.moments) this.changed.push(trace);
      trace.changedIn = this.moments;
      trace.level = level;
    }
    return isWanted;
  }

  /** Brings every question up to date. */
  flush(): void {
    this.advance();
    for (const sample of this.samplers) sample();
  }

  private advance(): void {
    const { changed, time } = this;
    if (changed.length === 0) return;
    const moment = ++this.moments;
    const moved = changed.filter(({ level, before }) => level !== before);
    for (let index = 0; index < moved.length; index++) moved[index].commit(time);
    for (let index = 0; index < moved.length; index++) {
      const { wakes } = moved[index];
      for (let at = 0; at < wakes.length; at++) {
        const question = wakes[at];
        if (question.wokenAt === moment) continue;
        question.wokenAt = moment;
        if (!question.step(time)) this.close(question);
      }
    }
    for (let index = 0; index < moved.length; index++) moved[index].before = moved[index].level;
    changed.length = 0;
  }

  private close(question: Question): void {
    if (!question.isOpen) return;
    question.isOpen = false;
    for (const trace of question.wokenBy) trace.wakes = trace.wakes.filter((other) => other !== question);
    for (const trace of question.reads) trace.listeners--;
  }
}
