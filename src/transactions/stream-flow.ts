// A flow between two streams: what leaves must be what entered, in order. The sides are compared token by token, so
// their widths and their clocks may differ.
import { counted, InputError } from "../base/index.js";
import type { Assembler, Moment } from "./assemblers.js";
import { BeatQueue, MOST_QUEUE_BYTES } from "./beat-queue.js";
import { Decoder, decodeInOrder } from "./decoder.js";
import type { FlowRequest } from "./names.js";
import type { SampledBus } from "./probe.js";
import { ABSENT, type Field, layoutsOf } from "./rows.js";
import { type Fault, Score, type Scoreboard, type ScoreSettings } from "./scoreboard.js";

/** How far ahead to look for the word that came out, to tell a loss from a change. */
const LOOKAHEAD = 256;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** A field beside the data that both sides have, such as an ID. */
interface Sideband {
  readonly name: string;
  readonly input: Field;
  readonly output: Field;
  /** The output has had a 1 in it. Many designs tie off what they do not carry, which is no failure. */
  isCarried: boolean;
  /** Its first difference while it was not known to be carried. */
  fault?: Fault;
}

function queueOf(sampled: SampledBus, ignored: readonly string[]): BeatQueue {
  const [layout] = layoutsOf(sampled);
  const { name } = sampled;
  if (!layout.beat?.rdata.bits) throw new InputError(`no data signal of ${name} was found; name it with --map`);
  return new BeatQueue(name, layout, layout.beat, ignored);
}

function sidebandsOf(input: BeatQueue, output: BeatQueue, ignored: readonly string[]): Sideband[] {
  const fieldsOf = ({ row, layout }: BeatQueue): Map<string, Field> =>
    new Map([
      ["id", row.id],
      ["dest", row.dest],
      ...row.extras.map((field) => [layout.read.extras[field.index].name, field] as const),
    ]);
  const [inputs, outputs] = [fieldsOf(input), fieldsOf(output)];
  const known = ["strobes", "last", ...new Set([...inputs.keys(), ...outputs.keys()])];
  const stray = ignored.find((name) => !known.includes(name));
  if (stray !== undefined)
    throw new InputError(`there is no field ${stray} to ignore; choose from ${known.join(", ")}`);
  return [...inputs].flatMap(([name, field]) => {
    const other = outputs.get(name);
    // No protocol says what becomes of a field of the user's own when the width changes.
    const isKept =
      name === "id" || name === "dest" || (input.data.bits === output.data.bits && field.bits === other?.bits);
    return other?.bits && field.bits && isKept && !ignored.includes(name)
      ? { name, input: field, output: other, isCarried: false }
      : [];
  });
}

/** The widest lane, of at most 32 bits, into which both sides and their strobes divide. */
function laneBitsOf(input: BeatQueue, output: BeatQueue): number {
  const [from, to] = [input.data.bits, output.data.bits];
  const common = [from, to, input.strobedBits, output.strobedBits].reduce(gcd);
  if (common % 8 === 0) return 8;
  if (from % to !== 0 && to % from !== 0) {
    throw new InputError(
      `${input.name} carries ${from} bits and ${output.name} ${to}, which are not whole bytes, nor is one a multiple of the other; name the data with --map`,
    );
  }
  let bits = Math.min(common, 32);
  while (common % bits !== 0) bits--;
  return bits;
}

export class StreamFlow implements Scoreboard {
  private readonly score: Score;
  private readonly from: Decoder;
  private readonly to: Decoder;
  private readonly input: BeatQueue;
  private readonly output: BeatQueue;
  private readonly sidebands: readonly Sideband[];
  private uncarried: readonly Sideband[];
  /** Pairs of places in an input row and an output row. If all are equal, so are the beats. */
  private readonly sameWords: Int32Array;
  private readonly allowDrops: boolean;
  /** Where the output's cursor stood when the input's head last moved, to go back to if the head was dropped. */
  private headLane = 0;
  private dropped = 0;
  /** Of the frames that were taken for dropped, the mismatch of the one that was most like what came out. */
  private nearest: { readonly reach: number; describe: () => Fault } | undefined;
  /** After a failure the sides are out of step, until a reset. */
  private stoppedAt: number | undefined;
  private isGivenUp = false;

