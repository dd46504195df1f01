// Feeds a VCD's body to the scanner in order, passes the changes on, and words whatever is wrong or cut off.
import { copyInto, InputError } from "../../base/index.js";
import type { Channel } from "../model.js";
import type { ChangeSink } from "../records.js";
import type { Source } from "../source.js";
import {
  FAULT_DIGIT,
  FAULT_IDENTIFIER,
  FAULT_KEYWORD,
  FAULT_TIME,
  FAULT_TIME_BACKWARDS,
  FAULT_TOO_WIDE,
  FAULT_VALUE_KIND,
  NO_SLOT,
  SCAN_DONE,
  SCAN_FULL,
  SCRATCH_BYTES,
  TIME_KNOWN,
  TIME_NOT_BEGUN,
} from "./codes.js";
import { type Header, MAX_TOKEN_BYTES, quoted } from "./header.js";
import { type Region, Scanner, type ScannerMemory, type Tables } from "./scanner.js";

/** Small enough to stay in the second-level cache between the read and the scan. */
const PIECE_BYTES = 256 * 1024;
const OUTPUT_BYTES = 256 * 1024;

export interface BodyRegions {
  readonly input: Region;
  readonly output: Region;
  readonly scratch: Region;
}

export function reserveBodyRegions(memory: ScannerMemory): BodyRegions {
  return {
    input: memory.reserve(MAX_TOKEN_BYTES + PIECE_BYTES),
    output: memory.reserve(OUTPUT_BYTES),
    scratch: memory.reserve(SCRATCH_BYTES),
  };
}

export interface CutOff {
  readonly warning: string;
  readonly lastTimeIncomplete: boolean;
  /** The last word had no white space after it, but was taken to be whole. */
  readonly lastWordRead: boolean;
}

/** Scans a body in order, in pieces cut anywhere, and passes the changes on. */
export class BodyReader {
  /** The offset up to which the dump has been taken in. */
  offset: number;
  /** The sink wants no more. */
  stopped = false;
  private readonly scanner: Scanner;
  /** The length of the unfinished statement at the start of the input region. */
  private kept = 0;
  /** Counted for a stream only; a file can be read again if a line number is needed. */
  private linesPassed = 0;

  constructor(
    private readonly source: Source,
    private readonly header: Header,
    tables: Tables,
    private readonly regions: BodyRegions,
    private readonly sink: ChangeSink,
  ) {
    this.scanner = new Scanner(tables, regions.scratch.start);
    this.offset = header.bodyOffset;
  }

