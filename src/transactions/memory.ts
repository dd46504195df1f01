// A memory: a read must return what was last written, byte by byte. A write is applied when it ends. A read is judged
// against that when it ends, and only if it differs, against the writes that overlapped it.
import { InputError } from "../base/index.js";
import { Decoder } from "./decoder.js";
import type { AddressRange } from "./names.js";
import type { SampledBus } from "./probe.js";
import { briefRecord, bytesText } from "./records.js";
import {
  addressReadings,
  addressText,
  ByteRange,
  type Fault,
  namesByteBelowAddress,
  Recent,
  Score,
  type Scoreboard,
  type ScoreSettings,
  TRIAL_TRANSACTIONS,
} from "./scoreboard.js";
import { BYTE_BITS, bytesIn, lowestBit, Outcome, type Transaction, WordCursor } from "./transaction.js";

/** Contents are kept in lines of 64 bytes, each of which takes 256 bytes here. */
const LINE_WORDS = 16;
const MOST_LINES = 2 ** 20;
/** The writes that may end during one read. */
const MOST_OVERLAPPING = 65_536;

// A word's state: three masks of its bytes, then a flag, then a digest of the ID of its last write. A byte that is
// neither EXACT nor one of SEVERAL values may hold anything.
const EXACT = 0;
const SEVERAL = 4;
const WRITTEN = 8;
/** Writes with different IDs overlapped on it. */
const RACED = 1 << 12;
const ID_SHIFT = 13;

const byteOf = (value: number, byte: number): number => (value >>> (8 * byte)) & 255;

/** The values that each of a word's bytes may hold, for the bytes that have several. Never changed once made. */
type Alternatives = readonly (readonly number[] | undefined)[];

/** What is known of each word that has been touched. A word is named by its index in the arrays. */
class Contents {
  values = new Int32Array(0);
  states = new Int32Array(0);
  /** When its last write ended or, if it has had none, when it was first read. */
  times = new Float64Array(0);
  readonly alternatives = new Map<number, Alternatives>();
  /** By the high half of the address, then by the line. */
  private readonly regions = new Map<number, Map<number, number>>();
  private region = new Map<number, number>();
  private high = 0;
  private line = -1;
  private lineAt = 0;
  private used = 0;

  constructor() {
    this.regions.set(0, this.region);
  }

  /** Below 0 if there is no room for another line. */
  indexOf(low: number, high: number): number {
    if (high !== this.high) {
      this.region = this.regions.get(high) ?? new Map();
      this.regions.set(high, this.region);
      this.high = high;
      this.line = -1;
    }
    if (low >>> 6 !== this.line) {
      const at = this.region.get(low >>> 6) ?? this.addLine(low >>> 6);
      if (at < 0) return -1;
      this.line = low >>> 6;
      this.lineAt = at;
    }
    return this.lineAt + ((low >> 2) & (LINE_WORDS - 1));
  }

  /** Makes these bytes hold exactly this. */
  set(index: number, mask: number, value: number): void {
    this.values[index] ^= (this.values[index] ^ value) & BYTE_BITS[mask];
    this.states[index] = (this.states[index] | (mask << EXACT)) & ~(mask << SEVERAL);
  }

  forget(index: number, mask: number): void {
    this.states[index] &= ~((mask << EXACT) | (mask << SEVERAL));
  }

  /** Lets these bytes hold this as well as what they might before. */
  widen(index: number, mask: number, value: number): void {
    const state = this.states[index];
    const choices = [0, 1, 2, 3].map((byte) => {
      const held = possibleValues(this.values[index], state, this.alternatives.get(index), byte);
      const added = held && (mask >> byte) & 1 ? [...new Set([...held, byteOf(value, byte)])] : held;
      return added && added.length > 1 ? added : undefined;
    });
    const several = choices.reduce((bits: number, each, byte) => (each ? bits | (1 << byte) : bits), 0);
    this.states[index] = (state & ~(several << EXACT)) | (several << SEVERAL);
    if (several !== 0) this.alternatives.set(index, choices);
  }

  private addLine(line: number): number {
    if (this.used === MOST_LINES * LINE_WORDS) return -1;
    if (this.used === this.values.length) {
      const { values, states, times } = this;
      const length = Math.max(1024, 2 * this.used);
      [this.values, this.states, this.times] = [
        new Int32Array(length),
        new Int32Array(length),
        new Float64Array(length),
      ];
      this.values.set(values);
      this.states.set(states);
      this.times.set(times);
    }
    this.region.set(line, this.used);
    this.used += LINE_WORDS;
    return this.used - LINE_WORDS;
  }
}

