// Reads a signal's name as one role of a protocol. What is left of the name says which bus it belongs to (its key),
// or only who drives it (its marks): `m_axi_awvalid_o` is role `awvalid`, with key `axi` and marks `m` and `o`.
import { append } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";

export interface Word {
  /** In lower case. */
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

const WORD = /[A-Z]+[a-z]*|[a-z]+|\d+/g;

export function splitWords(name: string): Word[] {
  const words: Word[] = [];
  WORD.lastIndex = 0;
  for (let match = WORD.exec(name); match; match = WORD.exec(name))
    words.push({ text: match[0].toLowerCase(), from: match.index, to: WORD.lastIndex });
  return words;
}

export function wordsOf(name: string): string[] {
  return (name.match(WORD) ?? []).map((word) => word.toLowerCase());
}

export const wordSet = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

const INWARD = wordSet("i in input");
const OUTWARD = wordSet("o out output");
/** Marks of the wires that go from the party that starts transfers to the other, and of those that come back. */
export const FORWARD = wordSet("req reqs request m2s mosi h2d i2t fwd");
export const BACKWARD = wordSet("rsp rsps resp resps response s2m miso d2h t2i bwd");
/** Marks that may name a module's port, or the party that drives a signal. */
const PARTIES = wordSet("m s ms sm mst slv master slave mgr sbr manager subordinate host device");
/** Generators put these between a channel and its fields, as in `aw_bits_addr`. */
export const FILLERS = wordSet("bits payload param fragment chan");
/** Last words that mark a copy of a signal inside a module, which need not keep the protocol. */
const INNER = wordSet("next nxt d q r ff reg int prev last dly delayed sync comb n oe oen en t");
/** What may follow the name of a line that is a whole bus. */
const AFTER_LINE = /^(\d+|pin|pad|line|serial)$/;
/** Words that end in a letter with which roles begin: `outvalid` is no `tvalid`. */
const WHOLE_WORDS = wordSet("out input output next last first port packet pkt result start event init dst inst host");

export const isFlowMark = (word: string): boolean => FORWARD.has(word) || BACKWARD.has(word);

export interface Direction {
  readonly isIn: boolean;
  /** A whole word, and not `i` or `o`. */
  readonly isWord: boolean;
  readonly isPrefix: boolean;
}

/** A way to write a role. */
export interface Spelling {
  readonly role: string;
  readonly inverted: boolean;
  readonly prefixed: boolean;
  /** 0 for the role's own name, and then its aliases in order. */
  readonly rank: number;
}

/** A name, taken apart. */
export interface Reading {
  /** Several if roles of both parties may have this name. */
  readonly spellings: readonly Spelling[];
  /** Where the role stands in the name. */
  readonly from: number;
  readonly to: number;
  /** How many letters spell the role. */
  readonly letters: number;
  /** The name with a star in place of the role. */
  readonly pattern: string;
  readonly keyWords: readonly string[];
  readonly key: string;
  /** The key without the words of the innermost record. */
  readonly outerKey: string;
  readonly sides: readonly string[];
  readonly direction: Direction | undefined;
  /** The role is written in one piece, as in `awid` and not `aw_id`. */
  readonly isJoined: boolean;
  /** The role is the end of a longer word, as in `scyc`. */
  readonly isRunTogether: boolean;
  /** It ends like `_next` or `_q`. */
  readonly isInner: boolean;
}

export const flatten = (name: string): string => wordsOf(name).join("");

/** Reads names as the roles of one protocol. */
export class RoleReader {
  /** Quickly passes over most names that hold no role. */
  readonly hint: RegExp;
  /** Patterns, of which every bus has a signal that matches one. */
  readonly anchors: readonly string[];
  /** One line may be a whole bus, and then `tx` and `rx` are two. */
  readonly isLine: boolean;
  private readonly spellings = new Map<string, Spelling[]>();
  private readonly byLastLetter = new Map<string, string[]>();
  private readonly readings = new Map<string, readonly Reading[]>();

  constructor(readonly protocol: Protocol) {
    const { roles, aliases, needs, payload } = protocol;
    this.isLine = roles.length === 1;
    for (const role of roles.filter((each) => each !== payload)) {
      const own = [{ name: role, inverted: false, prefixed: false }, ...aliases.filter((alias) => alias.role === role)];
      for (const [rank, { name, inverted, prefixed }] of own.entries()) {
        const text = flatten(name);
        if (!this.spellings.has(text)) append(this.byLastLetter, text.slice(-1), text);
        if (!this.spellings.get(text)?.some((other) => other.role === role))
          append(this.spellings, text, { role, inverted, prefixed, rank });
      }
    }
    const textsOf = (role: string): string[] =>
      [...this.spellings].flatMap(([text, all]) => (all.some((each) => each.role === role) ? text : []));
    const shortest = (role: string): number =>
      Math.min(...textsOf(role).map((text) => (this.spellings.get(text)?.[0].prefixed ? 0 : text.length)));
    const rarest = needs.map(
      (list) => list.filter((role) => role !== payload).sort((a, b) => shortest(b) - shortest(a))[0],
    );
    // Only the end of a role is sure to be in one piece, and in the signal's own name rather than its record's.
    const ending = (letters: number) => (text: string) => [...text.slice(-letters)].join("[\\W_]*");
    this.anchors = [...new Set(rarest.flatMap(textsOf).map(ending(3)))];
    this.hint = new RegExp([...new Set([...this.spellings.keys()].map(ending(3)))].join("|"), "i");
  }

