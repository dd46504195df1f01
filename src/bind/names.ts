// Reads a signal's name as one role of a protocol. What is left of the name says which bus it belongs to (its key),
// or only who drives it (its marks): `m_axi_awvalid_o` is role `awvalid`, with key `axi` and marks `m` and `o`.
import { append, cached } from "../base/index.js";
import type { Alias, Protocol } from "../diagram/index.js";

export interface Word {
  /** In lower case. */
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

const WORD = /[A-Z]+[a-z]*|[a-z]+|\d+/g;

/** ETH Zurich's suffixes: `xSI` ends a control input, `xDN` the next value of data, and `xRBI` an active-low reset. */
const ETH_SUFFIX = /(?<![A-Z_])x[ACDERST][A-Z]{0,3}$/;
const ETH_MARKS: Readonly<Record<string, string>> = { B: "n", I: "i", O: "o", N: "next" };

export function splitWords(name: string): Word[] {
  const words: Word[] = [];
  const end = ETH_SUFFIX.exec(name)?.index ?? name.length;
  const stem = name.slice(0, end);
  WORD.lastIndex = 0;
  for (let match = WORD.exec(stem); match; match = WORD.exec(stem))
    words.push({ text: match[0].toLowerCase(), from: match.index, to: WORD.lastIndex });
  for (let at = end + 2; at < name.length; at++)
    if (ETH_MARKS[name[at]]) words.push({ text: ETH_MARKS[name[at]], from: at, to: at + 1 });
  return words;
}

export const wordsOf = (name: string): string[] => splitWords(name).map(({ text }) => text);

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
const FILLER_OR_GAP = new RegExp(`[^a-z\\d ]+(?:(?:${[...FILLERS].join("|")})[_.]+)*`, "g");
const EVERYDAY =
  wordSet(`req ack err error we be sel en enable addr address data wdata rdata valid ready rvalid rready read
  write lock stall response resp id rid size`);
/** Last words that mark a copy of a signal inside a module, which need not keep the protocol. */
const INNER = wordSet(`next nxt d q r ff reg int prev last dly delayed sync comb n oe oen en t posedge negedge rise fall
  edge filter filt filtered`);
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
  readonly within?: string;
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

/** A name's letters and digits, in lower case. */
export const flatten = (name: string): string => name.toLowerCase().replace(/[^a-z\d]+/g, "");

/** Names as one text, in which a role that any of them holds is in one piece. */
export function lettersOf(names: readonly string[]): string {
  return names.join(" ").toLowerCase().replace(FILLER_OR_GAP, "");
}

/** Whether a name is made of words that any design may use for anything. */
export const isEveryday = (name: string): boolean => wordsOf(name).every((word) => EVERYDAY.has(word));

interface PlainRecord {
  readonly path: string;
  readonly words: readonly string[];
  readonly key: string;
  readonly outerKey: string;
}

const joinKeys = (a: string, b: string): string => (a && b ? `${a}_${b}` : a || b);

/** Reads names as the roles of one protocol. */
export class RoleReader {
  /** Every bus has a signal whose own name holds one of these. */
  readonly anchors: readonly string[];
  /** One line may be a whole bus, and then `tx` and `rx` are two. */
  private readonly isLine: boolean;
  /** The ways to write each role, as letters. */
  private readonly texts = new Map<string, string[]>();
  private readonly spellings = new Map<string, Spelling[]>();
  private readonly byLastLetter = new Map<string, string[]>();
  private readonly readings = new Map<string, readonly Reading[]>();
  private readonly records = new Map<string, PlainRecord | undefined>();
  /** Each way to write a role without its last letter, and the records that some must be within. */
  private readonly stems: string[] = [];
  private readonly withins: string[] = [];
  private hint: RegExp | undefined;

  constructor(readonly protocol: Protocol) {
    this.isLine = protocol.roles.length === 1;
    // Only the end of a role is sure to be in the signal's own name, rather than in its record's.
    const endingsOf = (role: string): string[] =>
      this.namesOf(role).map(({ name }) => name.slice(name.lastIndexOf("_") + 1).slice(-3));
    const shortest = (endings: string[]): number => Math.min(...endings.map(({ length }) => length));
    const rarest = (roles: readonly string[]): string[] =>
      roles
        .filter((role) => role !== protocol.payload)
        .map(endingsOf)
        .reduce((a, b) => (shortest(b) > shortest(a) ? b : a));
    this.anchors = protocol.needs.flatMap(rarest);
  }

  private namesOf(role: string): Omit<Alias, "role">[] {
    return [{ name: role, inverted: false }, ...this.protocol.aliases.filter((alias) => alias.role === role)];
  }