/** Undefined if the byte may hold anything. */
function possibleValues(
  value: number,
  state: number,
  alternatives: Alternatives | undefined,
  byte: number,
): readonly number[] | undefined {
  if ((state >> (EXACT + byte)) & 1) return [byteOf(value, byte)];
  return (state >> (SEVERAL + byte)) & 1 ? alternatives?.[byte] : undefined;
}

/** The bytes of what was read that a word in this state cannot have given. */
function impossibleBytes(
  read: SuspectWord,
  value: number,
  state: number,
  alternatives: Alternatives | undefined,
): number {
  let mask = 0;
  for (let byte = 0; byte < 4; byte++) {
    const held = possibleValues(value, state, alternatives, byte);
    if (held && ((read.unknown >> byte) & 1 || !held.includes(byteOf(read.value, byte)))) mask |= 1 << byte;
  }
  return mask;
}

/** A write that ended while a read was under way, with what it replaced: each word's index, value and state. */
interface Overwrite {
  readonly write: Transaction;
  readonly words: number[];
  alternatives: Map<number, Alternatives | undefined> | undefined;
}

/** A word of a read whose bytes in `wrong` nothing has explained so far. */
interface SuspectWord {
  readonly index: number;
  readonly low: number;
  readonly high: number;
  readonly mask: number;
  readonly value: number;
  readonly unknown: number;
  wrong: number;
  readonly held: {
    readonly value: number;
    readonly state: number;
    readonly time: number;
    readonly alternatives?: Alternatives;
  };
}

interface Suspect {
  readonly read: Transaction;
  readonly words: readonly SuspectWord[];
  readonly before: Fault["before"];
}

/** The memory under one reading of its addresses. */
class MemoryModel {
  readonly score: Score;
  suspects: Suspect[] = [];
  isGivenUp = false;
  private contents = new Contents();
  private overwrites: Overwrite[] = [];
  private trimAt = 16;
  private readonly word: WordCursor;
  private readonly range: ByteRange | undefined;

  /** `wordBytes` is what one address stands for. */
  constructor(
    private readonly decoder: Decoder,
    private readonly recent: Recent,
    readonly wordBytes: number,
    range: AddressRange | undefined,
    settings: ScoreSettings,
  ) {
    this.score = new Score(settings);
    this.word = new WordCursor(wordBytes > 1);
    this.range = range && new ByteRange(range, wordBytes);
  }

  take(access: Transaction): void {
    if (this.isGivenUp) return;
    if (access.outcome === Outcome.Aborted) this.score.aborted++;
    if (access.outcome === Outcome.Unfinished) this.score.open++;
    if (!access.addressKnown) {
      if (access.format.write) this.forgetAll();
    } else if (access.format.write) {
      this.write(access);
    } else if (!access.retried) {
      this.read(access);
    }
  }

  forgetAll(): void {
    this.contents = new Contents();
    this.overwrites = [];
    this.suspects = [];
  }

  /** Fails the reads that no write is left to explain. */
  settle(): void {
    const earliest = this.decoder.earliest(true);
    this.suspects = this.suspects.filter(({ read, words, before }) => {
      const word = words.find(({ wrong }) => wrong !== 0);
      if (word && earliest <= read.end) return true;
      if (word) this.score.fail(() => ({ ...this.describe(read, word), before }), this.decoder.mayMispair);
      else this.score.passed++;
      return false;
    });
  }

  /** The next word of the access in the range, as its index. Below 0 when there is none. */
  private nextWord(): number {
    const { word, range } = this;
    while (word.next()) {
      if (range) word.mask = range.maskOf(word);
      if (word.mask === 0) continue;
      const index = this.contents.indexOf(word.low, word.high);
      if (index < 0)
        this.giveUp(
          `more than ${(MOST_LINES * LINE_WORDS * 4) / 2 ** 20} MiB of it are used`,
          "give it a range of addresses",
        );
      return index;
    }
    return -1;
  }

  private giveUp(reason: string, cure?: string): void {
    this.isGivenUp = true;
    this.score.giveUp(reason, this.decoder.now.time, cure);
  }

