// The registers and signals that users name by patterns, and the symmetries that they claim of them. A claim that the
// registers alone disprove is refused here; the engines prove the rest.
import { type Literal, nodeOf } from "../aig/index.js";
import { InputError, nearestNames, signalPath, walkSignals } from "../base/index.js";
import type { Instances, Shift } from "../engines/index.js";
import type { DesignRegister, Netlist } from "../rtl/index.js";

/** A path as users write it here: from inside the top module. */
export function localPath(netlist: Netlist, path: string): string {
  return path.slice(netlist.top.name.length + 1);
}

function unknownName(flag: string, kind: string, name: string, known: readonly string[]): InputError {
  const nearest = nearestNames(name, known);
  const hint = nearest.length > 0 ? `; the nearest are ${nearest.join(", ")}` : "";
  return new InputError(`${flag}: the design has no ${kind} ${name}${hint}`);
}

/** The bits of a signal, or of one bit select, named with or without the top module. */
export function findSignal(netlist: Netlist, flag: string, name: string): readonly Literal[] {
  const signals = new Map(
    [...walkSignals(netlist.top)].map((signal) => [localPath(netlist, signalPath(signal)), signal]),
  );
  const find = (path: string) =>
    signals.get(path) ?? (path.startsWith(`${netlist.top.name}.`) ? signals.get(localPath(netlist, path)) : undefined);
  const [, vectorName = "", index] = /^(.*)\[(\d+)\]$/.exec(name) ?? [];
  const whole = find(name);
  const signal = whole ?? find(vectorName);
  if (signal && signal.clockBits.length > 0)
    throw new InputError(`${flag}: ${name} is the clock; name a signal that it samples`);
  if (whole) return whole.bits;
  const bit = signal?.bits[(Number(index) - signal.right) * (signal.left < signal.right ? -1 : 1)];
  if (bit === undefined) throw unknownName(flag, "signal", name, [...signals.keys()]);
  return [bit];
}

export interface Match {
  readonly register: DesignRegister;
  /** What the first `*` stood for. */
  readonly star: string;
  /** The part of the path below what the pattern names, such as `.timer.left`. */
  readonly rest: string;
}

/** The registers that a pattern names or encloses. A `*` stands for any part of one name or index. */
export function matchRegisters(netlist: Netlist, pattern: string): Match[] {
  const quoted = pattern.split("*").map((part) => part.replace(/[^\w]/g, "\\$&"));
  const expression = new RegExp(`^${quoted.join("([^.[\\]]*)")}(?=$|[.[])`);
  const within = (pathOf: (register: DesignRegister) => string): Match[] =>
    netlist.registers.flatMap((register) => {
      const found = expression.exec(pathOf(register));
      return found ? { register, star: found[1] ?? "", rest: pathOf(register).slice(found[0].length) } : [];
    });
  const local = within(({ path }) => localPath(netlist, path));
  return local.length > 0 ? local : within(({ path }) => path);
}

export function unknownRegister(netlist: Netlist, flag: string, pattern: string): InputError {
  const known = netlist.registers.map(({ path }) => localPath(netlist, path));
  return unknownName(flag, "register", pattern, known);
}

export function findRegisters(netlist: Netlist, flag: string, pattern: string): DesignRegister[] {
  const matches = matchRegisters(netlist, pattern);
  if (matches.length === 0) throw unknownRegister(netlist, flag, pattern);
  return matches.map((match) => match.register);
}

export function findRegister(netlist: Netlist, flag: string, pattern: string): DesignRegister {
  const [register, ...others] = findRegisters(netlist, flag, pattern);
  if (others.length > 0)
    throw new InputError(`${flag}: ${pattern} names ${others.length + 1} registers, and must name one`);
  return register;
}

export const MAX_INSTANCES = 64;

function firstValues({ aig }: Netlist, bits: readonly Literal[]): (0 | 1 | undefined)[] {
  return bits.map((bit) => aig.latches[aig.indexOf(nodeOf(bit))].init);
}

const isFixed = (netlist: Netlist, bits: readonly Literal[]): boolean =>
  !firstValues(netlist, bits).includes(undefined);
const isFree = (netlist: Netlist, bits: readonly Literal[]): boolean =>
  firstValues(netlist, bits).every((value) => value === undefined);
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** The registers under a pattern, by what its `*` stands for. They must be alike for each. */
function groupByStar(pattern: string, matches: readonly Match[]): Map<string, Literal[]> {
  const stars = [...new Set(matches.map((match) => match.star))].sort(inOrder);
  const sorted = matches.toSorted((a, b) => inOrder(a.rest, b.rest));
  const groups = stars.map((star) => sorted.filter((match) => match.star === star));
  const shapes = groups.map((group) => group.map(({ rest, register }) => `${rest} ${register.bits.length}`).join());
  const odd = shapes.findIndex((shape) => shape !== shapes[0]);
  if (odd >= 0) {
    const [a, b] = [0, odd].map((at) => pattern.replace("*", stars[at]));
    throw new InputError(`--symmetric: ${a} and ${b} do not have the same registers`);
  }
  return new Map(stars.map((star, at) => [star, groups[at].flatMap((match) => match.register.bits)]));
}

