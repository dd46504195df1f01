import { type Literal, not } from "../../aig/index.js";
import type { Part, SizedLogic } from "../../automata/index.js";
import type { Goal, Search } from "../../engines/index.js";
import { runUntil, scoped } from "../../engines/index.js";
import type { Move } from "../product/circuit.js";
import type { Subject } from "../product/subject.js";
import type { Tracker } from "../product/trackers.js";
import type { ProofMethod, ProofPartKind } from "../results.js";
import { type Obligation, refuted, type Settled, settled } from "./obligation.js";
import { Scout, type Sighting } from "./scout.js";

export const ALL_PARTS = "all parts";

/** That a real transaction makes such a move, on a run that meets the assumptions up to and including that step. */
export function exactGoal({ circuit, exact, trusted }: Subject, event: (move: Move) => Literal): Goal {
  return ({ throughout }) => circuit.aig.all([throughout, trusted, exact().some(event)]);
}

/** The loose framings worth trying for a part, smallest first. The choice affects speed alone. */
function framingsOf(subject: Subject, part: Part<SizedLogic>): (() => Tracker)[] {
  if (part.kind === "order" || subject.untilPlaced === subject.exact) return [];
  const wave = subject.circuit.automaton.diagram.waves.find(({ name }) => name === part.waves[0]);
  const holdsToTheEnd = part.kind === "wave" && wave?.points.at(-1)?.level.kind !== "any";
  return holdsToTheEnd ? [subject.untilPlaced] : [subject.endless, subject.untilPlaced];
}

function neverHappens(
  kind: ProofPartKind,
  name: string,
  subject: Subject,
  scout: Scout,
  event: (move: Move) => Literal,
  framings: readonly (() => Tracker)[],
): Obligation {
  const { aig } = subject.circuit;
  const exact = exactGoal(subject, event);
  const loose = framings.map(
    (framing): Goal =>
      ({ throughout }) =>
        aig.and(throughout, framing().some(event)),
  );
  const goals = [...loose, exact];
  const decide = async (search: Search, signal: AbortSignal): Promise<Settled> => {
    for (let index = 0, seconds = 0; ; index++) {
      const found = await search.reach(goals[index], { signal, scouted: true });
      seconds += found.seconds;
      const answer = { ...found, seconds };
      if (answer.kind !== "reached") return settled(answer);
      const run = runUntil(aig, answer.run, exact(answer.constraints));
      if (run) return refuted(answer, { run: await search.shorten(exact, answer.constraints, run, signal) });
    }
  };
  return {
    kind,
    name,
    probes: () => goals,
    settle: (search, outer) =>
      scoped(outer, async (signal, stop) => {
        let sighted: Sighting | undefined;
        const watching = scout.watch(search, signal).then((sighting) => {
          const { run, constraints } = sighting ?? {};
          if (!run || !constraints || !runUntil(aig, run, aig.and(exact(constraints), not(constraints.inexact))))
            return;
          sighted = sighting;
          stop();
        });
        const outcome = decide(search, signal);
        const own = await Promise.race([outcome, watching.then(() => outcome)]);
        if (own.part.verdict !== "unknown") return own;
        if (!sighted) return { part: { ...own.part, depth: Math.max(own.part.depth ?? 0, scout.frames) } };
        return refuted({ ...sighted, size: own.part.size }, { run: sighted.run });
      }),
  };
}

/** No verdict holds beyond a capacity, so one that can be exceeded leaves the diagram unknown. */
function withinCapacity({ circuit, trusted }: Subject): Obligation {
  const { aig, automaton, exceeded } = circuit;
  const goal: Goal = ({ throughout }) => aig.and(throughout, not(trusted));
  return {
    kind: "capacity",
    name: "capacity",
    probes: () => [goal],
    async settle(search, signal) {
      const answer = await search.reach(goal, { signal });
      if (answer.kind !== "reached") return settled(answer);
      const { message } = automaton.capacities[exceeded.findIndex((literal) => runUntil(aig, answer.run, literal))];
      return settled(answer, "unknown", `${message}, or give --assume-capacity`);
    },
  };
}

export function safetyObligations(subject: Subject, method: ProofMethod): Obligation[] {
  const { transaction, capacities } = subject.circuit.automaton;
  const scout = new Scout(exactGoal(subject, (move) => move.fails));
  const parts =
    method === "monolithic"
      ? [neverHappens("all", ALL_PARTS, subject, scout, (move) => move.fails, [])]
      : transaction.parts.map((part) =>
          neverHappens(part.kind, part.name, subject, scout, (move) => move.rejects(part), framingsOf(subject, part)),
        );
  return capacities.length > 0 ? [...parts, withinCapacity(subject)] : parts;
}
