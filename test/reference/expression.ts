// Expressions, read straight from the language's definition. History is found by looking back over the steps.
import {
  BINARY,
  choose,
  fromBoolean,
  fromNumber,
  identical,
  isKnown,
  isTrue,
  resize,
  toNumber,
  UNARY,
} from "./bits.js";

/** `left` and `right` are the declared range. */
export const signal = (name, width = 1, left = width - 1, right = 0) => ({ op: "signal", name, width, left, right });
export const literal = (bits) => ({ op: "literal", bits, args: [] });
/** A number written with no size. */
export const number = (value) => ({ ...literal(fromNumber(value, 32)), unsized: true });
export const unary = (operator, a) => ({ op: "unary", operator, args: [a] });
export const binary = (operator, a, b) => ({ op: "binary", operator, args: [a, b] });
export const choice = (...args) => ({ op: "choice", args });
export const concat = (...args) => ({ op: "concat", args });
export const replicate = (times, a) => ({ op: "replicate", times, args: [a] });
export const select = (a, left, right) => ({ op: "select", left, right, args: [a] });
export const index = (a, position) => ({ op: "index", args: [a, position] });
export const named = (name, a) => ({ op: "let", name, args: [a] });
export const call = (name, ...args) => ({ op: "call", name, args });
/** `reg name[width] = next`, where `next` reads the register through `itself`. */
export const register = (name, width, next) => ({ op: "reg", name, width, args: [next] });
export const itself = (name, width) => ({ op: "itself", name, width, args: [] });

/** `$name`, whose width is that of what it takes. */
export const variable = (name, width) => ({ op: "variable", name, width, args: [] });
/** `since(a) >= amount`, in ticks of the dump, for a diagram with no clock. */
export const elapsed = (a, amount) => ({ op: "elapsed", amount, args: [a] });

export const nodesOf = (e) => [...(e.args ?? []).flatMap(nodesOf), e];

export const readsVariable = (e) => nodesOf(e).some(({ op }) => op === "variable");

/** The expression with these values in the place of its variables, or nothing if one has no value. */
export function withVariables(e, values) {
  if (!readsVariable(e)) return e;
  if (e.op === "variable")
    return values.has(e.name) ? { ...literal(resize(values.get(e.name), e.width)), taken: true } : undefined;
  const args = e.args.map((operand) => withVariables(operand, values));
  return args.includes(undefined) ? undefined : { ...e, args };
}

/** The leaves of an expression's arithmetic, which decide whether it is signed. */
function termsOf(e) {
  if (e.op === "let" || (e.op === "unary" && e.operator === "-") || e.operator === "<<") return termsOf(e.args[0]);
  if (e.op === "binary" && "+-*".includes(e.operator)) return e.args.flatMap(termsOf);
  return e.op === "choice" ? e.args.slice(1).flatMap(termsOf) : [e];
}

function areSigned(...sides) {
  const terms = sides.flatMap(termsOf).filter(({ op, taken }) => op !== "literal" || taken);
  return terms.length > 0 && terms.every(({ op, name }) => op === "call" && name === "signed");
}

const signExtended = (bits, width) => bits.padStart(width, bits[0]).replaceAll("z", "x");

const WIDENING = ["&", "|", "^", "+", "-", "*"];
const SHIFTS = ["<<", ">>"];
const LOGICAL = ["&&", "||"];

export function widthOf(e) {
  const [a, b, c] = (e.args ?? []).map(widthOf);
  switch (e.op) {
    case "literal":
      return e.bits.length;
    case "unary":
      return "~-".includes(e.operator) ? a : 1;
    case "binary":
      return WIDENING.includes(e.operator) ? Math.max(a, b) : SHIFTS.includes(e.operator) ? a : 1;
    case "choice":
      return Math.max(b, c);
    case "concat":
      return e.args.reduce((sum, part) => sum + widthOf(part), 0);
    case "replicate":
      return e.times * a;
    case "select":
      return Math.abs(e.left - e.right) + 1;
    case "index":
    case "elapsed":
      return 1;
    case "let":
      return a;
    case "call":
      return (
        {
          past: a,
          latest: b,
          oldest: c,
          count: 16,
          tally: 16,
          lanes: a,
          width: 32,
          signed: a,
          countones: 32,
          since: 64,
        }[e.name] ?? 1
      );
    default:
      return e.width;
  }
}