  /** All the ways to read a name, which may begin with those of records, as in `axi_req.aw.addr`. */
  read(name: string): readonly Reading[] {
    let readings = this.readings.get(name);
    if (!readings) {
      readings = this.takeApart(name);
      this.readings.set(name, readings);
    }
    return readings;
  }

  private takeApart(name: string): Reading[] {
    const words = splitWords(name).filter(({ text }) => !FILLERS.has(text) || this.spellings.has(text));
    const lastDot = name.lastIndexOf(".");
    const readings: Reading[] = [];
    for (let last = words.length - 1; last >= 0 && words[last].from > lastDot; last--) {
      const word = words[last];
      this.readEndingAt(name, words, last, readings);
      // A distinctive role may have a letter glued on, as in `HADDRS` or `PSELx`.
      if (this.protocol.guess || word.text.length < 5 || !/[msxio]$/.test(word.text)) continue;
      const stem = { text: word.text.slice(0, -1), from: word.from, to: word.to };
      const letter = word.text.endsWith("x") ? [] : [{ text: word.text.slice(-1), from: word.to, to: word.to }];
      if (this.spellings.has(stem.text))
        this.readEndingAt(name, words.toSpliced(last, 1, stem, ...letter), last, readings);
    }
    return readings;
  }

  private readEndingAt(name: string, words: readonly Word[], last: number, readings: Reading[]): void {
    const word = words[last];
    for (const text of this.byLastLetter.get(word.text.slice(-1)) ?? []) {
      let [first, run] = [last, word.text];
      while (run.length < text.length && first > 0 && text.endsWith(run)) run = words[--first].text + run;
      if (!run.endsWith(text)) continue;
      const glued = run.slice(0, -text.length);
      if (glued && (first < last || !this.mayRunTogether(glued, text))) continue;
      // `ipready` keeps the star on the whole word, as its bus has always been named.
      const from =
        words[first].from + (/^[io]$/.test(glued) && text.length > 3 && !this.protocol.guess ? 0 : glued.length);
      const before = glued ? [...words.slice(0, first), { ...word, text: glued, to: from }] : words.slice(0, first);
      const reading = this.reading(name, text, { from, to: word.to }, before, words.slice(last + 1));
      const isJoined = first === last || word.to - from === text.length;
      if (reading) readings.push({ ...reading, isJoined, isRunTogether: glued !== "" });
    }
  }

  private mayRunTogether(glued: string, text: string): boolean {
    return !this.isLine && text.length >= (glued.length > 2 ? 3 : 2) && !WHOLE_WORDS.has(glued + text[0]);
  }

  private reading(
    name: string,
    text: string,
    { from, to }: { from: number; to: number },
    before: readonly Word[],
    after: readonly Word[],
  ): Omit<Reading, "isJoined" | "isRunTogether"> | undefined {
    const all = this.spellings.get(text) ?? [];
    const isLow = all.some(({ role }) => this.protocol.low.includes(role));
    const rest = isLow ? after.filter((word) => !/^(n|b|l|ni|no)$/.test(word.text)) : after;
    const { key, sides, direction } = this.marks(name, before, rest);
    const lastDot = name.lastIndexOf(".", from);
    const spellings = all.filter(({ prefixed }) => !prefixed || key.some((word) => word.from > lastDot));
    const trailing = key.filter((word) => word.from >= to).map((word) => word.text);
    if (spellings.length === 0 || (this.isLine && !trailing.every((word) => AFTER_LINE.test(word)))) return undefined;
    const record = name.lastIndexOf(".", lastDot - 1);
    const keyWords = key.map((word) => word.text);
    const outer =
      lastDot < 0 ? keyWords : key.flatMap((word) => (word.from < record || word.from > lastDot ? word.text : []));
    return {
      ...{ spellings, from, to, keyWords, sides, direction },
      letters: text.length,
      pattern: this.isLine ? name : `${name.slice(0, from)}*${name.slice(to)}`,
      key: this.isLine ? name : keyWords.join("_"),
      outerKey: outer.join("_"),
      isInner: INNER.has(trailing.at(-1) ?? ""),
    };
  }

  /** Parts the words around a role into key and marks. */
  private marks(
    name: string,
    before: readonly Word[],
    after: readonly Word[],
  ): { key: Word[]; sides: string[]; direction: Direction | undefined } {
    const [key, sides, directions]: [Word[], string[], Direction[]] = [[], [], []];
    const words = [...before, ...after];
    for (let index = 0; index < words.length; index++) {
      const [word, next] = [words[index], words[index + 1]];
      const { text } = word;
      const isPrefix = index < before.length;
      const isNumbered = text.length === 1 && next?.from === word.to && /^\d/.test(next.text);
      const namesRecord = name.includes(".", word.to);
      const triple = next?.text === "2" ? `${text}2${words[index + 2]?.text}` : "";
      if (isFlowMark(triple)) {
        sides.push(triple);
        index += 2;
      } else if ((INWARD.has(text) || OUTWARD.has(text)) && !(isNumbered && isPrefix)) {
        directions.push({ isIn: INWARD.has(text), isWord: text.length > 1, isPrefix });
      } else if (isNumbered) key.push(word);
      // Among everyday names, `req_valid` and `rsp_valid` are two channels, and only records are two halves of one.
      else if (this.protocol.guess && !namesRecord ? /^[ms]$/.test(text) : PARTIES.has(text) || isFlowMark(text))
        sides.push(text);
      else key.push(word);
    }
    // In `in_valid_i` only the letter is a direction.
    const direction = directions.findLast(({ isWord }) => !isWord) ?? directions.at(-1);
    for (const other of directions) if (other !== direction) sides.push(other.isIn ? "in" : "out");
    return { key, sides, direction };
  }
}