  constructor([from, to]: readonly SampledBus[], request: FlowRequest, settings: ScoreSettings) {
    const { ignore = [] } = request;
    const [input, output] = [queueOf(from, ignore), queueOf(to, ignore)];
    const laneBits = laneBitsOf(input, output);
    for (const queue of [input, output]) queue.cutInto(laneBits);
    [this.input, this.output] = [input, output];
    this.score = new Score(settings);
    this.allowDrops = request.allowDrops ?? false;
    this.uncarried = this.sidebands = sidebandsOf(input, output, ignore);

    const pairs = [
      [input.data, output.data],
      [input.strobes, output.strobes],
      ...this.sidebands.map((each) => [each.input, each.output]),
    ];
    if (this.isFramed) pairs.push([input.last, output.last]);
    const places = ([a, b]: Field[]): number[] =>
      Array.from({ length: 2 * a.words }, (_, word) => [a.at + word, b.at + word]).flat();
    this.sameWords = Int32Array.from(pairs.every(([a, b]) => a.bits === b.bits) ? pairs.flatMap(places) : []);

    const decoder = (sampled: SampledBus, take: Assembler["take"]): Decoder =>
      new Decoder(sampled, {
        beats: { take, cut: () => {}, underWay: () => [] },
        ended: () => {},
        reset: (begins) => begins && this.empty(),
        dumpedOff: () => this.empty(),
      });
    this.from = decoder(from, (row, rows, at, now) => row.kind === "beat" && this.enter(rows, at, now));
    this.to = decoder(to, (row, rows, at, now) => row.kind === "beat" && this.leave(rows, at, now));
  }

  get hasFailed(): boolean {
    return this.score.failed > 0;
  }

  take(rows: readonly Int32Array[]): void {
    if (!this.isGivenUp) decodeInOrder(this.from, rows[0], this.to, rows[1]);
  }

  finish(time: number): Score {
    const { score, input } = this;
    if (!this.isGivenUp) {
      for (const decoder of [this.from, this.to]) decoder.advance(time + 1);
      if (this.stoppedAt === undefined) this.match();
    }
    if (this.stoppedAt === undefined) score.open = input.tail - input.head;
    else score.notes.push(`not followed beyond ${score.time(this.stoppedAt)}, where the two sides fell out of step`);
    if (score.open > 0) score.notes.push(`${counted(score.open, "transfer")} still inside at the end`);
    if (this.dropped > 0)
      score.notes.push(`${counted(this.dropped, input.last.bits > 0 ? "frame" : "transfer")} dropped`);
    if (input.last.bits > 0 !== this.output.last.bits > 0)
      score.notes.push("only one side marks the ends of frames, so they are not compared");
    for (const { name, fault } of this.uncarried)
      if (fault) score.notes.push(`${name} is not carried: it never leaves as other than 0`);
    return score;
  }

  private get isFramed(): boolean {
    return this.input.last.bits > 0 && this.output.last.bits > 0;
  }

  private empty(): void {
    if (this.stoppedAt === undefined) this.score.aborted += this.input.tail - this.input.head;
    this.input.clear();
    this.output.clear();
    this.headLane = 0;
    this.nearest = this.stoppedAt = undefined;
  }

  private push(queue: BeatQueue, rows: Int32Array, at: number, now: Moment, mayVanish: boolean): boolean {
    if (this.stoppedAt !== undefined || this.isGivenUp) return false;
    // An interface may declare a `last` that nothing drives.
    if (queue.tail === 0 && queue.last.bits > 0 && rows[at + queue.last.at + queue.last.words] !== 0)
      queue.last = ABSENT;
    if (queue.push(rows, at, now.time, mayVanish)) return true;
    this.isGivenUp = true;
    const reason = `${queue.tail - queue.head} transfers are inside, which fill the ${MOST_QUEUE_BYTES / 2 ** 20} MiB kept for them`;
    this.score.giveUp(reason, now.time, "check that the flow names the right two buses");
    return false;
  }

  private enter(rows: Int32Array, at: number, now: Moment): void {
    if (this.push(this.input, rows, at, now, this.to.inReset) && this.output.index < this.output.tail) this.match();
  }

  private leave(rows: Int32Array, at: number, now: Moment): void {
    if (this.from.inReset || !this.push(this.output, rows, at, now, false)) return;
    for (let index = 0; index < this.uncarried.length; index++) {
      const { output } = this.uncarried[index];
      let ones = 0;
      for (let word = at + output.at; word < at + output.at + output.words; word++)
        ones |= rows[word] & ~rows[word + output.words];
      if (ones !== 0) this.carry(this.uncarried[index--]);
    }
    if (this.stoppedAt === undefined) this.match();
  }

  private carry(sideband: Sideband): void {
    const { fault } = sideband;
    sideband.isCarried = true;
    this.uncarried = this.uncarried.filter((each) => each !== sideband);
    if (fault) this.fail(() => fault);
  }

