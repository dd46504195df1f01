// Decodes values with the vcd-stream package. It passes over much that is legal or broken in silence, so our scanner
// still vets the text, and each statement is first rewritten into the plain form that the package reads rightly.
import { createRequire } from "node:module";
import type { Writable } from "node:stream";
import { isMainThread } from "node:worker_threads";
import { errorCode, errorMessage, InputError, packagePath } from "../../base/index.js";
import type { Channel } from "../model.js";
import { type ChangeSink, TAG_DUMP_OFF, TAG_DUMP_ON, TAG_TIME } from "../records.js";

type Listener = (id: string, time: number, command: number, value: bigint, mask: bigint) => void;

interface Parser extends Writable {
  readonly change: { any(listener: Listener): void };
  getTime(): bigint;
}

/** Latin-1's no-break space may be part of an identifier, so `\s` will not do. */
const WORD = /[^ \t-\r]+(?=[ \t-\r])/g;
const VHDL_LEVELS: Record<string, string> = { u: "x", w: "x", "-": "x", l: "0", h: "1" };
const LONGEST_IDENTIFIER = 1000;

function loadParser(): Parser {
  // Its native code keeps its buffers in static variables.
  if (!isMainThread) throw new InputError("vcd-stream can read on one thread only; add --jobs 1");
  for (const from of [import.meta.url, packagePath(".cache", "peers", "package.json")]) {
    try {
      return createRequire(from)("vcd-stream").parser();
    } catch (error) {
      if (errorCode(error) === "MODULE_NOT_FOUND") continue;
      throw new InputError(`vcd-stream is installed but does not load: ${errorMessage(error).split("\n")[0]}`);
    }
  }
  throw new InputError('vcd-stream is not installed; "npm install vcd-stream" builds it, and needs a C compiler');
}

/** The package cannot tell `bx` from `b0x`, and reads VHDL's levels as z. */
function plainDigits(value: string, width: number): string {
  const digits = value.replace(/^b(0b(?=.))?/i, "").toLowerCase();
  const levels = digits.replace(/[^01xz]/g, (digit) => VHDL_LEVELS[digit]);
  return /^[xz]/.test(levels) ? levels.padStart(width, levels[0]).slice(-width) : levels.slice(-width);
}

export class VcdStreamReader {
  private readonly parser = loadParser();
  private readonly wanted = new Map<string, { slot: number; width: number }>();
  private records: number[] = [];
  private time: bigint | undefined;
  private unread = "";
  private plain = "";
  private inComment = false;
  /** A value whose identifier is the next word. */
  private value: string | undefined;

  constructor(
    private readonly name: string,
    slots: ReadonlyMap<Channel, number>,
    private readonly sink: ChangeSink,
  ) {
    for (const [{ id, kind, width, isSpeltBoolean }, slot] of slots) {
      if (kind !== "bits") this.refuse(`${kind}s`);
      if (isSpeltBoolean) this.refuse("strings");
      if (String(id).length > LONGEST_IDENTIFIER) this.refuse("identifiers this long");
      this.wanted.set(String(id), { slot, width });
    }
    this.parser.change.any((id, _time, _command, value, mask) => this.addChange(id, value, mask));
    this.parser.write("$enddefinitions $end\n#0\n");
  }

  /** Takes text that the scanner has accepted. Returns false if the sink wants no more. */
  push(text: string): boolean {
    const all = this.unread + text;
    let whole = all.length;
    while (whole > 0 && !/[ \t-\r]/.test(all[whole - 1])) whole--;
    this.unread = all.slice(whole);
    for (const [word] of all.slice(0, whole).matchAll(WORD)) this.takeWord(word);
    this.flush();
    const records = Int32Array.from(this.records);
    this.records = [];
    return records.length === 0 || this.sink(records);
  }

  private refuse(what: string): never {
    throw new InputError(`${this.name}: vcd-stream cannot read ${what}; leave out --reader`);
  }

  private takeWord(word: string): void {
    if (this.inComment) this.inComment = word !== "$end";
    else if (this.value !== undefined) this.takeChange(this.value, word);
    else if (word === "$comment") this.inComment = true;
    else if (word === "$dumpoff" || word === "$dumpon") {
      this.flush();
      this.addTime();
      this.records.push(word === "$dumpon" ? TAG_DUMP_ON : TAG_DUMP_OFF, 0, 0);
    } else if (word[0] === "#") {
      if (/\.0*[1-9]/.test(word)) this.refuse("fractional times");
      this.plain += `#${BigInt(word.slice(1).split(".")[0])}\n`;
      if (this.time === undefined) this.flush();
    } else if (/^([brs]|[^$]$)/i.test(word)) this.value = word;
    else if (word[0] !== "$") this.takeChange(word[0], word.slice(1));
  }

  private takeChange(value: string, id: string): void {
    this.value = undefined;
    if (this.time === undefined) this.addTime();
    const channel = this.wanted.get(id);
    if (channel) this.plain += `b${plainDigits(value, channel.width)} ${id}\n`;
  }

  private flush(): void {
    if (this.plain === "") return;
    this.parser.write(Buffer.from(this.plain, "latin1"));
    this.plain = "";
    this.addTime();
  }

  private addTime(): void {
    const time = BigInt.asUintN(64, this.parser.getTime());
    if (time !== this.time) this.records.push(TAG_TIME, Number(time & 0xffffffffn), Number(time >> 32n));
    this.time = time;
  }

  /** In the package's terms, x is (0, 1) and z is (1, 1). */
  private addChange(id: string, value: bigint, mask: bigint): void {
    const { slot, width } = this.wanted.get(id) ?? this.refuse("this dump's identifiers");
    this.addTime();
    for (let index = 0; index * 32 < width; index++) {
      const wordOf = (bits: bigint): number => Number(BigInt.asIntN(32, bits >> BigInt(index * 32)));
      this.records.push(slot + index, wordOf(value ^ mask), wordOf(mask));
    }
  }
}