export const rangeOf = (e) => (e.op === "signal" ? [e.left, e.right] : [widthOf(e) - 1, 0]);

function bitOf(e, bits, position) {
  const [left, right] = rangeOf(e);
  return bits[left >= right ? left - position : position - left] ?? "x";
}

/** Evaluates expressions over `steps`, each a `{values}`, which may grow between calls. */
export class Evaluator {
  /** The first step on which a queue or a tally was given more than it holds. */
  overflowedAt = Infinity;
  remembered = new Map();
  registers = new Map();
  lastTimes = new Map();

  constructor(steps, reset) {
    this.steps = steps;
    this.reset = reset;
  }

  holds(e, at) {
    return isTrue(this.value(e, at));
  }

  isReset(at) {
    return this.reset !== undefined && this.holds(this.reset, at);
  }

  /** Registers, counts and queues are empty on this step. `wasReset` says that an asynchronous reset came before it. */
  isCleared(at) {
    return at === 0 || this.steps[at].wasReset || this.isReset(at - 1);
  }

  /** Whether `e` stays true after a step, while no signal changes. */
  lingers(e, at) {
    const next = new Evaluator([...this.steps.slice(0, at + 1), this.steps[at]], this.reset);
    return next.holds(e, at + 1);
  }

  /** The latest time up to a step at which `e` was true. */
  lastTrue(e, at) {
    if (!this.lastTimes.has(e)) this.lastTimes.set(e, []);
    const times = this.lastTimes.get(e);
    if (at < 0) return -Infinity;
    times[at] ??=
      this.holds(e, at) || (at > 0 && this.lingers(e, at - 1)) ? this.steps[at].time : this.lastTrue(e, at - 1);
    return times[at];
  }

  /** The value of `e` on step `at`, at its own width. */
  value(e, at) {
    if (!this.remembered.has(e)) this.remembered.set(e, []);
    const values = this.remembered.get(e);
    values[at] ??= this.inContext(e, at, widthOf(e));
    return values[at];
  }

  inContext(e, at, width) {
    const [a, b, c] = e.args ?? [];
    const wide = (operand) => this.inContext(operand, at, width);
    if (e.op === "unary" && "~-".includes(e.operator)) return UNARY[e.operator](wide(a));
    if (e.op === "binary" && WIDENING.includes(e.operator)) return BINARY[e.operator](wide(a), wide(b));
    if (e.op === "binary" && SHIFTS.includes(e.operator)) return BINARY[e.operator](wide(a), this.value(b, at));
    if (e.op === "choice") return choose(this.value(a, at), wide(b), wide(c));
    if ((e.op === "let" || e.op === "call") && areSigned(e)) return signExtended(this.value(a, at), width);
    return resize(this.byItself(e, at), width);
  }

  byItself(e, at) {
    const [a, b] = e.args ?? [];
    const own = (operand) => this.value(operand, at);
    switch (e.op) {
      case "signal":
        return this.steps[at].values[e.name];
      case "literal":
        return e.bits;
      case "unary":
        return UNARY[e.operator](own(a));
      case "binary": {
        if (LOGICAL.includes(e.operator)) return BINARY[e.operator](own(a), own(b));
        const width = Math.max(widthOf(a), widthOf(b));
        if (/^[<>]/.test(e.operator) && areSigned(a, b)) {
          const sides = [a, b].map((side) => this.inContext(side, at, width + 1));
          if (!sides.every(isKnown)) return "x";
          const [p, q] = sides.map((bits) => BigInt.asIntN(width + 1, toNumber(bits)));
          return fromBoolean({ "<": p < q, "<=": p <= q, ">": p > q, ">=": p >= q }[e.operator]);
        }
        return BINARY[e.operator](this.inContext(a, at, width), this.inContext(b, at, width));
      }
      case "concat":
        return e.args.map(own).join("");
      case "replicate":
        return own(a).repeat(e.times);
      case "select": {
        const direction = Math.sign(e.right - e.left);
        return Array.from({ length: widthOf(e) }, (_, n) => bitOf(a, own(a), e.left + n * direction)).join("");
      }
      case "index":
        return isKnown(own(b)) ? bitOf(a, own(a), Number(toNumber(own(b)))) : "x";
      case "let":
        return own(a);
      case "elapsed":
        return fromBoolean(this.steps[at].time - this.lastTrue(a, at) >= e.amount);
      case "itself":
        return own(this.registers.get(e.name));
      case "reg":
        this.registers.set(e.name, e);
        if (this.isCleared(at)) return "0".repeat(e.width);
        return resize(this.inContext(a, at - 1, Math.max(e.width, widthOf(a))), e.width);
      default:
        return this.called(e, at);
    }
  }

