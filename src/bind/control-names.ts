// Which signals are named like a clock, a clock enable or a reset, and how well each name suits a given bus.
import { cached, type ScopeOf } from "../base/index.js";
import type { Bindable } from "./binding.js";
import { flatten, wordSet, wordsOf } from "./names.js";

export type ControlKind = "clock" | "enable" | "reset";

/** A control's name, such as `usb_rst_n`, which is a reset with the qualifier `usb`. */
interface ControlName {
  readonly kind: ControlKind;
  /** The words that say whose it is. */
  readonly qualifiers: readonly string[];
}

/** The word that makes a name a control's. Its group is a qualifier that is glued on, as in `pclk` or `sysrst`. */
const CORE_WORDS: readonly (readonly [ControlKind, RegExp])[] = [
  ["enable", /^(?:(.{0,5}?)(?:clk|clock)(?:e|en|ena|enable)|cke|ce)$/],
  ["clock", /^(?:(.{0,8}?)(?:clk|clock)(?:i|in|o|out|p|n)?|ck)$/],
  ["reset", /^(?!(?:.*(?:bu|fi|wo))rst)n?(.{0,8}?)n?(?:rst|reset)(?:n|b|l|x|z|i|in|ni|bi)?$/],
  // `res` alone is as often a result or a response.
  ["reset", /^(?:res[nb]|nres)$/],
];
const ENABLE_WORDS = wordSet("en ena enable");
/** Words of direction and polarity, and the prefix that Chisel and SpinalHDL give all ports. */
const MARKS = wordSet("i in o out n b l ni no x io");
/** Words that make a name something about a clock or a reset, such as a request for one. */
const ABOUT = wordSet(`en ena enable gate gated cnt count counter sel req ack done vector val value valid ready stb
  edge rise fall pos neg busy`);
const HINT = /ck|clk|rst|res|ce/i;

const MOST_REMEMBERED = 10_000;
const remembered = new Map<string, ControlName | undefined>();

function readControl(name: string): ControlName | undefined {
  if (!HINT.test(name)) return undefined;
  if (remembered.size > MOST_REMEMBERED) remembered.clear();
  return cached(remembered, name, () => takeApart(name));
}

function takeApart(name: string): ControlName | undefined {
  const words = wordsOf(name.replace(/(?<![a-z])res_([nb])(?![a-z])/i, "res$1"));
  for (const [core, pattern] of CORE_WORDS) {
    const at = words.findLastIndex((word) => pattern.test(word));
    if (at < 0) continue;
    const enables = core === "clock" && ENABLE_WORDS.has(words[at + 1]);
    const others = [pattern.exec(words[at])?.[1] ?? "", ...words.toSpliced(at, enables ? 2 : 1)];
    if (others.some((word) => ABOUT.has(word))) return undefined;
    // `in` and `out` are directions after the core word, and before it they name a stream.
    const namesStream = (word: string, index: number): boolean => index <= at && (word === "in" || word === "out");
    const qualifiers = others.filter((word, index) => word !== "" && (!MARKS.has(word) || namesStream(word, index)));
    return { kind: enables ? "enable" : core, qualifiers };
  }
  return undefined;
}

export const isClockName = (name: string): boolean => readControl(name)?.kind === "clock";
export const isResetName = (name: string): boolean => readControl(name)?.kind === "reset";
export const isControlName = (name: string): boolean => readControl(name) !== undefined;
export const qualifiersOf = (name: string): readonly string[] => readControl(name)?.qualifiers ?? [];

/** Whether the name of a reset or a select says that it is active low. */
export function isActiveLowName(name: string): boolean {
  const isLow = /^(n|b|l|ni|no|x)$|(rst|reset|res|cs|ss)(n|b|ni|bi|l|x|z)$|^.?n.?(rst|reset|res|cs|ss)/;
  // In `b_rst` the letter names a port, and only after the core word is it a polarity.
  return wordsOf(name).some((word, index) => isLow.test(word) && (index > 0 || !/^[blx]$/.test(word)));
}

/** A signal that may be a bus's clock, clock enable or reset. */
export interface Control<S> {
  readonly signal: S;
  /** Above 0 if its name is the bus's or the protocol's, 0 if it is plain, and below 0 if it is another's. */
  readonly affinity: number;
}

/** What a control's name is compared with. */
export interface ControlQuery<S> {
  readonly kind: ControlKind;
  /** The words of the bus's name. */
  readonly words: readonly string[];
  /** What the protocol calls this control, such as `pclk`. */
  readonly standard: readonly string[];
  readonly accepts: (signal: S) => boolean;
}

/** Finds the controls of each scope, once. */
export class ControlFinder<S extends Bindable<S>> {
  private readonly byScope = new Map<ScopeOf<S>, (ControlName & { signal: S })[]>();

  hasClock(scope: ScopeOf<S>): boolean {
    return this.namedIn(scope).some(({ kind }) => kind === "clock");
  }

  /** The controls of one scope, best first. */
  in(scope: ScopeOf<S>, { kind, words, standard, accepts }: ControlQuery<S>): Control<S>[] {
    const stems = standard.flatMap(qualifiersOf);
    const affinityOf = (qualifiers: readonly string[]): number =>
      qualifiers.reduce((sum, word) => sum + (words.includes(word) ? 4 : stems.includes(word) ? 1 : -5), 0);
    const named = this.namedIn(scope).filter((control) => control.kind === kind);
    const found = named.map(({ signal, qualifiers }) => ({ signal, affinity: affinityOf(qualifiers) }));
    // A protocol may call its clock `phi`, which no pattern knows.
    for (const own of standard.filter((name) => !isControlName(name)).map(flatten)) {
      for (const signal of scope.signals.values()) {
        const all = signal.width === 1 ? wordsOf(signal.name) : [];
        const qualifiers = all.filter((word) => word !== own && !MARKS.has(word));
        if (all.includes(own)) found.push({ signal, affinity: 1 + affinityOf(qualifiers) });
        else if (all.join("") === own) found.push({ signal, affinity: 1 });
      }
    }
    return found.filter(({ signal }) => accepts(signal)).sort((a, b) => b.affinity - a.affinity);
  }

  /** Those of the two nearest scopes that have any, from this one outwards; with none there, those just inside it. */
  around(home: ScopeOf<S>, query: ControlQuery<S>): Control<S>[][] {
    const found: Control<S>[][] = [];
    for (let scope: ScopeOf<S> | undefined = home; scope && found.length < 2; scope = scope.parent) {
      const controls = this.in(scope, query);
      if (controls.length > 0) found.push(controls);
    }
    if (found.length > 0 || query.kind !== "clock") return found;
    const inside = [...home.scopes.values()].flatMap((scope) => this.in(scope, query));
    return inside.length > 0 ? [inside.sort((a, b) => b.affinity - a.affinity)] : [];
  }

  private namedIn(scope: ScopeOf<S>): (ControlName & { signal: S })[] {
    let controls = this.byScope.get(scope);
    if (controls) return controls;
    controls = [];
    for (const signal of scope.signals.values()) {
      const name = signal.width === 1 ? readControl(signal.name) : undefined;
      if (name) controls.push({ ...name, signal });
    }
    this.byScope.set(scope, controls);
    return controls;
  }
}