  private write(write: Transaction): void {
    const { word, contents } = this;
    const isCertain = write.outcome === Outcome.Complete && !write.failed && !write.retried;
    const id = (write.id ^ (write.id >>> (32 - ID_SHIFT))) << ID_SHIFT;
    const overwrite = this.keepOverwrite(write);
    word.begin(write);
    for (let index = this.nextWord(); index >= 0; index = this.nextWord()) {
      const { mask, value } = word;
      const state = contents.states[index];
      const unknown = write.atomic ? mask : word.unknown & mask;
      if (overwrite) {
        overwrite.words.push(index, contents.values[index], state);
        if (state & (15 << SEVERAL)) {
          overwrite.alternatives ??= new Map();
          overwrite.alternatives.set(overwrite.words.length - 3, contents.alternatives.get(index));
        }
      }
      // Of two writes that overlap and have different IDs, either may be the later.
      const races = contents.times[index] >= write.start && ((state ^ id) & -RACED) !== 0;
      const doubtful = !isCertain ? mask : races ? mask & (state >> WRITTEN) : 0;
      contents.set(index, mask & ~doubtful, value);
      if (doubtful !== 0) contents.widen(index, doubtful, value);
      if (unknown !== 0) contents.forget(index, unknown);
      contents.states[index] = (contents.states[index] & (RACED - 1)) | (mask << WRITTEN) | (races ? RACED : 0) | id;
      contents.times[index] = write.end;
      if (this.suspects.length > 0) this.explain(write, index, unknown);
    }
  }

  private keepOverwrite(write: Transaction): Overwrite | undefined {
    const earliest = this.decoder.earliest(false);
    if (this.overwrites.length >= this.trimAt) {
      this.overwrites = this.overwrites.filter((each) => each.write.end >= earliest);
      this.trimAt = 16 + 2 * this.overwrites.length;
      if (this.overwrites.length > MOST_OVERLAPPING)
        this.giveUp(`a read has been under way during more than ${MOST_OVERLAPPING} writes`);
    }
    if (earliest === Infinity && write.outcome === Outcome.Complete) return undefined;
    const overwrite = { write, words: [], alternatives: undefined };
    this.overwrites.push(overwrite);
    return overwrite;
  }

  /** A read that has ended may have seen this write, which was under way then. */
  private explain(write: Transaction, index: number, unknown: number): void {
    const { mask, value } = this.word;
    for (const { read, words } of this.suspects) {
      for (const suspect of words) {
        if (suspect.index !== index || write.start > read.end) continue;
        suspect.wrong &= ~(unknown | (mask & ~bytesIn(value ^ suspect.value) & ~suspect.unknown));
      }
    }
  }

  private read(read: Transaction): void {
    const { word, contents } = this;
    if (read.outcome !== Outcome.Complete) return;
    let known = 0;
    let suspects: SuspectWord[] | undefined;
    word.begin(read);
    for (let index = this.nextWord(); index >= 0; index = this.nextWord()) {
      if (read.beatFailed(word.beat)) continue;
      const { mask } = word;
      const state = contents.states[index];
      known |= ((state >> EXACT) | (state >> SEVERAL)) & mask;
      if (((bytesIn(word.value ^ contents.values[index]) | word.unknown | ~(state >> EXACT)) & mask) === 0) continue;
      const suspect = this.examine(read, index);
      if (suspect) suspects = [...(suspects ?? []), suspect];
    }
    if (known === 0) return;
    this.score.compared = true;
    if (suspects) this.suspects.push({ read, words: suspects, before: this.recent.before(read) });
    else this.score.passed++;
  }

  /** Looks closer at a word that is not simply what the memory holds. Learns from it, or returns it as a suspect. */
  private examine(read: Transaction, index: number): SuspectWord | undefined {
    const { contents } = this;
    const { low, high, mask, value, unknown } = this.word;
    const state = contents.states[index];
    const time = contents.times[index];
    if ((((state >> EXACT) | (state >> SEVERAL)) & mask) !== 0) {
      const held = { value: contents.values[index], state, time, alternatives: contents.alternatives.get(index) };
      const suspect: SuspectWord = { index, low, high, mask, value, unknown, wrong: 0, held };
      suspect.wrong = mask & impossibleBytes(suspect, held.value, state, held.alternatives);
      if (suspect.wrong !== 0) {
        if (time >= read.start) this.explainByOlder(read, suspect);
        return suspect.wrong === 0 ? undefined : suspect;
      }
    }
    const isWritten = (state & (15 << WRITTEN)) !== 0;
    if ((isWritten && time >= read.start) || this.mayBeWritten(low)) return undefined;
    contents.set(index, mask & ~unknown, value);
    if (!isWritten) contents.times[index] = read.end;
    return undefined;
  }

  /** The read may have seen what a write replaced that ended during it. */
  private explainByOlder(read: Transaction, suspect: SuspectWord): void {
    for (const { write, words, alternatives } of this.overwrites) {
      // In a pipeline such as AHB's, a read's request goes with the data of the write before it, and comes after it.
      if (write.end < read.start || (write.end === read.start && read.format.sharesOrder)) continue;
      for (let at = 0; at < words.length; at += 3) {
        if (words[at] === suspect.index)
          suspect.wrong &= impossibleBytes(suspect, words[at + 1], words[at + 2], alternatives?.get(at));
      }
    }
  }