  called(e, at) {
    const [a, b] = e.args;
    const ago = (steps) => this.value(a, Math.max(0, at - steps));
    const ones = () => [...ago(0)].filter((bit) => bit === "1").length;
    const became = (bit) => fromBoolean(ago(0).at(-1) === bit && ago(1).at(-1) !== bit);
    switch (e.name) {
      case "past":
        return ago(b ? Number(toNumber(b.bits)) : 1);
      case "rose":
        return became("1");
      case "fell":
        return became("0");
      case "stable":
        return fromBoolean(ago(0) === ago(1));
      case "changed":
        return fromBoolean(ago(0) !== ago(1));
      case "countones":
        return fromNumber(ones(), 32);
      case "onehot":
        return fromBoolean(ones() === 1);
      case "onehot0":
        return fromBoolean(ones() <= 1);
      case "since":
        for (let step = at; step >= 0; step--) if (this.holds(a, step)) return fromNumber(at - step, 64);
        return fromNumber(2n ** 62n, 64);
      case "known":
        return fromBoolean(isKnown(ago(0)));
      case "width":
        return fromNumber(widthOf(a), 32);
      case "count": {
        if (this.isCleared(at)) return fromNumber(0, 16);
        const sum = Number(toNumber(this.value(e, at - 1))) + this.holds(a, at - 1) - this.holds(b, at - 1);
        return fromNumber(Math.min(65535, Math.max(0, sum)), 16);
      }
      case "lanes": {
        const [data, strobes] = [a, b].map((operand) => [...this.value(operand, at)].reverse());
        const size = Math.ceil(data.length / strobes.length);
        return data
          .map((bit, n) => (strobes[Math.floor(n / size)] === "1" ? bit : "0"))
          .reverse()
          .join("");
      }
      case "tally":
        return fromNumber(this.tally(e.args, at), 16);
      case "latest":
        for (let step = at - 1; step >= 0; step--) if (this.holds(a, step)) return this.value(b, step);
        return fromNumber(0, widthOf(b));
      case "oldest": {
        const [depth, push, value, pop, pushKey, popKey] = e.args;
        return this.head({ depth, push, value, pop, pushKey, popKey }, at)?.value ?? fromNumber(0, widthOf(value));
      }
      case "queued": {
        const [depth, push, pop, pushKey, popKey] = e.args;
        return fromBoolean(this.head({ depth, push, value: push, pop, pushKey, popKey }, at));
      }
    }
  }

  tally([depth, up, clear, key], at) {
    const counts = new Map();
    let found = 0;
    for (let step = 0; step <= at; step++) {
      if (this.steps[step].wasReset) counts.clear();
      found = counts.get(this.value(key, step)) ?? 0;
      if (this.holds(up, step)) counts.set(this.value(key, step), found + 1);
      if (this.holds(clear, step)) counts.delete(this.value(key, step));
      if (this.isReset(step)) counts.clear();
      if (counts.size > toNumber(depth.bits)) this.overflowedAt = Math.min(this.overflowedAt, step);
    }
    return found;
  }

  /** Replays a queue from the first step, and gives the oldest entry with the wanted key before step `at`. */
  head({ depth, push, value, pop, pushKey = number(0), popKey = number(0) }, at) {
    let entries = [];
    let found = null;
    for (let step = 0; step <= at; step++) {
      if (this.steps[step].wasReset) entries = [];
      found = entries.find((entry) => identical(entry.key, this.value(popKey, step)));
      if (this.holds(push, step)) entries.push({ key: this.value(pushKey, step), value: this.value(value, step) });
      const popped = this.holds(pop, step) && entries.find((entry) => identical(entry.key, this.value(popKey, step)));
      entries = entries.filter((entry) => entry !== popped);
      if (this.isReset(step)) entries = [];
      if (entries.length > toNumber(depth.bits)) this.overflowedAt = Math.min(this.overflowedAt, step);
    }
    return found;
  }
}
