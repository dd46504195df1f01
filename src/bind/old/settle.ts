import { scopePath } from "../../base/index.js";
import type { Diagram, Params } from "../../diagram/index.js";
import type { Bindable, Namespace, Source } from "../binding.js";
import type { Bus as New } from "../bus.js";
import { loadProtocol, resolveProtocol } from "../protocols.js";
import { chooseClock, tracesOf } from "./clock.js";
import { type Evidence, falls, levelBefore } from "./evidence.js";
import { type Candidate, type FindOptions, findBuses } from "./find.js";
import { chooseReset, chooseSelect } from "./reset.js";

export type Bus<S> = New<S>;
export type Discovery<S> = { buses: readonly Bus<S>[]; doubts: readonly string[] };

/** Many pairs named `req` and `ack` are no four-phase handshake. Says why this one seems not to be. */
function unlikeFourPhases<S>(bus: Candidate<S>, evidence: Evidence<S>): string | undefined {
  const [request, acknowledge] = tracesOf(bus, ["req", "ack"], evidence);
  if (!request || !acknowledge) return undefined;
  if (!request.levels.includes(1) && acknowledge.levels.includes(1)) return "it acknowledges but never requests";
  const releases = falls(request);
  const isPulsed = releases.length > 0 && releases.every((moment) => levelBefore(acknowledge, moment + 1) !== 1);
  return isPulsed ? "its acknowledge never outlasts its request" : undefined;
}

function sourcesFor<S>(diagram: Diagram, sources: ReadonlyMap<string, Source<S>>): Map<string, Source<S>> | undefined {
  const own = new Map<string, Source<S>>();
  for (const name of diagram.signals.keys()) {
    const constant = diagram.defaults.get(name);
    const source = sources.get(name) ?? (constant && { constant });
    if (!source) return undefined;
    own.set(name, source);
  }
  return own;
}

/** The bus, or why it is not to be checked. */
function settle<S extends Bindable<S>>(
  candidate: Candidate<S>,
  space: Namespace<S>,
  params: Params,
  evidence?: Evidence<S>,
): Bus<S> | string {
  const { protocol, diagrams: name, requested } = candidate;
  const unlike = protocol.name === "handshake" && !requested && evidence && unlikeFourPhases(candidate, evidence);
  if (unlike) return `${unlike}; --protocol handshake checks it all the same`;
  if (protocol.vitalParam && !Object.hasOwn(params, protocol.vitalParam))
    return `its rules need --param ${protocol.vitalParam}=TIME`;
  const sources = new Map<string, Source<S>>();
  if (!protocol.unclocked) {
    const clock = candidate.mapped.get("clk") ?? chooseClock(candidate, space, evidence);
    if ("doubt" in clock) return clock.doubt;
    sources.set("clk", "affinity" in clock && clock.signal ? { signal: clock.signal } : clock);
  }
  const [role, settled] = protocol.unclocked
    ? ["cs_n", chooseSelect(candidate, evidence)]
    : ["rst", chooseReset(candidate, evidence)];
  if (settled.source) sources.set(role, settled.source);
  for (const [each, source] of candidate.roles) if (!sources.has(each)) sources.set(each, source);

  const file = loadProtocol(name, params);
  const scope = scopePath(candidate.scope);
  const bindings = file.diagrams.flatMap((diagram) => {
    const own = sourcesFor(diagram, sources);
    return own ? { diagram, scope, sources: own, protocol: name, bus: candidate.name } : [];
  });
  const unset = [...new Set(file.off.flatMap((diagram) => diagram.params))];
  const lacking = file.diagrams.filter((diagram) => !bindings.some((binding) => binding.diagram === diagram));
  const notes = [...settled.notes];
  if (lacking.length > 0)
    notes.push(`left out for want of their signals: ${lacking.map((diagram) => diagram.name).join(", ")}`);
  if (unset.length > 0) notes.push(`more rules apply with --param ${unset.join(", ")}`);
  const rest = { header: resolveProtocol(name), file, aliases: [], scope: candidate.scope, guessed: false };
  return {
    protocol: name,
    name: candidate.name,
    candidate,
    sources,
    parties: protocol.parties,
    bindings,
    notes,
    ...rest,
  };
}

export function settleBuses<S extends Bindable<S>>(
  candidates: readonly Candidate<S>[],
  space: Namespace<S>,
  params: Params,
  evidence?: Evidence<S>,
): Discovery<S> {
  const [buses, doubts]: [Bus<S>[], string[]] = [[], []];
  for (const candidate of candidates) {
    const bus = settle(candidate, space, params, evidence);
    // Any bit named `tx` would do for a UART, so one is worth a word only if its name or the user says so.
    const isFaint =
      candidate.protocol.name === "uart" && !candidate.requested && !/uart|serial|[tr]xd/i.test(candidate.name);
    if (typeof bus !== "string") buses.push(bus);
    else if (!isFaint) doubts.push(`${candidate.name} looks like ${candidate.diagrams} but is not checked, as ${bus}`);
  }
  return { buses, doubts };
}

/** Finds the buses of a design, where names alone must tell the clock and the reset. */
export function bindProtocols<S extends Bindable<S>>(
  space: Namespace<S>,
  options: FindOptions & { readonly params?: Params } = {},
): Discovery<S> {
  const { candidates, doubts } = findBuses(space, options);
  const settled = settleBuses(candidates, space, options.params ?? {});
  return { buses: settled.buses, doubts: [...doubts, ...settled.doubts] };
}
