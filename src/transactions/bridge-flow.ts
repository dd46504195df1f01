// A flow across a bridge: each byte that is written or read on one bus must be written or read on the other, with the
// same address and value. Bursts may be split, merged and resized, and either side may finish first, so each
// transaction is cut into words when it ends, and those wait in a table until the other side's come to match them.
import { counted, InputError } from "../base/index.js";
import { BridgeFaults } from "./bridge-faults.js";
import { Crossing, firstOpen, SharedAddresses, type Side, Waiting, Word } from "./bridge-words.js";
import { Decoder, decodeInOrder } from "./decoder.js";
import { type AddressRange, type FlowRequest, parseRange } from "./names.js";
import type { SampledBus } from "./probe.js";
import {
  addressReadings,
  ByteRange,
  type Fault,
  namesByteBelowAddress,
  Recent,
  Score,
  type Scoreboard,
  type ScoreSettings,
  TRIAL_TRANSACTIONS,
} from "./scoreboard.js";
import { Burst, bytesIn, lowestBit, Outcome, type Transaction, WordCursor } from "./transaction.js";

/** The words of 32 bits that may wait for their match, and the transactions that may wait to be judged. */
const MOST_WAITING = 262_144;

/** The bridge under one reading of each side's addresses. The near side is where requests come from. */
class BridgeModel {
  readonly score: Score;
  /** After a failure the sides are out of step, until a reset. */
  stoppedAt: number | undefined;
  private isGivenUp = false;
  private readonly cursors: readonly WordCursor[];
  private readonly range: ByteRange | undefined;
  /** The words of the far bus in one of the near bus. */
  private readonly farWords: number;
  private readonly addresses: SharedAddresses;
  private readonly faults: BridgeFaults;
  private readonly nearWrites: Waiting;
  private readonly farWrites: Waiting;
  private readonly nearReads: Waiting;
  private readonly farReads: Waiting;
  /** Reads of the near side that are done with, but may yet account for a read on the far side. */
  private spares: Crossing[] = [];
  /** The write of the near side that was matched last, and for each ID the one that was judged last. */
  private latestWrite: Crossing | undefined;
  private readonly judgedWrites = new Map<number, Crossing>();
  /** When a write with no strobes last failed on the far side. It has no word to be matched by. */
  private emptyFailure = -1;
  private unreportedFailures = 0;
  /** Whatever began before this overlaps a reset. */
  private resetUntil = -1;

  constructor(
    readonly near: Side,
    readonly far: Side,
    range: AddressRange | undefined,
    settings: ScoreSettings,
  ) {
    this.score = new Score(settings);
    this.cursors = [near, far].map((side) => new WordCursor(side.wordBytes > 1, side === far));
    this.farWords = Math.ceil(near.format.busBytes / far.format.busBytes);
    this.range = range && new ByteRange(range, near.wordBytes);
    this.addresses = new SharedAddresses(near, far, this.range?.bits ?? 64);
    this.faults = new BridgeFaults(near, far, this.addresses, this.score);
    [this.nearWrites, this.farWrites, this.nearReads, this.farReads] = [0, 1, 2, 3].map(
      () => new Waiting(this.addresses.lowMask),
    );
  }

  take(access: Transaction, isNear: boolean): void {
    if (this.stoppedAt !== undefined || this.isGivenUp || access.retried) return;
    const { write } = access.format;
    const isOptional = access.outcome !== Outcome.Complete || access.start < this.resetUntil || !access.addressKnown;
    const crossing = new Crossing(access, isOptional);
    const nearSide = write ? this.nearWrites : this.nearReads;
    const farSide = write ? this.farWrites : this.farReads;
    const own = isNear ? nearSide : farSide;
    const other = isNear ? farSide : nearSide;
    const cursor = this.cursors[isNear ? 0 : 1];
    let beat = -1;
    if (isNear && !write) crossing.spareReads = Math.max(access.beats, access.length) * this.farWords;
    for (cursor.begin(access); cursor.next(); ) {
      const mask = isNear && this.range ? this.range.maskOf(cursor) : cursor.mask;
      if (mask === 0) continue;
      if (isNear && !write && cursor.beat !== beat) this.claimReads(crossing, cursor);
      beat = cursor.beat;
      const word = new Word(crossing, cursor.beat, cursor.low, cursor.high, mask, cursor.value, cursor.unknown);
      this.match(word, other, isNear, true);
      if (word.open !== 0 && !write) this.match(word, other, isNear, false);
      if (word.open !== 0) own.add(word);
    }
    if (beat >= 0) own.push(crossing);
    else if (!isNear && access.failed) this.emptyFailure = access.end;
    if (own.size <= MOST_WAITING) return;
    this.isGivenUp = true;
    const reason = `more than ${MOST_WAITING} words and transactions of ${access.format.bus} await their match`;
    this.score.giveUp(reason, access.end, "check that the flow names the right two buses");
  }