  /** Fills the tables that all scanners share. */
  declare(slots: ReadonlyMap<Channel, number>): void {
    const { kernel, bytes } = this.scanner;
    const { start } = this.regions.input;
    kernel.fillConstants();
    kernel.clearTables();
    for (const [id, channel] of this.header.channels) {
      const slot = slots.get(channel) ?? NO_SLOT;
      const end = start + id.length;
      for (let index = 0; index < id.length; index++) bytes[start + index] = id.charCodeAt(index);
      if (!kernel.declareIdentifier(start, end, slot, channel.width)) {
        throw new InputError(`${this.source.name}: the long identifier ${quoted(id)} cannot be told from another`);
      }
      // The fast path takes all that comes before the line feed as the identifier.
      bytes[end] = 0x0d;
      if (this.header.crlf) kernel.declareIdentifier(start, end + 1, slot, channel.width);
    }
  }

  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && !this.stopped; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      copyInto(piece, this.scanner.bytes, this.regions.input.start + this.kept);
      this.scanPiece(piece.length);
    }
  }

  /** Reads a plain file on, up to the offset `end`. */
  pushFile(end: number): void {
    while (this.offset < end && !this.stopped) {
      const start = this.regions.input.start + this.kept;
      const room = this.scanner.bytes.subarray(start, start + Math.min(PIECE_BYTES, end - this.offset));
      this.scanPiece(this.source.readAt(room, this.offset));
    }
  }

  /** Whether a scan that began at `offset` knowing nothing, and first met this time, has read it right. */
  agreesWith(offset: number, firstTime: bigint | undefined): boolean {
    const { inComment, timeState, time, fraction } = this.scanner.kernel;
    if (offset !== this.offset || this.kept > 0 || inComment.value || timeState.value === TIME_NOT_BEGUN) return false;
    return firstTime === undefined || firstTime >= BigInt.asUintN(64, time.value) + (fraction.value ? 1n : 0n);
  }

  /** Takes the result of such a scan in place of the bytes up to `end`. */
  adopt(records: Int32Array, end: number, last: { time: bigint; fraction: number } | undefined): void {
    this.offset = end;
    if (last) this.scanner.kernel.restart(TIME_KNOWN, last.time, last.fraction);
    this.deliver(records);
  }

  /** Deals with the end of the input, and says whether the dump seems to be cut off. */
  finish(): CutOff | undefined {
    const { kernel, bytes } = this.scanner;
    const { start } = this.regions.input;
    const tail = bytes.toString("latin1", start, start + this.kept);
    const cutOff = (how: string, lastTimeIncomplete: boolean, lastWordRead = false): CutOff => ({
      warning: `${how}; it was read up to #${this.now()}`,
      lastTimeIncomplete,
      lastWordRead,
    });
    if (this.source.truncated) return cutOff("the compressed dump is cut off", !tail.startsWith("#"));
    if (tail === "" && !kernel.inComment.value) return undefined;
    if (!this.mayGoOn(tail)) {
      bytes[start + this.kept] = 0x0a;
      const status = this.scan(start + this.kept + 1);
      if (status === SCAN_DONE && kernel.consumed.value > start && !kernel.inComment.value) {
        return cutOff("the last line has no end, so the dump may be cut off", false, true);
      }
      const halfWritten = status === SCAN_DONE || status === FAULT_KEYWORD || /^#\d*(\.\d*)?$/.test(tail);
      if (!halfWritten) this.fail(status, start + this.kept);
    }
    const where = kernel.inComment.value ? "a $comment" : quoted(tail);
    return cutOff(`the dump is cut off in ${where}`, !tail.startsWith("#"));
  }

  /** Whether `tail` is a change whose identifier may be the first half of another. */
  private mayGoOn(tail: string): boolean {
    if (!/^[-01xzuwlhbrs]/i.test(tail) || this.scanner.kernel.inComment.value) return false;
    const { id } = splitChange(tail);
    for (const other of this.header.channels.keys()) if (other !== id && other.startsWith(id)) return true;
    return false;
  }

  private now(): string {
    const { time, fraction } = this.scanner.kernel;
    return BigInt.asUintN(64, time.value) + (fraction.value / 1e6).toString().slice(1);
  }

  private deliver(records: Int32Array): void {
    if (records.length > 0 && !this.sink(records)) this.stopped = true;
  }

  /** Scans the input region up to `end`, and returns the last status. */
  private scan(end: number): number {
    const { scanner } = this;
    const { input, output } = this.regions;
    for (let from = input.start; ; from = scanner.kernel.consumed.value) {
      // The scanner overwrites this byte, and lines have yet to be counted.
      const before = scanner.bytes[from - 1];
      const status = scanner.scan(from, end, output);
      scanner.bytes[from - 1] = before;
      this.deliver(scanner.records(output.start, scanner.kernel.written.value));
      if (this.stopped) return SCAN_DONE;
      if (status !== SCAN_FULL) return status;
    }
  }

  private scanPiece(size: number): void {
    const { kernel, bytes } = this.scanner;
    const { start } = this.regions.input;
    const end = start + this.kept + size;
    this.offset += size;
    const status = this.scan(end);
    if (this.stopped) return;
    if (status !== SCAN_DONE) this.fail(status, end);
    const consumed = kernel.consumed.value;
    if (end - consumed > MAX_TOKEN_BYTES) {
      this.refuse(`a value is longer than the limit of ${MAX_TOKEN_BYTES / 2 ** 20} MiB`, end);
    }
    if (!this.source.file) this.linesPassed += kernel.countLineFeeds(start, consumed);
    bytes.copyWithin(start, consumed, end);
    this.kept = end - consumed;
  }

  private fail(fault: number, end: number): never {
    const statement = this.scanner.bytes.toString("latin1", this.scanner.kernel.consumed.value, end);
    this.refuse(describeFault(fault, statement, this.now(), this.header.channels), end);
  }

  /** Throws an error at the first statement not consumed, of the input that reaches `end`. */
  private refuse(cause: string, end: number): never {
    const { kernel, bytes } = this.scanner;
    const { start } = this.regions.input;
    let line = this.header.bodyLine;
    if (this.source.file) {
      const place = this.offset - (end - kernel.consumed.value);
      for (let at = this.header.bodyOffset; at < place; ) {
        const size = this.source.readAt(bytes.subarray(start, start + Math.min(PIECE_BYTES, place - at)), at);
        line += kernel.countLineFeeds(start, start + size);
        at += size;
      }
    } else line += this.linesPassed + kernel.countLineFeeds(start, kernel.consumed.value);
    throw new InputError(`${this.source.name}:${line}: ${cause}`);
  }
}

/** The value and the identifier of the change with which `statement` begins. */
function splitChange(statement: string): { value: string; id: string } {
  const pattern = /^([brs][^ \t-\r]*|.)[ \t-\r]*([^ \t-\r]*)/is;
  const [, value = "", id = ""] = pattern.exec(statement) ?? [];
  return { value, id };
}

/** Words a fault that the scanner found at the start of `statement`, when the time was `now`. */
function describeFault(fault: number, statement: string, now: string, channels: ReadonlyMap<string, Channel>): string {
  const word = quoted(statement.split(/[ \t-\r]/, 1)[0]);
  const { value, id } = splitChange(statement);
  const channel = channels.get(id);

  switch (fault) {
    case FAULT_KEYWORD:
      return `${word} cannot stand among the value changes`;
    case FAULT_TIME:
      return `${word} is not a time from 0 to 2^64 - 1`;
    case FAULT_TIME_BACKWARDS:
      return `time runs backwards, from #${now} to ${word.slice(1, -1)}`;
    case FAULT_IDENTIFIER:
      return `${word} is not a change of a declared signal: no $var has the identifier ${quoted(id)}`;
    case FAULT_DIGIT:
      return `${word} is not a binary value`;
    case FAULT_TOO_WIDE:
      return `${quoted(value)} is too wide for identifier ${quoted(id)}, whose width is ${channel?.width}`;
    case FAULT_VALUE_KIND:
      return `${quoted(value)} is not a value for identifier ${quoted(id)}, a ${channel?.kind === "bits" ? "vector" : channel?.kind}`;
    default:
      return `expected a value change or a time, but found ${word}`;
  }
}