  /** Compares tokens for as long as both sides have one. */
  private match(): void {
    const { input, output } = this;
    for (;;) {
      if (input.lane === 0 && output.lane === 0 && this.score.compared && this.areBeatsEqual()) {
        output.index++;
        this.passInputBeat();
        if (output.index === output.tail) return;
        continue;
      }
      const { isFramed } = this;
      while (input.index < input.tail && !input.seek(isFramed)) this.passInputBeat();
      while (output.index < output.tail && !output.seek(isFramed)) output.nextBeat();
      if (output.index === output.tail) return;
      if (input.index === input.tail) {
        this.starve();
        return;
      }
      if (this.areTokensEqual()) {
        input.lane++;
        output.lane++;
      } else if (this.isPadding()) {
        output.lane = output.lanes;
      } else if (!this.dropHead()) {
        return;
      }
    }
  }

  private areBeatsEqual(): boolean {
    const { input, output, sameWords } = this;
    if (sameWords.length === 0 || input.index === input.tail || output.index === output.tail) return false;
    const from = input.at(input.index);
    const to = output.at(output.index);
    let difference = 0;
    for (let pair = 0; pair < sameWords.length; pair += 2)
      difference |= input.rows[from + sameWords[pair]] ^ output.rows[to + sameWords[pair + 1]];
    return difference === 0;
  }

  private passInputBeat(): void {
    const { input, output } = this;
    input.lane = 0;
    if (this.allowDrops && !input.endsFrame(input.index)) {
      input.index++;
      return;
    }
    this.score.passed += ++input.index - input.head;
    input.head = input.index;
    output.head = output.index;
    this.headLane = output.lane;
    this.nearest = undefined;
  }

  /** A bit that entered unknown may leave as anything. */
  private areTokensEqual(): boolean {
    const { input, output } = this;
    const inputEnds = input.lane === input.lanes;
    const outputEnds = output.lane === output.lanes;
    if (inputEnds || outputEnds) return inputEnds && outputEnds;
    const differs = input.laneOf(input.index, input.lane, 0) ^ output.laneOf(output.index, output.lane, 0);
    const unknown = output.laneOf(output.index, output.lane, 1);
    if (((differs | unknown) & ~input.laneOf(input.index, input.lane, 1)) !== 0) return false;
    this.score.compared = true;
    for (let index = 0; index < this.sidebands.length; index++) {
      const sideband = this.sidebands[index];
      if (!this.differsIn(sideband, input.index, output.index)) continue;
      if (sideband.isCarried) return false;
      sideband.fault ??= this.sidebandFault(sideband, input.index, output.index);
    }
    return true;
  }

  private differsIn({ input: from, output: to }: Sideband, inputIndex: number, outputIndex: number): boolean {
    const { input, output } = this;
    const a = input.at(inputIndex) + from.at;
    const b = output.at(outputIndex) + to.at;
    for (let word = 0, bits = Math.min(from.bits, to.bits); bits > 0; word++, bits -= 32) {
      const differs = (input.rows[a + word] ^ output.rows[b + word]) | output.rows[b + to.words + word];
      if ((differs & ~input.rows[a + from.words + word] & (bits < 32 ? (1 << bits) - 1 : -1)) !== 0) return true;
    }
    return false;
  }

  /** A wider output with no strobes has to fill up the last beat of a frame. */
  private isPadding(): boolean {
    const { input, output } = this;
    const mustPad = output.strobes.bits === 0 && (input.lanes % output.lanes !== 0 || input.strobes.bits > 0);
    return mustPad && input.lane === input.lanes && output.lane > 0 && output.endsFrame(output.index);
  }

  /** After a mismatch: takes the oldest frame for dropped if it may be, and otherwise fails. */
  private dropHead(): boolean {
    const { input, output } = this;
    const [inputIndex, inputLane, outputIndex, outputLane] = [input.index, input.lane, output.index, output.lane];
    const reach = outputIndex * (output.lanes + 1) + outputLane;
    if (!this.nearest || reach > this.nearest.reach) {
      this.nearest = { reach, describe: () => this.mismatch(inputIndex, inputLane, outputIndex, outputLane) };
    }
    let end = input.head;
    if (this.allowDrops) while (end < input.tail && !input.endsFrame(end)) end++;
    if (end === input.tail || !(this.allowDrops || input.rows[input.at(end)] === 1)) {
      this.fail(this.nearest.describe);
      return false;
    }
    if (this.allowDrops) this.dropped++;
    else this.score.aborted++;
    input.head = input.index = end + 1;
    input.lane = 0;
    output.index = output.head;
    output.lane = this.headLane;
    return true;
  }