  /** Judges all that nothing under way on the other side can change any more. */
  settle(): void {
    const { near, far, nearWrites, farWrites, nearReads, farReads } = this;
    for (let each = farWrites.first; each; each = farWrites.first) {
      if (each.unmatched > 0 && near.decoder.earliest(true) <= each.access.end) break;
      if (each.unmatched > 0 && !each.isOptional) this.failUnmatched(firstOpen(each), false);
      farWrites.shift();
    }
    for (let each = nearWrites.first; each && this.judgeWrite(each); each = nearWrites.first) nearWrites.shift();
    for (let each = nearReads.first; each; each = nearReads.first) {
      const isPlain = each.unmatched === 0 && !each.access.failed;
      if (!isPlain && far.decoder.earliest(false) <= each.access.end) break;
      this.judgeRead(each);
      nearReads.shift();
    }
    for (let each = farReads.first; each; each = farReads.first) {
      if (each.unmatched > 0 && near.decoder.earliest(false) <= each.access.end) break;
      if (each.unmatched > 0 && !each.isOptional) this.judgeFarRead(each);
      farReads.shift();
    }
    if (this.spares.length > 16) {
      const earliest = Math.min(far.decoder.earliest(false), ...farReads.crossings().map(({ access }) => access.start));
      this.spares = this.spares.filter(({ access }) => access.end >= earliest);
    }
  }

  /** `until` is when the reset ends, if it has. */
  reset(until: number): void {
    this.resetUntil = until;
    if (until < Infinity) return;
    if (this.stoppedAt === undefined)
      this.score.aborted += this.nearWrites.crossings().length + this.nearReads.crossings().length;
    for (const waiting of [this.nearWrites, this.farWrites, this.nearReads, this.farReads])
      while (waiting.first) waiting.shift();
    this.spares = [];
    this.judgedWrites.clear();
    this.latestWrite = this.stoppedAt = undefined;
  }

  finish(): Score {
    const { score, stoppedAt } = this;
    if (stoppedAt !== undefined)
      score.notes.push(`not followed beyond ${score.time(stoppedAt)}, where the two sides fell out of step`);
    for (const each of stoppedAt === undefined ? this.nearWrites.crossings() : []) {
      if (each.unmatched > 0) score.open++;
      else this.judgeWrite(each);
    }
    if (score.open > 0) score.notes.push(`${counted(score.open, "transaction")} still inside at the end`);
    if (this.unreportedFailures > 0) {
      score.notes.push(
        `${counted(this.unreportedFailures, "write")} failed on ${this.far.format.bus} only after being answered`,
      );
    }
    return score;
  }

  /** The bytes in which two words may be one access. What is unknown where it comes from may arrive as anything. */
  private commonBytes(near: Word, far: Word, alike: boolean): number {
    const asked = near.owner.access;
    const made = far.owner.access;
    if (!this.addresses.same(near, far) || made.end < asked.start) return 0;
    const differs = bytesIn(near.value ^ far.value);
    const both = near.open & far.open;
    if (asked.format.write)
      return both & (near.unknown | (far.owner.isOptional ? far.unknown : 0) | ~(differs | far.unknown));
    if (made.start > asked.end) return 0;
    if (near.beat >= asked.beats || far.beat >= made.beats) return both;
    const failed = made.beatFailed(far.beat);
    const differently = asked.beatFailed(near.beat) !== failed;
    if (differently) return alike ? 0 : both;
    return failed ? both : both & (far.unknown | ~(differs | near.unknown));
  }