function pointerOf(netlist: Netlist, text: string, stars: readonly string[]): Instances["pointers"][number] {
  const [, name = text, first] = /^(.*)=(\d+)$/.exec(text) ?? [];
  const { bits } = findRegister(netlist, "--index", name);
  const numbered = first === undefined && stars.every((star) => /^\d+$/.test(star));
  const values = stars.map((star, at) => (numbered ? BigInt(star) : BigInt(first ?? 0) + BigInt(at)));
  const last = values[values.length - 1];
  if (last >> BigInt(bits.length) > 0n) throw new InputError(`--index: ${name} is too narrow to hold ${last}`);
  return { bits, values };
}

/** A pattern such as `thread[*]` names instances or memory words, or else cuts a vector into a slice for each. */
export function instancesOf(netlist: Netlist, patterns: readonly string[], indexes: readonly string[]): Instances {
  const families: { pattern: string; members: Map<string, Literal[]> }[] = [];
  const vectors: { pattern: string; bits: readonly Literal[] }[] = [];
  for (const pattern of patterns) {
    if (pattern.split("*").length !== 2) {
      throw new InputError(`--symmetric: write ${pattern} with one * where the instances differ, as in 'thread[*]'`);
    }
    const matches = matchRegisters(netlist, pattern);
    const whole = pattern.endsWith("[*]") ? matchRegisters(netlist, pattern.slice(0, -3)) : [];
    if (matches.length > 0) families.push({ pattern, members: groupByStar(pattern, matches) });
    else if (whole.length === 1) vectors.push({ pattern, bits: whole[0].register.bits });
    else throw unknownRegister(netlist, "--symmetric", pattern);
  }
  const narrowest = Math.min(...vectors.map((vector) => vector.bits.length));
  const stars = [...(families[0]?.members.keys() ?? Array.from({ length: narrowest }, (_, at) => String(at)))];
  if (stars.length > MAX_INSTANCES) {
    throw new InputError(`--symmetric: ${stars.length} instances are more than the limit of ${MAX_INSTANCES}`);
  }
  const uneven =
    families.find(({ members }) => members.size !== stars.length) ??
    vectors.find(({ bits }) => bits.length % stars.length);
  if (uneven) throw new InputError(`--symmetric: ${uneven.pattern} does not divide among ${stars.length} instances`);

  const bits = stars.map((_, at) => [
    ...families.flatMap(({ members }) => [...members.values()][at]),
    ...vectors.flatMap(({ bits }) =>
      bits.slice((at * bits.length) / stars.length, ((at + 1) * bits.length) / stars.length),
    ),
  ]);
  const names = stars.map((star) => (families[0] ?? vectors[0]).pattern.replace("*", () => star));
  const instances = { names, bits, pointers: indexes.map((text) => pointerOf(netlist, text, stars)) };
  checkFirstValues(netlist, instances);
  return instances;
}

/** One first state may favour an instance. A set of them, with free bits, must not. */
function checkFirstValues(netlist: Netlist, { bits, pointers }: Instances): void {
  const all = [...bits, ...pointers.map((pointer) => pointer.bits)].flat();
  if (new Set(all).size < all.length) {
    throw new InputError("--symmetric: a register is named twice; one given to --index must lie outside the instances");
  }
  if (isFixed(netlist, all)) return;
  const neutral = ({ bits, values }: Instances["pointers"][number]): boolean =>
    isFixed(netlist, bits)
      ? !values.includes(BigInt(`0b${firstValues(netlist, bits).reverse().join("")}`))
      : isFree(netlist, bits);
  if (new Set(bits.map((own) => firstValues(netlist, own).join())).size > 1 || !pointers.every(neutral)) {
    throw new InputError("--symmetric: some registers start free, so the instances must all start alike, and do not");
  }
}

/** `shifts` has a base for each pattern. Patterns with one base move together. */
export function shiftsOf(netlist: Netlist, shifts: Readonly<Record<string, string>>, instances?: Instances): Shift[] {
  const entries = Object.entries(shifts).map(([pattern, base]) => ({
    pattern,
    base: findRegister(netlist, "--shift", base),
  }));
  const all = [...new Set(entries.map((entry) => entry.base))].map((base) => {
    const name = localPath(netlist, base.path);
    const own = entries.filter((entry) => entry.base === base);
    const registers = new Set(own.flatMap(({ pattern }) => findRegisters(netlist, "--shift", pattern)));
    registers.delete(base);
    for (const { path, bits } of registers) {
      if (bits.length !== base.bits.length) {
        throw new InputError(
          `--shift: ${localPath(netlist, path)} has ${bits.length} bits, and ${name} ${base.bits.length}`,
        );
      }
      if (!isFree(netlist, bits) && !isFixed(netlist, [...bits, ...base.bits])) {
        throw new InputError(
          `--shift: ${localPath(netlist, path)} must start wholly free, or else it and ${name} at known values`,
        );
      }
    }
    return { name, base: base.bits, registers: [...registers].map((register) => register.bits) };
  });

  const owners = new Map(all.flatMap(({ base, registers }, at) => [base, ...registers].flat().map((bit) => [bit, at])));
  if (owners.size < all.reduce((sum, { base, registers }) => sum + base.length * (registers.length + 1), 0)) {
    throw new InputError("--shift: a register can move with one base only");
  }
  if (new Set(instances?.bits.map((own) => own.map((bit) => owners.get(bit)).join())).size > 1) {
    throw new InputError("--shift: with --symmetric, all instances must be shifted alike, by a base outside them");
  }
  return all;
}
