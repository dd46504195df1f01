// Binds a claim to a design, and sorts its diagrams into those that the design must obey and those that it may rely
// on. Only rules about inputs are ever relied on.
import type { Literal } from "../../aig/index.js";
import { InputError, nearestNames } from "../../base/index.js";
import { bindDesign, type Namespace, type Selection, type Wire, wiresOf } from "../../bind/index.js";
import { type Diagram, formatPlace, subexpressions } from "../../diagram/index.js";
import { type ClockEdge, type DesignSignal, type Netlist, stepsOn } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import { type BusRoles, castBuses, resetPorts, timedInputs } from "./buses.js";
import { clockOf } from "./clocks.js";
import { bindFlow, type Flow } from "./flow.js";
import { type DesignBinding, DesignSignals } from "./signals.js";

export interface Roles extends BusRoles {
  /** The model that they are bound to, which is fine-grained if any steps otherwise than the design does. */
  readonly netlist: Netlist;
  readonly space: Namespace<DesignSignal>;
  readonly signals: DesignSignals;
  readonly flows: readonly Flow[];
  /** The inputs that reset the design, each true while it does. */
  readonly resets: readonly Wire<DesignSignal>[];
  /** In a fine-grained model, the inputs of buses, which change only with their clocks. */
  readonly timedInputs: readonly { name: string; bits: readonly Literal[]; clocks: readonly ClockEdge[] }[];
}

/** What `--assume` may call a diagram. */
function namesOf({ diagram, protocol }: DesignBinding): string[] {
  return [diagram.name, diagram.party ?? [], protocol ? `${protocol}/${diagram.name}` : []].flat();
}

/**
 * No input can help it hold: its waves are the design's own, and so is its trigger, unless that is judged on the same
 * step, as in `when push; wave full : 0`.
 */
function isAboutOutputs({ diagram, sources }: DesignBinding, signals: DesignSignals): boolean {
  const own = [...sources.keys()].filter((name) => !diagram.ambient.has(name));
  const shown = subexpressions(diagram.waves.map(({ value }) => value));
  const isPlain = diagram.labels.length > 1 && !shown.some(({ kind }) => kind === "register");
  const judged = isPlain ? shown.flatMap((one) => (one.kind === "signal" ? one.name : [])) : own;
  const wires = [...sources].flatMap(([name, source]) => (judged.includes(name) ? wiresOf(source) : []));
  return wires.length > 0 && !wires.some((wire) => signals.isInput(wire) || signals.followsInputs(wire));
}

const keyOf = ({ place, text, name }: Diagram): string => `${formatPlace(place)} ${name} ${text}`;

function castOn(netlist: Netlist, claim: Claim): Roles {
  const signals = new DesignSignals(netlist);
  const space = {
    name: `the design ${netlist.top.name}`,
    root: netlist.root,
    top: netlist.top,
    identity: ({ bits, clockBits }: DesignSignal) => `${bits}|${clockBits}`,
  };
  const bind = (selection: Selection) =>
    bindDesign(space, selection, {
      resetLevel: (signal) => signals.resetLevel(signal),
      clocksOf: (signal) => signals.clocksOf(signal),
    });
  const names = claim.assume?.filter((item) => typeof item === "string") ?? [];
  const given = new Map(claim.assume?.flatMap((item) => (typeof item === "string" ? [] : [[keyOf(item), item]])));
  const diagrams = new Map([...(claim.diagrams ?? []).map((diagram) => [keyOf(diagram), diagram] as const), ...given]);
  const own = diagrams.size > 0 ? bind({ ...claim, diagrams: [...diagrams.values()], protocols: [] }).bindings : [];
  const wantsBuses = Boolean(claim.protocols?.length) || claim.diagrams === undefined;
  const found = wantsBuses || claim.flows?.length ? castBuses(signals, claim, bind) : undefined;
  const buses: BusRoles = found ?? { buses: [], proved: [], assumed: [], unchecked: [], warnings: [], notes: [] };

  const known = new Set([...own, ...buses.proved, ...buses.assumed].flatMap(namesOf));
  const stray = names.find((name) => !known.has(name));
  if (stray !== undefined) {
    const nearest = nearestNames(stray, known).join(", ");
    throw new InputError(`--assume ${stray}: no diagram, party or .rtd file has this name; nearest: ${nearest}`);
  }
  const isNamed = (binding: DesignBinding): boolean => namesOf(binding).some((name) => names.includes(name));
  const asked = own.filter((binding) => given.has(keyOf(binding.diagram)) || isNamed(binding));
  const refused = asked.filter((binding) => isAboutOutputs(binding, signals));
  const assumed = [...asked.filter((binding) => !refused.includes(binding)), ...buses.assumed];
  const unassumed = names.filter((name) => ![...assumed, ...refused].some((one) => namesOf(one).includes(name)));
  const warnings = [
    ...refused.map(
      ({ diagram, scope }) =>
        `${diagram.name} is about the design's own signals in ${scope}, so it is proved and not assumed`,
    ),
    ...unassumed.map(
      (name) => `--assume ${name} has no effect, since the design drives those signals; only inputs are assumed`,
    ),
  ];
  return {
    ...buses,
    netlist,
    space,
    signals,
    proved: [...own.filter((binding) => !assumed.includes(binding)), ...(wantsBuses ? buses.proved : [])],
    assumed,
    flows: (claim.flows ?? []).map((request) => bindFlow(buses.buses, request, space.name)),
    warnings: [...warnings, ...buses.warnings],
    resets: resetPorts(netlist, signals, buses.buses),
    timedInputs: netlist.clock ? [] : timedInputs(signals, buses.buses),
  };
}

export function castRoles(netlist: Netlist, claim: Claim): Roles {
  const roles = castOn(netlist, claim);
  const clocks = [...roles.proved, ...roles.assumed].map(clockOf);
  const inStep = clocks.every(({ signal, edge }) => stepsOn(signal, edge));
  return inStep || !netlist.clock ? roles : castOn(netlist.fineGrained(), claim);
}