  /** Matches the word's bytes with the oldest that fit. With `alike`, a read fits only if it failed or not as this did. */
  private match(word: Word, other: Waiting, isNear: boolean, alike: boolean): void {
    for (let each = other.near(word.low); each && word.open !== 0; each = each.next) {
      const near = isNear ? word : each;
      const far = isNear ? each : word;
      const common = this.commonBytes(near, far, alike);
      if (common === 0) continue;
      // Transactions with different IDs end in any order, so of two equal words the older need not be the right one.
      for (
        let twin = each.next;
        twin && near.owner.access.format.idBits + far.owner.access.format.idBits > 0;
        twin = twin.next
      ) {
        if (common & this.commonBytes(isNear ? word : twin, isNear ? twin : word, alike))
          each.isTwin = twin.isTwin = true;
      }
      word.open &= ~common;
      each.open &= ~common;
      if (each.open === 0) other.remove(each);
      this.link(near, far);
    }
  }

  private link(near: Word, far: Word): void {
    const crossing = near.owner;
    const asked = crossing.access;
    const made = far.owner.access;
    const { write } = asked.format;
    crossing.matched = true;
    if (made.beatFailed(far.beat) || far.owner.isOptional) {
      crossing.sameResponse ||= made.response === asked.response || far.owner.isOptional;
      if (!crossing.failedFar || made.end < crossing.failedFar.end) crossing.failedFar = made;
    }
    if (!write) {
      const isSeen = near.beat < asked.beats && far.beat < made.beats;
      if (isSeen && made.beatFailed(far.beat) && !asked.beatFailed(near.beat) && asked.format.hasResponse)
        this.failResponse(asked, made);
      crossing.lastFar = made;
      return;
    }
    if (near.isTwin || far.isTwin || crossing.isOptional || far.owner.isOptional) return;
    const { firstFar, lastFar } = crossing;
    // The beats of a fixed burst go to one address, so their order matters.
    const isShuffled = lastFar && (near.beat - crossing.lastBeat) * (made.sequence - lastFar.sequence) < 0;
    if (isShuffled && asked.burst === Burst.Fixed) this.fail(() => this.faults.shuffled(asked, made));
    crossing.lastBeat = near.beat;
    if (!firstFar || made.sequence < firstFar.sequence) crossing.firstFar = made;
    if (!lastFar || made.sequence > lastFar.sequence) crossing.lastFar = made;
    this.latestWrite = crossing;
  }

  /** Returns false if the write must wait: it has been answered, and may still be inside. */
  private judgeWrite(crossing: Crossing): boolean {
    const { access, firstFar } = crossing;
    if (crossing.unmatched > 0) {
      const earliest = this.far.decoder.earliest(true);
      if (access.failed || crossing.isOptional) return earliest > access.end && this.count(crossing);
      const later = this.latestWrite;
      const isAfter =
        later &&
        later.access.sequence > access.sequence &&
        (later.access.id === access.id || later.access.start > access.end);
      if (isAfter && later.firstFar && earliest > later.firstFar.start)
        this.failUnmatched(firstOpen(crossing), true, later.access);
      return false;
    }
    const earlier = this.judgedWrites.get(access.id);
    if (firstFar && earlier?.lastFar && firstFar.sequence < earlier.lastFar.sequence) {
      const { lastFar } = earlier;
      this.fail(() => this.faults.overtaken(earlier.access, lastFar, access));
    }
    if (firstFar) this.judgedWrites.set(access.id, crossing);
    if (!crossing.isOptional && access.format.hasResponse) this.judgeResponse(crossing);
    return this.count(crossing);
  }

  private judgeResponse({ access, failedFar, lastFar, sameResponse }: Crossing): void {
    const { responses, write } = access.format;
    if (!access.failed) {
      if (!failedFar?.failed) return;
      if (failedFar.end > access.end) this.unreportedFailures++;
      else this.failResponse(access, failedFar);
    } else if (failedFar) {
      if (!sameResponse && responses.join() === failedFar.format.responses.join()) this.failResponse(access, failedFar);
    } else if (
      lastFar &&
      (write ? this.emptyFailure < access.start : !(this.farWords > 1 && this.hasFailedRead(access)))
    ) {
      this.failResponse(access, lastFar);
    }
  }

  /** A wide read fails with any part of its word, even one that it does not name. */
  private hasFailedRead({ start }: Transaction): boolean {
    return this.far.recent.all().some(({ failed, end, format }) => failed && !format.write && end >= start);
  }

