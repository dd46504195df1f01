// A transaction as text: a record for JSON and the library, or a line of CSV. Both are spelled into one buffer of
// bytes, since a log makes millions of them and strings would cost more than reading the dump.
import type { TransactionRecord } from "../check/index.js";
import { Outcome, type Transaction, type TransactionFormat, WORD, type WordCursor, wordsIn } from "./transaction.js";

const DIGITS = Buffer.from("0123456789abcdef");
/** The two digits of each byte, as they lie in memory when stored lowest first. */
const DIGIT_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => DIGITS[byte >> 4] | (DIGITS[byte & 15] << 8));
const [ZERO, X, SPACE, COMMA] = Buffer.from("0x ,");

/** A text that is written often, as the words of its UTF-8. */
interface PackedText {
  readonly words: Int32Array;
  readonly length: number;
}

function pack(text: string): PackedText {
  const bytes = Buffer.from(`${text}   `);
  return {
    words: Int32Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readInt32LE(4 * index)),
    length: bytes.length - 3,
  };
}

export class TextBuffer {
  private bytes = Buffer.alloc(256);
  private view = new DataView(this.bytes.buffer);
  length = 0;

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.length++] = code;
  }

  /** Copies four bytes at a time, which for a short text is much faster than `set`. */
  packed({ words, length }: PackedText): void {
    this.reserve(4 * words.length);
    const { view } = this;
    for (let index = 0, at = this.length; index < words.length; index++, at += 4) view.setInt32(at, words[index], true);
    this.length += length;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  decimal(value: number): void {
    if (value >= 2 ** 31) {
      this.text(ticksText(value));
      return;
    }
    this.reserve(10);
    let digits = 1;
    for (let limit = 10; limit <= value; limit *= 10) digits++;
    this.length += digits;
    for (let rest = value | 0, at = this.length - 1; digits-- > 0; rest = (rest / 10) | 0)
      this.bytes[at--] = ZERO + (rest % 10);
  }

  /** A value whose words start at `at`. Its unknowns start at `unknownsAt`, or it has none if that is below 0. */
  hex(words: readonly number[], at: number, unknownsAt: number, bits: number): void {
    const digits = (bits + 3) >> 2;
    this.reserve(digits + 2);
    const { bytes, view } = this;
    let end = this.length;
    bytes[end++] = ZERO;
    bytes[end++] = X;
    for (let word = (digits - 1) >> 3, shift = 4 * ((digits - 1) & 7); word >= 0; word--, shift = 28) {
      const value = words[at + word];
      const unknown = unknownsAt < 0 ? 0 : words[unknownsAt + word];
      if (shift === 28 && unknown === 0) {
        view.setInt32(end, DIGIT_PAIRS[value >>> 24] | (DIGIT_PAIRS[(value >> 16) & 255] << 16), true);
        view.setInt32(end + 4, DIGIT_PAIRS[(value >> 8) & 255] | (DIGIT_PAIRS[value & 255] << 16), true);
        end += 8;
        continue;
      }
      for (; shift >= 0; shift -= 4) bytes[end++] = (unknown >>> shift) & 15 ? X : DIGITS[(value >>> shift) & 15];
    }
    this.length = end;
  }

  /** Empties the buffer. */
  takeText(): string {
    const text = this.bytes.toString("utf8", 0, this.length);
    this.length = 0;
    return text;
  }

  /** Empties the buffer. The bytes are valid until it is next written to. */
  takeBytes(): Uint8Array {
    const bytes = this.bytes.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = Buffer.alloc(2 * (this.length + count));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}

export const ticksText = (ticks: number): string => (ticks < 1e21 ? String(ticks) : BigInt(ticks).toString());

const scratch = new TextBuffer();
const pair = [0, 0, 0, 0];

export function hexText(words: readonly number[], at: number, unknownsAt: number, bits: number): string {
  scratch.hex(words, at, unknownsAt, bits);
  return scratch.takeText();
}

function spellNumber(out: TextBuffer, value: number, bits: number): void {
  pair[0] = value;
  out.hex(pair, 0, -1, bits);
}

function spellAddress(out: TextBuffer, transaction: Transaction, beat: number): void {
  const { addressLow, addressHigh, format } = transaction;
  const { addressUnit, busBytes } = format;
  const inWords = addressUnit === "words" || (addressUnit === "either" && (addressLow & (busBytes - 1)) !== 0);
  const offset = inWords
    ? transaction.beatOffset(beat, addressLow * busBytes) / busBytes
    : transaction.beatOffset(beat, addressLow);
  const low = (addressLow >>> 0) + offset;
  pair[0] = format.addressBits < 32 ? low & ((1 << format.addressBits) - 1) : low | 0;
  pair[1] = low >= WORD ? (addressHigh + 1) | 0 : addressHigh;
  pair[2] = pair[3] = transaction.addressKnown ? 0 : -1;
  out.hex(pair, 0, 2, format.addressBits);
}

function spellData(out: TextBuffer, { words, format }: Transaction, beat: number): void {
  out.hex(words, beat * format.stride, beat * format.stride + format.dataWords, format.dataBits);
}

function spellStrobes(out: TextBuffer, { words, format }: Transaction, beat: number): void {
  out.hex(words, beat * format.stride + 2 * format.dataWords, -1, format.strobeBits);
}

/** A request that is not yet answered has the beats that it asked for. */
function beatCount({ outcome, format, beats, length }: Transaction): number {
  return format.isFrame || (outcome === Outcome.Complete && beats > 0) ? beats : Math.max(beats, length);
}

const hasAddress = ({ format, addressKnown }: Transaction): boolean =>
  format.addressBits > 0 && (addressKnown || !format.isFrame);

function hasStrobes(transaction: Transaction): boolean {
  const { format, beats } = transaction;
  return format.strobeBits > 0 && beats > 0 && (format.kind !== "read" || transaction.hasStrobes(0));
}

export function responseName({ format, response }: Transaction): string | undefined {
  return response < 0 ? undefined : (format.responses[response] ?? String(response));
}

/** The destination and the protocol's own fields. One that changes from beat to beat has all its values. */
export function fieldsOf({ format, extras = [], dest }: Transaction): [name: string, value: string][] {
  const values = format.extras.map((): string[] => []);
  for (let at = 0; at < extras.length; ) {
    const { bits } = format.extras[extras[at]];
    values[extras[at]].push(hexText(extras, at + 1, at + 1 + wordsIn(bits), bits));
    at += 1 + 2 * wordsIn(bits);
  }
  const fields: [string, string][] = format.destBits > 0 ? [["dest", hexText([dest], 0, -1, format.destBits)]] : [];
  for (const [index, { name, isPayload }] of format.extras.entries()) {
    const texts = values[index];
    const isSteady = texts.every((text) => text === texts[0]);
    if (texts.length === 0 || (isSteady && /^0xx+$/.test(texts[0]))) continue;
    fields.push([name, isSteady && !isPayload ? texts[0] : texts.join(" ")]);
  }
  return fields;
}

/** Of a longer transaction, only the first `mostBeats` are spelled out. */
export function recordOf(transaction: Transaction, mostBeats = Infinity): TransactionRecord {
  const { format, outcome } = transaction;
  const beats = beatCount(transaction);
  const spelled = (count: number, spell: typeof spellData): string[] => {
    const texts: string[] = [];
    for (let beat = 0; beat < count && beat < mostBeats; beat++) {
      spell(scratch, transaction, beat);
      texts.push(scratch.takeText());
    }
    return texts;
  };
  const cut = (value: string): string => (mostBeats < beats ? value.split(" ", mostBeats).join(" ") : value);
  const fields = fieldsOf(transaction).map(([name, value]) => [name, cut(value)]);
  const record: { -readonly [K in keyof TransactionRecord]?: TransactionRecord[K] } = {};
  if (outcome !== Outcome.Unfinished) record.end = ticksText(transaction.end);
  if (outcome === Outcome.Complete && format.clocked) record.cycles = transaction.cycles;
  if (hasAddress(transaction)) record.address = spelled(1, spellAddress)[0];
  if (format.idBits > 0) record.id = hexText([transaction.id], 0, -1, format.idBits);
  record.beats = beats;
  if (hasAddress(transaction) && !format.isFrame && beats > 1) record.addresses = spelled(beats, spellAddress);
  if (format.dataBits > 0 && transaction.beats > 0) record.data = spelled(transaction.beats, spellData);
  if (hasStrobes(transaction)) record.strobes = spelled(transaction.beats, spellStrobes);
  if (transaction.response >= 0) record.response = responseName(transaction);
  if (fields.length > 0) record.fields = Object.fromEntries(fields);
  if (outcome === Outcome.Aborted) record.aborted = true;
  return { bus: format.bus, kind: format.kind, start: ticksText(transaction.start), ...record, beats };
}

/** The beats that a report spells out of each transaction. */
export const REPORTED_BEATS = 16;

export const briefRecord = (transaction: Transaction): TransactionRecord => recordOf(transaction, REPORTED_BEATS);

/** The named bytes of a word, with `..` for a byte between them that is not named. */
export function bytesText({ value, unknown, mask }: Pick<WordCursor, "value" | "unknown" | "mask">): string {
  const digits = [3, 2, 1, 0].map((byte) => {
    if (!((mask >> byte) & 1)) return "..";
    return (unknown >> byte) & 1 ? "xx" : ((value >>> (8 * byte)) & 255).toString(16).padStart(2, "0");
  });
  return `0x${digits.join("").replace(/^\.+|\.+$/g, "")}`;
}

/** A cell that a spreadsheet would take for a formula gains a quote before it. */
function csvCell(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export const CSV_HEADING =
  "bus,kind,timescale,start,end,cycles,address,id,beats,addresses,data,strobes,response,fields,outcome\n";

interface CsvParts {
  readonly opening: PackedText;
  readonly responses: readonly PackedText[];
  /** Fields seldom take many values, so their cells are kept, by a hash of the values. */
  readonly fields: (
    | { readonly dest: number; readonly extras: readonly number[]; readonly cell: PackedText }
    | undefined
  )[];
}

const CSV_OUTCOMES = [",unfinished\n", ",complete\n", ",aborted\n"].map(pack);

/** Writes a line for each transaction. The values of a transaction's beats share a cell, with spaces between them. */
export class CsvWriter {
  private readonly parts = new Map<TransactionFormat, CsvParts>();

  constructor(
    private readonly out: TextBuffer,
    private readonly timescale: string | undefined,
  ) {}

  write(transaction: Transaction): void {
    const { out } = this;
    const { format, outcome, response } = transaction;
    const parts = this.parts.get(format) ?? this.prepare(format);
    const { opening, responses } = parts;
    const beats = beatCount(transaction);
    const addressed = hasAddress(transaction);
    out.packed(opening);
    out.decimal(transaction.start);
    out.byte(COMMA);
    if (outcome !== Outcome.Unfinished) out.decimal(transaction.end);
    out.byte(COMMA);
    if (outcome === Outcome.Complete && format.clocked) out.decimal(transaction.cycles);
    this.cell(transaction, addressed ? 1 : 0, spellAddress);
    out.byte(COMMA);
    if (format.idBits > 0) spellNumber(out, transaction.id, format.idBits);
    out.byte(COMMA);
    out.decimal(beats);
    this.cell(transaction, addressed && !format.isFrame && beats > 1 ? beats : 0, spellAddress);
    this.cell(transaction, format.dataBits > 0 ? transaction.beats : 0, spellData);
    this.cell(transaction, hasStrobes(transaction) ? transaction.beats : 0, spellStrobes);
    out.byte(COMMA);
    if (response >= responses.length) out.decimal(response);
    else if (response >= 0) out.packed(responses[response]);
    out.byte(COMMA);
    if (transaction.extras || format.destBits > 0) out.packed(this.fieldsCell(transaction, parts));
    out.packed(CSV_OUTCOMES[outcome]);
  }

  private fieldsCell(transaction: Transaction, { fields }: CsvParts): PackedText {
    const { dest, extras = [] } = transaction;
    let hash = Math.imul(dest + 1, 0x9e3779b1);
    for (let index = 0; index < extras.length; index++) hash = Math.imul(hash ^ extras[index], 0x9e3779b1);
    const known = fields[hash >>> 24];
    if (
      known?.dest === dest &&
      known.extras.length === extras.length &&
      known.extras.every((word, index) => word === extras[index])
    )
      return known.cell;
    const texts = fieldsOf(transaction).map(([name, value]) => `${name}=${value}`);
    const cell = pack(csvCell(texts.join(" ")));
    if (extras.length < 256) fields[hash >>> 24] = { dest, extras, cell };
    return cell;
  }

  private cell(transaction: Transaction, count: number, spell: typeof spellData): void {
    this.out.byte(COMMA);
    for (let beat = 0; beat < count; beat++) {
      if (beat > 0) this.out.byte(SPACE);
      spell(this.out, transaction, beat);
    }
  }

  private prepare(format: TransactionFormat): CsvParts {
    const opening = pack(`${[format.bus, format.kind, this.timescale ?? ""].map(csvCell).join(",")},`);
    const parts = {
      opening,
      fields: new Array(256).fill(undefined),
      responses: format.responses.map((name) => pack(csvCell(name))),
    };
    this.parts.set(format, parts);
    return parts;
  }
}
