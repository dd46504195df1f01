import type { Literal } from "../aig/index.js";
import { InputError, nearestNames, signalPath, walkSignals } from "../base/index.js";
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
