import type { ScopeOf } from "../../base/index.js";
import type { Bindable } from "../binding.js";
import type { Candidate } from "./find.js";
import { wordsOf } from "./names.js";

/** A signal whose name says that it is a clock, or a reset. */
export interface Ambient<S> {
  readonly signal: S;
  /** Higher for a name that is more likely the bus's own. */
  readonly affinity: number;
  /** It shares the bus's prefix. */
  readonly isOwn: boolean;
}

const CLOCK = /^(.{0,5}?)(?:clk|clock|ck)$/;
const RESET = /^(.{0,4}?)(?:rst|reset|res)(?:n|b|ni|l|x)?$/;
const MARKS = new Set("i in o out n b l ni x".split(" "));
/** Words that make a name something about a clock or a reset, such as its enable. */
const ABOUT = new Set(
  "en ena enable gate gated cnt count counter sel req ack done vector val valid stb edge rise fall pos neg".split(" "),
);
const NAME_HINT = /ck|clk|rst|res/i;

const ambientNames = new WeakMap<object, readonly (readonly [name: string, words: string[]])[]>();

function namesIn<S extends Bindable<S>>(scope: ScopeOf<S>): readonly (readonly [string, string[]])[] {
  const names =
    ambientNames.get(scope) ??
    [...scope.signals].flatMap(([name, { width }]) =>
      width === 1 && NAME_HINT.test(name) ? [[name, wordsOf(name)] as const] : [],
    );
  ambientNames.set(scope, names);
  return names;
}

function rank<S extends Bindable<S>>(bus: Candidate<S>, scope: ScopeOf<S>, kind: "clk" | "rst"): Ambient<S>[] {
  const pattern = kind === "clk" ? CLOCK : RESET;
  return namesIn(scope).flatMap(([name, words]) => {
    const core = words.find(
      (word) => pattern.test(word) && (/clk|clock|rst|reset/.test(word) || /^(ck|res[nb]?)$/.test(word)),
    );
    const signal = scope.signals.get(name);
    if (
      !core ||
      !signal ||
      /^(bu|fi|wo)rst/.test(core) ||
      /.burst|.first/.test(core) ||
      words.some((word) => ABOUT.has(word))
    )
      return [];
    if ([...bus.roles.values()].some((source) => source.signal === signal)) return [];
    const stem = pattern.exec(core)?.[1].replace(/^n|n$/, "") ?? "";
    const others = [stem, ...words.filter((word) => word !== core)].filter((word) => word !== "" && !MARKS.has(word));
    const shared = others.filter((word) => bus.key.includes(word)).length;
    const standard = others.includes(bus.protocol.stem ?? "") && !bus.key.includes(bus.protocol.stem ?? "") ? 1 : 0;
    const foreign = others.length - shared - standard;
    return { signal, affinity: 4 * shared + standard - 5 * foreign, isOwn: shared > 0 && foreign === 0 };
  });
}

/** The likely clocks or resets of a bus, best first, from the nearest scope that has any. */
export function ambientsOf<S extends Bindable<S>>(bus: Candidate<S>, kind: "clk" | "rst"): Ambient<S>[] {
  if (bus.protocol.unclocked || bus.mapped.has(kind)) return [];
  for (let scope: ScopeOf<S> | undefined = bus.scope; scope; scope = scope.parent) {
    const found = rank(bus, scope, kind);
    if (found.length > 0) return found.sort((a, b) => b.affinity - a.affinity);
  }
  return [];
}

export function isNamedActiveLow(name: string): boolean {
  return wordsOf(name).some((word) =>
    /^(n|b|l|ni|x)$|(rst|reset|res|cs|ss)(n|b|ni|l|x)$|^.?n(rst|reset|res|cs|ss)/.test(word),
  );
}
