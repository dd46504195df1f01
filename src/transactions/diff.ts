// Compares two dumps by their transactions. A protocol orders only those of one declaration and one ID, so each such
// sequence is compared by itself. The first dump's are spooled to a file, and the second's are matched against them.
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, fileError, InputError, sum, withScratchFolder } from "../base/index.js";
import type { TransactionRecord } from "../check/index.js";
import { Decoder } from "./decoder.js";
import type { BusProbe } from "./probe.js";
import { fieldsOf, hexText, recordOf } from "./records.js";
import { SHOWN_BEFORE } from "./scoreboard.js";
import { BYTE_BITS, Outcome, type Transaction, WordCursor } from "./transaction.js";
import { type BusOptions, type FoundBuses, readBuses, type Watcher } from "./watch.js";

export interface DiffOptions extends BusOptions {
  /** Fields of the protocol's own that may differ, such as `user`. */
  readonly ignore?: readonly string[];
}

/** One transaction in both dumps. */
export interface RecordPair {
  readonly a?: TransactionRecord;
  readonly b?: TransactionRecord;
}

export interface BusDiff {
  /** The bus's name in each dump. */
  readonly a: string;
  readonly b: string;
  readonly protocol: string;
  /** How many transactions it has in each. */
  readonly counts: { readonly a: number; readonly b: number };
  /** The first difference. It lacks a side if that dump has no such transaction. */
  readonly difference?: RecordPair & { readonly before: readonly RecordPair[] };
}

export interface DiffReport {
  readonly format: 1;
  /** `unknown`: nothing could be compared, or nothing differs but some traffic could not be. */
  readonly verdict: "same" | "different" | "unknown";
  readonly a: { readonly trace: string; readonly timescale?: string };
  readonly b: { readonly trace: string; readonly timescale?: string };
  /** Those that differ first, by the time of their difference. */
  readonly buses: readonly BusDiff[];
  /** What carried transactions and was not compared, and why. */
  readonly uncompared: readonly string[];
  readonly warnings: readonly string[];
}

/** This many characters of the first dump's transactions are kept in memory before they go to the file. */
const SPOOL_CHARACTERS = 8 * 2 ** 20;
/** Each sequence is read back in pieces of about this many. */
const PIECE_CHARACTERS = 2 ** 14;
const MOST_SEQUENCES = 65_536;
const SHOWN_BEATS = 256;
const DETAIL = { extras: true, responseStalls: false };

/** What is compared of a transaction, and what is shown of it. */
interface Entry {
  readonly content: string;
  readonly fields: readonly (readonly [string, string])[];
  readonly record: TransactionRecord;
}

const cursors = [new WordCursor(false), new WordCursor(true)];

/** Leaves out what means nothing: lanes that the access does not name, and the data of a read that failed. */
function accessContent(access: Transaction): string {
  const { format, words } = access;
  const word = cursors[Number(format.addressUnit !== "bytes")];
  let content = "";
  for (word.begin(access); word.next(); ) {
    const value =
      !format.write && access.beatFailed(word.beat)
        ? ""
        : `${word.value & BYTE_BITS[word.mask & ~word.unknown]}?${word.unknown}`;
    content += ` ${word.low}:${word.mask}=${value}/${format.write ? "" : words[(word.beat + 1) * format.stride - 1]}`;
  }
  return `${access.length} ${Math.max(0, access.response)}${content}`;
}

/** The kept bytes in their order, however they were cut into beats. */
function frameContent({ format, words, beats }: Transaction): string {
  const { dataBits, dataWords, strobeBits, stride } = format;
  const bytes = dataBits / 8;
  let content = "";
  for (let at = 0; at < beats * stride; at += stride) {
    const digits = hexText(words, at, at + dataWords, dataBits);
    if (dataBits % 8 !== 0 || dataBits === 0) content += digits;
    for (let byte = 0; dataBits % 8 === 0 && byte < bytes; byte++) {
      const strobe = Math.floor((byte * strobeBits) / bytes);
      const isKept = strobeBits === 0 || (words[at + 2 * dataWords + (strobe >> 5)] >>> strobe) & 1;
      if (isKept) content += digits.slice(digits.length - 2 * byte - 2, digits.length - 2 * byte);
    }
    if (words[at + stride - 1] !== 0) content += `/${words[at + stride - 1]} `;
  }
  return content;
}