  private judgeRead(crossing: Crossing): void {
    const { access } = crossing;
    if (crossing.spareReads > 0) this.spares.push(crossing);
    if (crossing.isOptional) {
      this.count(crossing);
      return;
    }
    const word = crossing.words?.find(({ open, beat }) => open !== 0 && !access.beatFailed(beat));
    if (word) this.failUnmatched(word, true);
    else if (crossing.unmatched === 0 && access.failed) this.judgeResponse(crossing);
    if (this.nearWrites.first) this.checkOvertaking(access);
    this.count(crossing);
  }

  /** A read may not pass a write to the same bytes that was answered before it began. */
  private checkOvertaking(read: Transaction): void {
    const cursor = this.cursors[0];
    if (read.failed || this.far.decoder.earliest(true) <= read.end) return;
    for (cursor.begin(read); cursor.next(); ) {
      for (let word = this.nearWrites.near(cursor.low); word; word = word.next) {
        const { access, isOptional } = word.owner;
        const isDue = access.end < read.start && !access.failed && !isOptional;
        if (isDue && word.open & cursor.mask && this.addresses.same(word, cursor)) this.failUnmatched(word, true, read);
      }
    }
  }

  /**
   * Takes the cursor's beat for the cause of the oldest reads of its word. This is apart from the matching of values,
   * since a narrow read leaves bytes over that would serve its neighbour too.
   */
  private claimReads(crossing: Crossing, cursor: WordCursor): void {
    const bytes = Math.max(4, this.near.format.busBytes);
    for (let lane = 0; lane < bytes; lane += 4) {
      const low = (cursor.low & -bytes) + lane;
      for (let word = this.farReads.near(low); word; word = word.next) {
        if (word.low !== low && !this.addresses.same(word, { low, high: cursor.high })) continue;
        if (this.addresses.isAround(cursor, word)) this.claim(crossing, cursor.beat, word);
      }
    }
  }

  /** Returns false if the far side's read cannot be put down to this beat. */
  private claim(near: Crossing, beat: number, word: Word): boolean {
    const far = word.owner;
    if (far.caused?.[word.beat] || far.access.end < near.access.start || far.access.start > near.access.end)
      return false;
    const { size, format } = far.access;
    const lane = word.low + lowestBit(word.mask);
    const index = beat * this.farWords + ((lane >>> lowestBit(format.busBytes)) & (this.farWords - 1));
    const isWhole = size === format.busBytes && (format.strobeBits === 0 || !far.access.hasStrobes(word.beat));
    const bytes = isWhole ? -1 : word.mask << (word.low & (format.busBytes - 1));
    near.caused ??= [];
    if ((near.caused[index] ?? 0) & bytes) return false;
    near.caused[index] = (near.caused[index] ?? 0) | bytes;
    if (isWhole) near.spareReads--;
    far.caused ??= [];
    far.caused[word.beat] = -1;
    return true;
  }

  /** Each beat must have a cause, as a read may have an effect. */
  private judgeFarRead({ words = [] }: Crossing): void {
    for (let index = 0; index < words.length; index++) {
      const word = words[index];
      if (word.owner.caused?.[word.beat]) continue;
      const causes = (each: Crossing): boolean =>
        this.addresses.beatsAround(each.access, word).some((beat) => this.claim(each, beat, word));
      if (!this.spares.some(causes) && !this.nearReads.crossings().some(causes)) this.failUnmatched(word, false);
    }
  }

  private count({ access, isOptional, matched }: Crossing): true {
    if (this.stoppedAt !== undefined) return true;
    if (access.outcome === Outcome.Unfinished) this.score.open++;
    else if (isOptional) this.score.aborted++;
    else if (matched) this.score.passed++;
    this.score.compared = this.score.passed > 0;
    return true;
  }

  private fail(describe: () => Fault): void {
    const { near, far } = this;
    if (this.stoppedAt !== undefined) return;
    this.score.fail(describe, near.decoder.isStale || far.decoder.isStale);
    this.stoppedAt = Math.max(near.decoder.now.time, far.decoder.now.time);
  }

  private failResponse(asked: Transaction, made: Transaction): void {
    this.fail(() => this.faults.response(asked, made));
  }