  /** Whether a write that is under way lies near this address, so that a read shows nothing lasting. */
  private mayBeWritten(low: number): boolean {
    if (this.decoder.earliest(true) === Infinity) return false;
    return this.decoder.underWay().some(({ format, addressKnown, addressLow, length, size }) => {
      const distance = Math.abs((Math.imul(addressLow, this.wordBytes) - low) | 0);
      return format.write && (!addressKnown || distance < length * size + format.busBytes + 4);
    });
  }

  private describe(read: Transaction, word: SuspectWord): Fault {
    const { score } = this;
    const { value, state, time, alternatives } = word.held;
    const byte = lowestBit(word.wrong);
    const isExact = (word.wrong & ~(state >> EXACT)) === 0;
    const mask = isExact ? word.mask & (state >> EXACT) : 1 << byte;
    const choices = isExact
      ? [value]
      : (possibleValues(value, state, alternatives, byte) ?? []).map((each) => each << (8 * byte));
    const expected = choices.map((each) => bytesText({ value: each, unknown: 0, mask })).join(" or ");
    const seen = bytesText({ ...word, mask });
    const history =
      ((state >> WRITTEN) & word.wrong) !== 0
        ? `it holds ${expected}, and was last written at ${score.time(time)}`
        : `it has not been written, and gave ${expected} before`;
    const address = addressText(word.low, word.high, mask, this.wordBytes);
    const message = `a read of ${address} on ${read.format.bus} returned ${seen} at ${score.time(read.end)}, but ${history}`;
    return { kind: "stale", start: read.start, time: read.end, message, expected, seen, request: briefRecord(read) };
  }
}

export class Memory implements Scoreboard {
  private readonly decoder: Decoder;
  private readonly recent = new Recent();
  /** By bytes first. */
  private models: MemoryModel[];
  private judged = 0;
  private mayCountWords = false;
  private resets = 0;

  constructor([sampled]: readonly SampledBus[], range: AddressRange | undefined, settings: ScoreSettings) {
    const forgetAll = (): void => {
      for (const model of this.models) {
        model.settle();
        model.forgetAll();
      }
    };
    this.decoder = new Decoder(sampled, {
      ended: (access) => this.ended(access),
      reset: (begins) => {
        if (begins && this.judged > 0) this.resets++;
        if (begins) forgetAll();
      },
      dumpedOff: forgetAll,
    });
    const format = this.decoder.formats.find(({ isAccess, write }) => isAccess && !write);
    if (!format?.addressBits || !format.dataBits) {
      throw new InputError(`${sampled.name} is no memory: it has no reads with an address and data`);
    }
    // With neither sizes nor strobes, an address within a word can hardly mean a byte, whatever the protocol says.
    const lacksBytes = this.decoder.formats.every(({ hasSize, strobeBits }) => !hasSize && strobeBits === 0);
    const readings =
      lacksBytes && format.addressUnit === "bytes" && format.busBytes > 1 ? [false, true] : addressReadings(format);
    this.models = readings.map(
      (inWords) => new MemoryModel(this.decoder, this.recent, inWords ? format.busBytes : 1, range, settings),
    );
  }

  get hasFailed(): boolean {
    return this.models.every(({ score }) => score.failed > 0);
  }

  take([rows]: readonly Int32Array[]): void {
    for (let at = 0; at < rows.length; ) {
      at = this.decoder.decode(rows, at);
      const { models } = this;
      for (let index = 0; index < models.length; index++) if (models[index].suspects.length > 0) models[index].settle();
    }
  }

  finish(time: number): Score {
    const { decoder } = this;
    decoder.finish(time);
    for (const model of this.models) model.settle();
    const hadChoice = this.models.length > 1;
    const { score, wordBytes } = this.best();
    if (decoder.problem !== undefined) score.giveUp(decoder.problem, decoder.now.time);
    if (wordBytes > 1 && (hadChoice || this.mayCountWords)) score.notes.push("its addresses are taken to count words");
    if (this.resets > 0) score.notes.push("what it held before a reset is not expected after it");
    return score;
  }

  private best(): MemoryModel {
    const [first, second] = this.models;
    return second && this.mayCountWords && second.score.failed <= first.score.failed ? second : first;
  }

  private ended(access: Transaction): void {
    const { models } = this;
    if (!access.format.isAccess) return;
    for (let index = 0; index < models.length; index++) models[index].take(access);
    this.recent.add(access);
    if (models.length > 1) {
      this.mayCountWords ||= namesByteBelowAddress(access);
      if (this.judged === TRIAL_TRANSACTIONS) this.models = [this.best()];
    }
    this.judged++;
  }
}
