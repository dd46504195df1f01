import { encloses } from "../../base/index.js";
import type { CheckResult } from "../../check/index.js";
import { groupBy } from "../../diagram/index.js";
import type { Signal } from "../../trace/index.js";
import type { Binding } from "../binding.js";
import { type Evidence, fingerprint } from "./evidence.js";
import type { Bus } from "./settle.js";

function outcome({ passed, failed, aborted, open, waived, failures }: CheckResult): string {
  return JSON.stringify([
    passed,
    failed,
    aborted,
    open,
    waived?.count,
    failures.map(({ start, time }) => [start, time]),
  ]);
}

/**
 * Simulators often dump one bus twice, as the registers that drive it and as the wires outside their module. Both are
 * checked, since only the whole dump shows that they are the same. Returns those that turned out to add nothing.
 */
export function findCopies(
  buses: readonly Bus<Signal>[],
  evidence: Evidence<Signal>,
  results: ReadonlyMap<Binding<Signal>, CheckResult>,
): Set<Bus<Signal>> {
  const behaviour = (bus: Bus<Signal>, role: string): string | undefined => {
    const signal = bus.sources.get(role)?.signal;
    return signal && fingerprint(evidence(signal));
  };
  const outcomes = (bus: Bus<Signal>): string[] =>
    bus.bindings
      .flatMap((binding) => results.get(binding) ?? [])
      .map((result) => `${result.diagram} ${outcome(result)}`);
  const repeats = (copy: Bus<Signal>, original: Bus<Signal>): boolean => {
    const [inner, outer] = [copy.candidate.scope, original.candidate.scope];
    if (!encloses(outer, inner) && !encloses(inner, outer)) return false;
    const known = new Set(outcomes(original));
    const controls = copy.candidate.protocol.flags.filter((role) => copy.sources.has(role));
    return (
      outcomes(copy).every((each) => known.has(each)) &&
      controls.every((role) => behaviour(copy, role) === behaviour(original, role))
    );
  };

  const copies = new Set<Bus<Signal>>();
  for (const family of groupBy(buses, (bus) => bus.protocol).values()) {
    const kept: Bus<Signal>[] = [];
    for (const bus of family.toSorted((a, b) => b.bindings.length - a.bindings.length)) {
      if (kept.some((original) => repeats(bus, original))) copies.add(bus);
      else kept.push(bus);
    }
  }
  return copies;
}