function entryOf(transaction: Transaction, ignored: readonly string[]): Entry {
  const { format, addressKnown, addressHigh, addressLow, beats, failed } = transaction;
  const body = format.isAccess ? accessContent(transaction) : `${beats === 0 && failed} ${frameContent(transaction)}`;
  return {
    content: `${format.kind} ${addressKnown && `${addressHigh}.${addressLow}`} ${body}`,
    fields: fieldsOf(transaction).filter(([name]) => !ignored.includes(name)),
    record: recordOf(transaction, SHOWN_BEATS),
  };
}

const isUnfinished = ({ record }: Entry): boolean => record.end === undefined;

/** A frame that a dump cuts short is compared as far as it goes, and a field only where both dumps have it. */
function agree(a: Entry, b: Entry): boolean {
  const begins = (part: Entry, whole: Entry): boolean => isUnfinished(part) && whole.content.startsWith(part.content);
  if (begins(a, b) || begins(b, a)) return true;
  return (
    a.content === b.content &&
    a.fields.every(([name, value]) => b.fields.every((other) => other[0] !== name || other[1] === value))
  );
}

/** The first dump's transactions of one bus, declaration and ID. */
class Sequence {
  /** Lines of JSON: in the file, then not yet written, and those being read, last first. */
  readonly pieces: { readonly at: number; readonly length: number }[] = [];
  unwritten: string[] = [];
  reading: string[] = [];
  piecesRead = 0;
  recent: RecordPair[] = [];
  difference: BusDiff["difference"];
}

class Spool {
  private descriptor: number | undefined;
  private size = 0;
  private held = 0;
  private readonly holders = new Set<Sequence>();

  constructor(private readonly path: string) {}

  add(sequence: Sequence, entry: Entry): void {
    const line = JSON.stringify(entry);
    sequence.unwritten.push(line);
    this.holders.add(sequence);
    this.held += line.length;
    if (this.held > SPOOL_CHARACTERS) this.write();
  }

  next(sequence: Sequence): Entry | undefined {
    if (sequence.reading.length === 0) {
      const piece = sequence.pieces[sequence.piecesRead++];
      sequence.reading = (piece ? this.read(piece.at, piece.length) : sequence.unwritten.splice(0)).reverse();
    }
    const line = sequence.reading.pop();
    return line === undefined ? undefined : JSON.parse(line);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  private write(): void {
    try {
      this.descriptor ??= openSync(this.path, "w+");
      for (const sequence of this.holders) {
        let text = "";
        for (const [index, line] of sequence.unwritten.entries()) {
          text += text ? `\n${line}` : line;
          if (text.length < PIECE_CHARACTERS && index + 1 < sequence.unwritten.length) continue;
          const bytes = Buffer.from(text);
          writeFileSync(this.descriptor, bytes);
          sequence.pieces.push({ at: this.size, length: bytes.length });
          this.size += bytes.length;
          text = "";
        }
        sequence.unwritten = [];
      }
    } catch (error) {
      throw fileError(this.path, error);
    }
    this.holders.clear();
    this.held = 0;
  }

  private read(at: number, length: number): string[] {
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.descriptor ?? -1, bytes, 0, length, at);
    return bytes.toString().split("\n");
  }
}

/** One bus of one dump. */
class Side {
  count = 0;
  problem: string | undefined;
  readonly sequences = new Map<string, Sequence>();
  recent: RecordPair[] = [];
  partner: Side | undefined;
  readonly name: string;
  readonly protocol: string;

  /** `original` is the name of the bus that this one repeats, or its own. */
  constructor(
    readonly probe: BusProbe,
    readonly original: string,
  ) {
    ({ name: this.name, protocol: this.protocol } = probe.bus);
  }

  sequenceOf({ format, id, dest }: Transaction): Sequence | undefined {
    if (this.sequences.size > MOST_SEQUENCES) this.problem ??= `${this.name} has more than ${MOST_SEQUENCES} IDs`;
    return this.problem === undefined
      ? cached(this.sequences, `${format.declaration} ${id} ${dest}`, () => new Sequence())
      : undefined;
  }
}

