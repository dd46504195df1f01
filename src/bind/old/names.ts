import { type Protocol, rolesOf } from "./catalog.js";

export type Direction = "in" | "out";

/** A signal's name, taken apart as one role of a bus. */
export interface Reading {
  readonly role: string;
  /** The words that tell this bus from others in the scope. */
  readonly key: readonly string[];
  /** `m` or `s`, which may tell two buses apart or merely say who drives the signal. */
  readonly side: string;
  readonly direction: Direction | undefined;
  /** The direction is a whole word, which some designs use for a stream's name instead. */
  readonly wordyDirection: boolean;
  /** The name with a star in place of the role. */
  readonly pattern: string;
  /** The words after the role, but for marks. */
  readonly trailing: readonly string[];
  /** The role is written in one piece, as in `awid` and not `aw_id`. */
  readonly isJoined: boolean;
  readonly isSynonym: boolean;
}

const WORD = /[A-Z]+[a-z]*|[a-z]+|\d+/g;
const DIRECTIONS = new Map<string, Direction>([
  ["i", "in"],
  ["in", "in"],
  ["o", "out"],
  ["out", "out"],
]);
const SIDES = new Set(["m", "s", "m2s", "s2m"]);
/** Generators put these between a channel and its fields, as in `aw_bits_addr`. */
const FILLERS = new Set(["bits", "payload"]);
const MOST_WORDS_IN_ROLE = 4;

export function wordsOf(name: string): string[] {
  return (name.match(WORD) ?? []).map((word) => word.toLowerCase());
}

/** Reads names as the roles of one protocol. */
export class NameReader {
  private readonly roles: Map<string, string>;

  constructor(private readonly protocol: Protocol) {
    const own = rolesOf(protocol).map((role) => [role.replace("_", ""), role] as const);
    this.roles = new Map([...own, ...Object.entries(protocol.synonyms ?? {})]);
  }

  read(name: string): Reading | undefined {
    const matches = [...name.matchAll(WORD)];
    const words = matches.map(([word]) => word.toLowerCase());
    for (let length = Math.min(MOST_WORDS_IN_ROLE, words.length); length > 0; length--) {
      for (let from = words.length - length; from >= 0; from--) {
        const run = words.slice(from, from + length);
        const text = run.filter((word, index) => index === 0 || !FILLERS.has(word)).join("");
        const found = this.roleOf(text);
        if (!found) continue;
        const last = matches[from + length - 1];
        const [start, end] = [matches[from].index, last.index + last[0].length];
        const after = [...found.after, ...words.slice(from + length)];
        const marks = this.marks([...words.slice(0, from), ...found.before], after);
        // One line may be a whole bus, and then `tx` and `rx` are two.
        const standsAlone = this.protocol.needs[0].length === 1;
        return {
          ...marks,
          role: found.role,
          key: standsAlone ? [text, ...marks.key] : marks.key,
          pattern: standsAlone ? name : `${name.slice(0, start)}*${name.slice(end)}`,
          trailing: after.filter((word) => !DIRECTIONS.has(word) && !SIDES.has(word)),
          isJoined: end - start === text.length,
          isSynonym: Object.hasOwn(this.protocol.synonyms ?? {}, text),
        };
      }
    }
    return undefined;
  }

  /** A distinctive role may have a mark glued on, as in `HADDRS`, `PSELx` or `ipready`. */
  private roleOf(text: string): { role: string; before: string[]; after: string[] } | undefined {
    const exact = this.roles.get(text);
    if (exact) return { role: exact, before: [], after: [] };
    if (this.protocol.generic || text.length < 5) return undefined;
    const [, stem, end] = /^(.*)([msx])$/.exec(text) ?? [];
    const [, start, rest] = /^([io])(.*)$/.exec(text) ?? [];
    const [byStem, byRest] = [this.roles.get(stem), this.roles.get(rest)];
    if (byStem) return { role: byStem, before: [], after: end === "x" ? [] : [end] };
    return byRest ? { role: byRest, before: [start], after: [] } : undefined;
  }

  private marks(
    before: readonly string[],
    after: readonly string[],
  ): Pick<Reading, "key" | "side" | "direction" | "wordyDirection"> {
    const key: string[] = [];
    let [side, mark] = ["", ""];
    const words = [...before, ...after];
    for (let index = 0; index < words.length; index++) {
      const joined = words.slice(index, index + 3).join("");
      const word = words[index + 1] === "2" && SIDES.has(joined) ? joined : words[index];
      const namesStream = this.protocol.generic && index < before.length && word.length > 1;
      const isNumbered = /^\d/.test(words[index + 1] ?? "");
      if (word !== words[index]) index += 2;
      else if (SIDES.has(word) && !isNumbered) side += word;
      else if (DIRECTIONS.has(word) && !namesStream && !(isNumbered && word.length === 1 && index < before.length))
        mark = word;
      else key.push(word);
    }
    return { key, side, direction: DIRECTIONS.get(mark), wordyDirection: mark.length > 1 };
  }
}