  /** Something came out with nothing inside. An adapter may hand on the parts of a word before it takes that word. */
  private starve(): void {
    const { input, output, nearest, score } = this;
    if (this.from.offersBeat && output.tail - output.index <= input.lanes + 1) {
      // The beats that it speaks of may not be kept until the word is taken.
      const fault = nearest?.describe();
      if (nearest && fault) nearest.describe = () => fault;
      return;
    }
    const extra = (): Fault => {
      const [time, seen] = [output.timeOf(output.index), output.text(output.index)];
      const previous = input.head - 1;
      const isRepeat = previous >= 0 && input.text(previous) === seen;
      const cause = isRepeat ? `; it entered only once, at ${score.time(input.timeOf(previous))}` : "";
      const message = `${seen} left ${output.name} ${isRepeat ? "again " : ""}at ${score.time(time)}, when nothing from ${input.name} was inside${cause}`;
      const start = isRepeat ? input.timeOf(previous) : time;
      return {
        kind: "extra",
        start,
        time,
        message,
        expected: "nothing",
        seen,
        request: output.record(output.index),
        before: output.recordsBefore(output.index),
      };
    };
    this.fail(nearest?.describe ?? extra);
  }

  private fail(describe: () => Fault): void {
    this.score.fail(describe, this.from.isStale || this.to.isStale);
    this.stoppedAt = this.to.now.time;
  }

  private fault(
    inputIndex: number,
    outputIndex: number,
    words: Pick<Fault, "kind" | "message" | "expected" | "seen">,
  ): Fault {
    const { input, output } = this;
    const [start, time] = [input.timeOf(inputIndex), output.timeOf(outputIndex)];
    return {
      ...words,
      start: Math.min(start, time),
      time,
      request: input.record(inputIndex),
      before: input.recordsBefore(inputIndex),
    };
  }

  private entered(index: number): string {
    const { input } = this;
    return `${input.text(index)} entered ${input.name} at ${this.score.time(input.timeOf(index))} as transfer ${index + 1}`;
  }

  private left(index: number): string {
    return `left ${this.output.name} at ${this.score.time(this.output.timeOf(index))}`;
  }

  private sidebandFault({ name, input: from, output: to }: Sideband, inputIndex: number, outputIndex: number): Fault {
    const [expected, seen] = [this.input.text(inputIndex, from), this.output.text(outputIndex, to)];
    const message = `${this.entered(inputIndex)} with ${name} ${expected}, and ${this.left(outputIndex)} with ${name} ${seen}; if the design may change it, add --ignore ${name}`;
    return this.fault(inputIndex, outputIndex, { kind: "changed", message, expected, seen });
  }

  private mismatch(inputIndex: number, inputLane: number, outputIndex: number, outputLane: number): Fault {
    const { input, output, score } = this;
    const [inputEnds, outputEnds] = [inputLane === input.lanes, outputLane === output.lanes];
    const [entered, left] = [this.entered(inputIndex), this.left(outputIndex)];
    const drops = this.allowDrops ? "; no later frame is what came out, either" : "";
    const told = (kind: Fault["kind"], expected: string, seen: string, message: string): Fault =>
      this.fault(inputIndex, outputIndex, { kind, expected, seen, message: message + drops });
    const [word, outcome] = [input.text(inputIndex), output.text(outputIndex)];
    if (inputEnds) {
      return told(
        "extra",
        "the frame's end",
        outcome,
        `${entered} and ended its frame, but the frame went on: ${outcome} ${left}`,
      );
    }
    if (outputEnds) {
      return told(
        "lost",
        word,
        "the frame's end",
        `${entered}, but its frame ended without all of it, when ${outcome} ${left}`,
      );
    }
    const [due, given] = [input.laneText(inputIndex, inputLane), output.laneText(outputIndex, outputLane)];
    const sideband =
      due === given && this.sidebands.find((each) => each.isCarried && this.differsIn(each, inputIndex, outputIndex));
    if (sideband && (word === outcome || input.lanes !== output.lanes))
      return this.sidebandFault(sideband, inputIndex, outputIndex);
    if (input.lanes !== output.lanes || inputLane !== outputLane) {
      const whole = output.lanes > 1 ? `, in lane ${outputLane} of ${outcome}` : "";
      return told(
        "changed",
        due,
        given,
        `${entered}; in place of its lane ${inputLane}, ${due}, ${given} ${left}${whole}`,
      );
    }
    if (inputIndex > 0 && input.text(inputIndex - 1) === outcome) {
      return told(
        "extra",
        word,
        outcome,
        `${entered}; in its place the word before it, ${outcome}, ${left} a second time`,
      );
    }
    for (let later = inputIndex + 1; later < Math.min(input.tail, inputIndex + LOOKAHEAD); later++) {
      if (input.text(later) !== outcome) continue;
      return told(
        "lost",
        word,
        outcome,
        `${entered} and was lost or overtaken: in its place ${outcome} ${left}, which had entered at ${score.time(input.timeOf(later))}`,
      );
    }
    return told("changed", word, outcome, `${entered}; in its place ${outcome} ${left}`);
  }
}