/** Copies are taken too: a bus that repeats another in one dump may not in the other, which is a difference. */
function sidesOf(found: FoundBuses, { buses = [] }: DiffOptions): Side[] {
  const probes = buses.length > 0 ? buses.map((text) => found.named(text, DETAIL)) : found.probes(found.all, DETAIL);
  const distinct = new Map(probes.map((probe) => [probe.bus, probe]));
  return [...distinct].map(
    ([bus, probe]) => new Side(probe, (buses.length > 0 ? bus : (found.copies.get(bus) ?? bus)).name),
  );
}

/** What a reset or the end of a dump cuts short depends on timing. Of those, only the last frames are compared. */
function watchSides(sides: readonly Side[], take: (side: Side, transaction: Transaction) => void): Watcher {
  let decoders: Decoder[] = [];
  const ended = (side: Side, transaction: Transaction): void => {
    const { outcome, format, retried } = transaction;
    if (outcome === Outcome.Complete ? retried : outcome === Outcome.Aborted || !format.isFrame) return;
    side.count++;
    take(side, transaction);
  };
  return {
    probes: sides.map(({ probe }) => probe),
    begin(buses) {
      decoders = buses.map(
        (sampled, index) => new Decoder(sampled, { ended: (transaction) => ended(sides[index], transaction) }),
      );
    },
    take(rows) {
      for (const [index, decoder] of decoders.entries()) decoder.decodeAll(rows[index]);
      return true;
    },
    end(time) {
      for (const [index, decoder] of decoders.entries()) {
        decoder.finish(time);
        sides[index].problem ??= decoder.problem;
      }
    },
  };
}

/** How many parts of their paths two buses share, counting from the end, under the best of their names. */
function likeness(a: Side, b: Side): number {
  const namesOf = ({ probe: { bus } }: Side): string[][] =>
    [bus.name, ...bus.aliases].map((name) => name.toLowerCase().split(".").reverse());
  const shared = (x: string[], y: string[]): number => {
    const first = x.findIndex((part, index) => part !== y[index]);
    return first < 0 ? x.length : first;
  };
  const [own, others] = [namesOf(a), namesOf(b)];
  const best = Math.max(...own.flatMap((x) => others.map((y) => shared(x, y))));
  return best + shared(own[0], others[0]) / 1024;
}

/** Pairs buses of one protocol whose names end alike, the most alike first, and then any two that are the only ones left. */
function pairSides(first: readonly Side[], second: readonly Side[]): void {
  for (const side of first) side.partner = undefined;
  const pairs = first.flatMap((a) =>
    second.filter((b) => a.protocol === b.protocol).map((b) => ({ a, b, alike: likeness(a, b) })),
  );
  const isFree = ({ a, b }: (typeof pairs)[number]): boolean => !a.partner && !b.partner;
  for (const pair of pairs.filter(({ alike }) => alike > 0).sort((x, y) => y.alike - x.alike)) {
    if (isFree(pair)) [pair.a.partner, pair.b.partner] = [pair.b, pair.a];
  }
  const left = pairs.filter(
    (pair) =>
      isFree(pair) && !isCovered(pair.a, first) && !isCovered(pair.b, second) && [pair.a, pair.b].every(isOriginal),
  );
  for (const { a, b } of left) {
    if (left.filter((pair) => pair.a.protocol === a.protocol).length === 1) [a.partner, b.partner] = [b, a];
  }
}

const isOriginal = ({ name, original }: Side): boolean => name === original;

/** It, or another view of the same wires, has a partner. */
const isCovered = (side: Side, all: readonly Side[]): boolean =>
  all.some((each) => each.original === side.original && each.partner);

function compare(side: Side, transaction: Transaction, spool: Spool, ignored: readonly string[]): void {
  const sequence = side.partner?.sequenceOf(transaction);
  if (!sequence || sequence.difference) return;
  const [a, b] = [spool.next(sequence), entryOf(transaction, ignored)];
  const pair = { a: a?.record, b: b.record };
  if (a ? !agree(a, b) : !isUnfinished(b)) sequence.difference = { ...pair, before: side.recent };
  else for (const holder of [side, sequence]) holder.recent = [...holder.recent.slice(1 - SHOWN_BEFORE), pair];
}