  /** Whether names, as `lettersOf` joins them, may hold a bus or most of one. It spares most regions a closer look. */
  mayBeIn(letters: string): boolean {
    const { needs, roles, guess, payload } = this.protocol;
    const has = (role: string): boolean =>
      role === payload ||
      cached(this.texts, role, () => this.namesOf(role).map(({ name }) => flatten(name))).some((text) =>
        letters.includes(text),
      );
    const lacking = Math.min(...needs.map((list) => list.filter((role) => !has(role)).length));
    if (lacking !== 1 || guess) return lacking === 0;
    return roles.filter((role) => role.length > 2 && letters.includes(flatten(role)) && !isEveryday(role)).length > 1;
  }

  /** Whether a signal's own name may hold a role. */
  mayBeRole(name: string): boolean {
    this.hint ??= this.learnSpellings();
    return this.hint.test(name);
  }

  private learnSpellings(): RegExp {
    for (const role of this.protocol.roles.filter((each) => each !== this.protocol.payload)) {
      for (const [rank, { name, inverted, within }] of this.namesOf(role).entries()) {
        const text = flatten(name);
        if (!this.spellings.has(text)) append(this.byLastLetter, text.slice(-1), text);
        if (this.spellings.get(text)?.some((other) => other.role === role)) continue;
        append(this.spellings, text, { role, inverted, within, rank });
        this.stems.push(text.slice(0, -1));
        if (within) this.withins.push(within);
      }
    }
    // A role may begin in a record's name, or before a filler, so only its end is sure to be in one piece.
    const endingOf = (text: string): string =>
      text.length === 1
        ? `(?<![a-z])${text}(?![a-z])`
        : `(?:^|[^a-z]|${text.at(-3) ?? "."})${text.at(-2)}_*${text.at(-1)}`;
    return new RegExp([...new Set([...this.spellings.keys()].map(endingOf))].join("|"), "i");
  }

  /** All the ways to read a name, which may begin with those of records, as in `axi_req.aw.addr`. */
  read(name: string): readonly Reading[] {
    const dot = name.lastIndexOf(".");
    const path = name.slice(0, dot + 1);
    const record = dot < 0 ? undefined : cached(this.records, path, () => this.plainRecord(path));
    if (!record) return cached(this.readings, name, () => this.takeApart(name));
    // A hundred ports have the same few names, each of which is taken apart once.
    return this.read(name.slice(dot + 1)).map((own) => ({
      // Written out, since spreading thousands of these is slow.
      spellings: own.spellings,
      from: own.from + dot + 1,
      to: own.to + dot + 1,
      letters: own.letters,
      pattern: record.path + own.pattern,
      keyWords: record.words.concat(own.keyWords),
      key: joinKeys(record.key, own.key),
      outerKey: joinKeys(record.outerKey, own.key),
      sides: own.sides,
      direction: own.direction,
      isJoined: own.isJoined,
      isRunTogether: own.isRunTogether,
      isInner: own.isInner,
    }));
  }

  /** The path of a record, if it only adds to the key: it has no mark, and no part in any role. */
  private plainRecord(path: string): PlainRecord | undefined {
    const all = splitWords(path);
    const { key } = this.marks(path, all, []);
    const words = all.map(({ text }) => text);
    const last = words.at(-1) ?? "";
    const takesPart =
      this.stems.some((stem) => stem.includes(last)) || this.withins.some((word) => path.toLowerCase().includes(word));
    if (this.isLine || takesPart || key.length < all.length || words.some((word) => FILLERS.has(word)))
      return undefined;
    const inner = path.lastIndexOf(".", path.length - 2);
    return { path, words, key: words.join("_"), outerKey: wordsOf(path.slice(0, inner + 1)).join("_") };
  }

  private takeApart(name: string): Reading[] {
    const words = splitWords(name).filter(
      ({ text }) => !FILLERS.has(text) || this.byLastLetter.get(text.slice(-1))?.some((role) => role.endsWith(text)),
    );
    const lastDot = name.lastIndexOf(".");
    const readings: Reading[] = [];
    for (let last = words.length - 1; last >= 0 && words[last].from > lastDot; last--) {
      const word = words[last];
      this.readEndingAt(name, words, last, readings);
      // A distinctive role may have a letter glued on, as in `HADDRS` or `PSELx`.
      if (this.protocol.guess || word.text.length < 5 || !/[msxio]$/.test(word.text)) continue;
      const stem = { text: word.text.slice(0, -1), from: word.from, to: word.to };
      const letter = word.text.endsWith("x") ? [] : [{ text: word.text.slice(-1), from: word.to, to: word.to }];
      if (this.spellings.has(stem.text) && !EVERYDAY.has(stem.text))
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
    const spellings = all.filter(
      ({ within }) =>
        within === undefined || key.some((word) => (within ? word.text.includes(within) : word.from > lastDot)),
    );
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
