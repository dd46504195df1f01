import { type Literal, nodeOf, TRUE } from "../aig/index.js";
import { InputError, nearestNames } from "../base/index.js";
import type { DesignSignal, Netlist } from "../rtl/index.js";

/** A bit of an input that is not random. `active` is a clock's level after its edge, or a reset's while it resets. */
export interface Control {
  readonly signal: DesignSignal;
  readonly bit: number;
  readonly active: 0 | 1;
}

export interface Controls {
  /** Random inputs change with the first. */
  readonly clocks: readonly Control[];
  readonly resets: readonly Control[];
}

const CLOCK_NAME = /(clk|clock|sck|tck)\d*(_?(i|in|p|n)|_[a-z]\d*|_\d+)?$/i;
const RESET_NAME = /(^|_)(n?[ahps]?|sys|[hs]w)(rst|reset)(_?[nbl]|_?[nbl]?i|_in|_[a-z])?\d*$/i;
const ACTIVE_LOW_NAME = /(rst|reset)_?[nbl](_?i)?\d*$|(^|_)n_?[a-z]?(rst|reset)/i;

function inputsOf(netlist: Netlist): DesignSignal[] {
  return [...netlist.top.signals.values()].filter((signal) => signal.direction === "input");
}

function namedInput(netlist: Netlist, flag: string, name: string): DesignSignal {
  const candidates = inputsOf(netlist).filter((signal) => signal.width === 1);
  const found = candidates.find((signal) => signal.name === name);
  if (found) return found;
  const nearest = nearestNames(
    name,
    candidates.map((signal) => signal.name),
  );
  const hint = nearest.length > 0 ? `; nearest: ${nearest.join(", ")}` : "";
  throw new InputError(`${flag} ${name}: ${netlist.top.name} has no such one-bit input${hint}`);
}

/** How many latches get a known value when only this input is known, by three-valued simulation. */
function latchesForced({ aig }: Netlist, input: Literal, level: 0 | 1): number {
  const isTrue = new Uint8Array(2 * aig.size);
  isTrue[TRUE] = 1;
  isTrue[input ^ level ^ 1] = 1;
  for (let node = nodeOf(input) + 1; node < aig.size; node++) {
    if (!aig.isGate(node)) continue;
    const [left, right] = [aig.left(node), aig.right(node)];
    isTrue[2 * node] = isTrue[left] & isTrue[right];
    isTrue[2 * node + 1] = isTrue[left ^ 1] | isTrue[right ^ 1];
  }
  return aig.latches.filter(({ next }) => isTrue[next] || isTrue[next ^ 1]).length;
}

/** The level that forces more registers; where that does not tell, the name does. */
function resetLevel(netlist: Netlist, signal: DesignSignal): 0 | 1 {
  const lead = latchesForced(netlist, signal.bits[0], 1) - latchesForced(netlist, signal.bits[0], 0);
  return lead > 0 || (lead === 0 && !ACTIVE_LOW_NAME.test(signal.name)) ? 1 : 0;
}

function findClocks(netlist: Netlist, names: readonly string[]): Control[] {
  // A clock that reaches registers only through gates, or reaches none, is known by its name.
  const likely = inputsOf(netlist).filter(({ width, name }) => !netlist.clock && width === 1 && CLOCK_NAME.test(name));
  const places = [
    ...names.map((name) => ({ signal: namedInput(netlist, "--clock", name), bit: 0 })),
    ...netlist.clocks,
    ...(names.length > 0 ? [] : likely.map((signal) => ({ signal, bit: 0 }))),
  ];
  const clocks: Control[] = [];
  for (const { signal, bit } of places) {
    const same = (other: { signal: DesignSignal; bit: number }): boolean =>
      other.signal === signal && other.bit === bit;
    if (!clocks.some(same)) clocks.push({ signal, bit, active: netlist.clocks.find(same)?.edge === "negedge" ? 0 : 1 });
  }
  return clocks;
}

/** Takes the inputs that the user names, `!name` for a reset that is active low, and finds the rest. */
export function findControls(netlist: Netlist, clockNames: readonly string[], resetNames: readonly string[]): Controls {
  const clocks = findClocks(netlist, clockNames);
  const isClock = (signal: DesignSignal): boolean => clocks.some((clock) => clock.signal === signal);
  const named = resetNames.map((text): Control => {
    const signal = namedInput(netlist, "--reset", text.replace(/^[!~]/, ""));
    if (isClock(signal)) throw new InputError(`--reset ${text}: ${signal.name} is a clock`);
    return { signal, bit: 0, active: /^[!~]/.test(text) ? 0 : 1 };
  });
  const found = inputsOf(netlist)
    .filter((signal) => named.length === 0 && signal.width === 1 && RESET_NAME.test(signal.name) && !isClock(signal))
    .map((signal) => ({ signal, bit: 0, active: resetLevel(netlist, signal) }));
  return { clocks, resets: [...named, ...found] };
}