/** Times are compared in femtoseconds, since the dumps' ticks may differ. */
function timeOf(difference: RecordPair | undefined, ticks: readonly bigint[]): number {
  if (!difference) return Number.MAX_VALUE;
  return difference.a ? Number(difference.a.start) * Number(ticks[0]) : Number(difference.b?.start) * Number(ticks[1]);
}

function firstDifference({ sequences }: Side, spool: Spool, ticks: readonly bigint[]): BusDiff["difference"] {
  const differences = [...sequences.values()].flatMap((sequence) => {
    const left = sequence.difference ? undefined : spool.next(sequence);
    return sequence.difference ?? (left && !isUnfinished(left) ? { a: left.record, before: sequence.recent } : []);
  });
  return differences.sort((x, y) => timeOf(x, ticks) - timeOf(y, ticks))[0];
}

async function diffWith(spool: Spool, paths: readonly string[], options: DiffOptions): Promise<DiffReport> {
  const { ignore = [], ...selection } = options;
  const [sides, dumps]: [Side[][], FoundBuses[]] = [[[], []], []];
  const first = await readBuses(paths[0], selection, (found) => {
    [dumps[0], sides[0]] = [found, sidesOf(found, options)];
    const keep = (side: Side, transaction: Transaction): void => {
      const sequence = side.sequenceOf(transaction);
      if (sequence) spool.add(sequence, entryOf(transaction, ignore));
    };
    return watchSides(sides[0], keep);
  });
  // The spool is used up as it is compared, so there can be no second reading.
  const second = await readBuses(paths[1], { ...selection, onePass: true }, (found) => {
    [dumps[1], sides[1]] = [found, sidesOf(found, options)];
    pairSides(sides[0], sides[1]);
    return watchSides(sides[1], (side, transaction) => compare(side, transaction, spool, ignore));
  });

  const ticks = dumps.map(({ tick }) => tick);
  const problems = sides.flat().flatMap(({ problem }) => problem ?? []);
  const told = new Set<string>();
  const buses = sides[0]
    .toSorted((x, y) => Number(isOriginal(y)) - Number(isOriginal(x)))
    .flatMap((a): BusDiff[] => {
      const b = a.partner;
      if (!b || a.problem !== undefined || b.problem !== undefined) return [];
      const difference = firstDifference(a, spool, ticks);
      const key = JSON.stringify([
        a.original,
        b.original,
        a.count,
        b.count,
        difference?.a?.start,
        difference?.b?.start,
      ]);
      if (told.has(key)) return [];
      told.add(key);
      return [{ a: a.name, b: b.name, protocol: a.protocol, counts: { a: a.count, b: b.count }, difference }];
    });
  buses.sort((x, y) => timeOf(x.difference, ticks) - timeOf(y.difference, ticks));
  const lone = sides.flatMap((own, index) =>
    own
      .filter((side) => side.count > 0 && isOriginal(side) && !isCovered(side, own))
      .map(({ name }) => `${name} is only in ${paths[index]}; --bus chooses the buses to compare`),
  );
  const uncompared = [...lone, ...problems];
  const compared = sum(buses.map(({ counts }) => Math.min(counts.a, counts.b)));
  const verdict = buses.some(({ difference }) => difference)
    ? "different"
    : compared > 0 && uncompared.length === 0
      ? "same"
      : "unknown";
  const [a, b] = paths.map((trace, index) => ({ trace, timescale: dumps[index]?.timescale }));
  const warnings = [first, second].flatMap((messages, index) =>
    messages.map((message) => `${paths[index]}: ${message}`),
  );
  return { format: 1, verdict, a, b, buses, uncompared, warnings };
}

/** Compares the transactions of two dumps, whatever their timing, format or top scope. */
export function diffDumps(a: string, b: string, options: DiffOptions = {}): Promise<DiffReport> {
  return withScratchFolder(async (folder) => {
    if (a === "-" && b === "-") throw new InputError("only one of the two dumps can come from standard input");
    const spool = new Spool(join(folder, "transactions"));
    try {
      return await diffWith(spool, [a, b], options);
    } finally {
      spool.close();
    }
  });
}
