import { InputError, nearestNames } from "../../base/index.js";
import { type Binding, bindDiagrams, type Namespace } from "../../bind/index.js";
import { type Diagram, formatPlace } from "../../diagram/index.js";
import type { DesignSignal, Netlist } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import { castBuses } from "./buses.js";
import { stepsWithDesign } from "./sampling.js";

export type Bound = Binding<DesignSignal>;

/** The diagrams, bound to a design and sorted into those to prove and those to assume. */
export interface Roles {
  /** The model that they are bound to, which is fine-grained if any steps otherwise than the design does. */
  readonly netlist: Netlist;
  readonly space: Namespace<DesignSignal>;
  readonly proved: readonly Bound[];
  readonly assumed: readonly Bound[];
  readonly notes: readonly string[];
}

function namesOf({ diagram, protocol }: Bound): string[] {
  return [diagram.name, diagram.party ?? [], protocol ? `${protocol}/${diagram.name}` : []].flat();
}

function castOn(netlist: Netlist, claim: Claim): Roles {
  const space: Namespace<DesignSignal> = {
    name: `the design ${netlist.top.name}`,
    root: netlist.root,
    identity: ({ bits, clockBits }) => `${bits}|${clockBits}`,
  };
  const names = claim.assume?.filter((item) => typeof item === "string") ?? [];
  const given = claim.assume?.filter((item) => typeof item !== "string") ?? [];
  const keyOf = ({ place, text }: Diagram): string => `${formatPlace(place)} ${text}`;
  const givenKeys = new Set(given.map(keyOf));
  const diagrams = [
    ...new Map([...(claim.diagrams ?? []), ...given].map((diagram) => [keyOf(diagram), diagram])).values(),
  ];
  const own = bindDiagrams(diagrams, space, claim);
  const wantsBuses = claim.protocols?.length || claim.diagrams === undefined;
  const buses = wantsBuses ? castBuses(netlist, space, claim) : { proved: [], assumed: [], notes: [] };

  const candidates = [...own, ...buses.proved];
  const known = new Set([...candidates, ...buses.assumed].flatMap(namesOf));
  const stray = names.find((name) => !known.has(name));
  if (stray !== undefined) {
    throw new InputError(
      `--assume ${stray}: no diagram, party or .rtd file has this name; nearest: ${nearestNames(stray, known).join(", ")}`,
    );
  }
  const isAssumed = (binding: Bound): boolean =>
    givenKeys.has(keyOf(binding.diagram)) || namesOf(binding).some((name) => names.includes(name));
  const proved = candidates.filter((binding) => !isAssumed(binding));
  return { netlist, space, proved, assumed: [...candidates.filter(isAssumed), ...buses.assumed], notes: buses.notes };
}

export function castRoles(netlist: Netlist, claim: Claim): Roles {
  const roles = castOn(netlist, claim);
  const inStep = [...roles.proved, ...roles.assumed].map(stepsWithDesign).every(Boolean);
  return inStep || !netlist.clock ? roles : castOn(netlist.fineGrained(), claim);
}