  private failUnmatched(word: Word | undefined, isNear: boolean, later?: Transaction): void {
    if (!word) return;
    const [near, far] = word.owner.access.format.write
      ? [this.nearWrites, this.farWrites]
      : [this.nearReads, this.farReads];
    this.fail(() => this.faults.unmatched(word, isNear, isNear ? far : near, later));
  }
}

export class BridgeFlow implements Scoreboard {
  private readonly decoders: readonly Decoder[];
  /** Bytes on both sides first. */
  private models: BridgeModel[];
  private isUnsettled = false;
  private judged = 0;
  private readonly hadChoice: boolean;
  private readonly mayCountWords = [false, false];

  constructor(buses: readonly SampledBus[], request: FlowRequest, settings: ScoreSettings) {
    const recents = buses.map(() => new Recent());
    this.decoders = buses.map(
      (sampled, side) =>
        new Decoder(sampled, {
          ended: (access) => this.ended(access, side === 0, recents[side]),
          reset: () =>
            this.reset(this.decoders.some(({ inReset }) => inReset) ? Infinity : this.decoders[side].now.time),
          dumpedOff: () => {
            this.reset(Infinity);
            this.reset(this.decoders[side].now.time);
          },
        }),
    );
    const [nears, fars] = this.decoders.map((decoder, side) => {
      const formats = decoder.formats.filter(({ isAccess }) => isAccess);
      const format = formats.find(({ dataBits }) => dataBits > 0);
      if (!format) throw new InputError(`no data signal of ${buses[side].name} was found; name it with --map`);
      return addressReadings(format).map((inWords) => ({
        decoder,
        recent: recents[side],
        format,
        wordBytes: inWords ? format.busBytes : 1,
      }));
    });
    const range = request.range === undefined ? undefined : parseRange(request.range);
    this.models = nears.flatMap((near) => fars.map((far) => new BridgeModel(near, far, range, settings)));
    this.hadChoice = this.models.length > 1;
  }

  get hasFailed(): boolean {
    return this.models.every(({ score }) => score.failed > 0);
  }

  take(rows: readonly Int32Array[]): void {
    if (this.decoders.every(({ problem }) => problem === undefined))
      decodeInOrder(this.decoders[0], rows[0], this.decoders[1], rows[1], this.settle);
  }

  finish(time: number): Score {
    for (const decoder of this.decoders) decoder.finish(time);
    this.settle();
    const best = this.best();
    const score = best.finish();
    for (const { problem, now } of this.decoders) if (problem !== undefined) score.giveUp(problem, now.time);
    for (const { wordBytes, format } of this.hadChoice ? [best.near, best.far] : []) {
      if (wordBytes > 1) score.notes.push(`the addresses of ${format.bus} are taken to count words`);
    }
    return score;
  }

  private readonly settle = (): void => {
    const { models, decoders } = this;
    if (!this.isUnsettled || decoders[0].problem !== undefined || decoders[1].problem !== undefined) return;
    this.isUnsettled = false;
    for (let index = 0; index < models.length; index++)
      if (models[index].stoppedAt === undefined) models[index].settle();
  };

  private best(): BridgeModel {
    // Read as bytes, the addresses of two sides that both count words would agree whatever their lowest bits.
    const isBlind = ({ near, far }: BridgeModel): boolean =>
      near.wordBytes + far.wordBytes === 2 &&
      near.format.busBytes === far.format.busBytes &&
      this.mayCountWords.every(Boolean);
    const models = this.models.length === 4 ? this.models.filter((model) => !isBlind(model)) : this.models;
    return models.toSorted((a, b) => a.score.failed - b.score.failed || b.score.passed - a.score.passed)[0];
  }

  private reset(until: number): void {
    for (const model of this.models) model.reset(until);
  }

  private ended(access: Transaction, isNear: boolean, recent: Recent): void {
    const { models } = this;
    if (!access.format.isAccess) return;
    recent.add(access);
    if (models.length > 1 && namesByteBelowAddress(access)) this.mayCountWords[isNear ? 0 : 1] = true;
    for (let index = 0; index < models.length; index++) models[index].take(access, isNear);
    this.isUnsettled = true;
    if (++this.judged === TRIAL_TRANSACTIONS) this.models = [this.best()];
  }
}
