// That no transaction of a diagram fails: one part for each branch of its automaton, or one for them all.
import { type Aig, type Literal, nodeOf, not, play, runUntil } from "../../aig/index.js";
import type { Part, SizedLogic } from "../../automata/index.js";
import { cached, lazy } from "../../base/index.js";
import { type Answer, type Effort, scoped } from "../../engines/index.js";
import type { Move } from "../product/circuit.js";
import type { Tracker } from "../product/trackers.js";
import type { ProofMethod } from "../results.js";
import { after, decideBits, type Obligation, refuted, type Search, settled } from "./obligation.js";
import type { Subject } from "./subject.js";

export const ALL_PARTS = "all parts";
/** A goal is proved bit by bit only if that gives so many pieces, and takes no more than a look at so many gates. */
const FEWEST_BITS = 4;
const MOST_SPLIT_GATES = 4096;
/** For so many rounds the bits get a full share of the time. If they need more, the control is what is hard. */
const BIT_ROUNDS = 3;
/** So many parts, each with turns of its own, would leave their joint attempt next to none. */
const CROWD = 8;

/** The loose framings worth trying for a part, smallest first. The choice affects speed alone. */
function looseFramings({ circuit, framings }: Subject, part: Part<SizedLogic>): (() => Tracker)[] {
  if (part.kind === "order" || framings.untilPlaced === framings.exact) return [];
  const wave = circuit.automaton.diagram.waves.find(({ name }) => name === part.waves[0]);
  const holdsToTheEnd = part.kind === "wave" && wave?.points.at(-1)?.level.kind !== "any";
  return holdsToTheEnd ? [framings.untilPlaced] : [framings.endless, framings.untilPlaced];
}

/**
 * Asks about all the parts of a diagram as one goal. They mostly need the same invariant of the design, which is then
 * found once. A run settles the parts that it breaks, and the rest are asked about again.
 */
class JointAttempt {
  /** Resolves once the first turn has not been enough. */
  readonly slow: Promise<void>;
  private onSlow = (): void => {};
  private readonly waiting = new Set<{ readonly goal: Literal; readonly resolve: (answer: Answer) => void }>();
  private done: Promise<void> | undefined;
  private stop = (): void => {};

  constructor() {
    this.slow = new Promise((resolve) => (this.onSlow = resolve));
  }

  /** The parts must join in one tick, and with one effort. Each leaves when its signal fires. */
  join(goal: Literal, search: Search, effort: Effort, leaves: AbortSignal): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const member = { goal, resolve };
      this.waiting.add(member);
      leaves.addEventListener("abort", () => {
        if (!effort.signal.aborted && this.waiting.delete(member) && this.waiting.size === 0) this.stop();
      });
      this.done ??= Promise.resolve().then(() => this.run(search, effort));
      this.done.catch(reject);
    });
  }

  private run({ aig, checker }: Search, effort: Effort): Promise<void> {
    return scoped(effort.signal, async (signal, stop) => {
      this.stop = stop;
      while (this.waiting.size > 0) {
        const members = [...this.waiting];
        const goals = members.map(({ goal }) => goal);
        const goal = goals.find((one) => checker.hasSeen(one)) ?? aig.any(goals);
        const crowded = members.length >= CROWD;
        const answer = await checker.decide(goal, { ...effort, signal, batch: "safety", crowded, onSlow: this.onSlow });
        const hits = answer.kind === "reached" ? play(aig, answer.run, goals) : undefined;
        const answered = members.filter((_, index) => !hits || hits[index].at(-1));
        for (const member of answered) {
          this.waiting.delete(member);
          member.resolve({ ...answer, seconds: answer.seconds / answered.length });
        }
      }
    });
  }
}

function isXor(aig: Aig, node: number): boolean {
  const [a, b] = [aig.left(node), aig.right(node)];
  if (![a, b].every((operand) => operand & 1 && aig.isGate(nodeOf(operand)))) return false;
  return aig.left(nodeOf(a)) === not(aig.left(nodeOf(b))) && aig.right(nodeOf(a)) === not(aig.right(nodeOf(b)));
}

/** Goals of which one is true when this one is: a comparison of words gives one for each bit. `first` is past the design. */
function splitByBits(aig: Aig, goal: Literal, first: number): Literal[] {
  const known = new Map<Literal, Literal[]>();
  const split = (literal: Literal): Literal[] =>
    cached(known, literal, () => {
      const node = nodeOf(literal);
      if (node < first || !aig.isGate(node) || isXor(aig, node) || known.size > MOST_SPLIT_GATES) return [literal];
      const [a, b] = [aig.left(node), aig.right(node)];
      if (literal & 1) return [...new Set([...split(not(a)), ...split(not(b))])];
      const [long, short] = split(a).length > split(b).length ? [a, b] : [b, a];
      return split(long).length < FEWEST_BITS ? [literal] : split(long).map((piece) => aig.and(piece, short));
    });
  const pieces = split(goal);
  return pieces.length < FEWEST_BITS ? [goal] : pieces;
}

/** Tries each goal until one is never reached, or a run reaches the last, which is the exact one. */
async function decideAlone(search: Search, goals: readonly Literal[], signal: AbortSignal): Promise<Answer> {
  const { aig, netlist } = search;
  let answer: Answer | undefined;
  for (let index = 0; ; index++) {
    const bits = splitByBits(aig, goals[index], netlist.aig.size);
    answer = after(answer, await decideBits(search, bits, { signal, majorRounds: bits.length > 1 ? BIT_ROUNDS : 0 }));
    if (answer.kind !== "reached") return answer;
    const run = runUntil(aig, answer.run, goals[goals.length - 1]);
    if (run) return { ...answer, run };
  }
}

function neverHappens(
  subject: Subject,
  joint: JointAttempt,
  event: (move: Move) => Literal,
  framings?: readonly (() => Tracker)[],
): Pick<Obligation, "probes" | "settle"> {
  const exact = lazy(() => subject.reallyDoes(event));
  const goals = lazy(() => [...(framings ?? []).map((framing) => framing().some(event)), exact()]);
  return {
    probes: goals,
    async settle(search, effort) {
      const answer = await scoped(effort.signal, (signal) => {
        const together = joint.join(exact(), search, effort, signal);
        if (!framings) return together;
        const alone = joint.slow.then(() => decideAlone(search, goals(), signal));
        return Promise.race([together, alone.then((own) => (own.kind === "unknown" ? together : own))]);
      });
      const real = await search.makeReal(exact(), answer, effort);
      if (real.kind !== "reached") return settled(real);
      return refuted(real, { run: await search.shorten(exact(), real.run, effort.signal) });
    },
  };
}

/** No verdict holds beyond a capacity, so one that can be exceeded leaves the diagram unknown. */
function withinCapacity({ circuit, trusted }: Subject): Obligation {
  const { aig, capacities } = circuit;
  return {
    kind: "capacity",
    name: "capacity",
    probes: () => [not(trusted)],
    async settle(search, effort) {
      const answer = await search.reach(not(trusted), { ...effort, batch: "capacity" });
      if (answer.kind !== "reached") return settled(answer);
      const { message } = capacities.find(({ exceeded }) => runUntil(aig, answer.run, exceeded)) ?? capacities[0];
      return { ...settled(answer, "unknown", `${message}, or give --assume-capacity`), isShown: !effort.searchOnly };
    },
  };
}

export function safetyObligations(subject: Subject, method: ProofMethod): Obligation[] {
  const { transaction, capacities } = subject.circuit.automaton;
  const joint = new JointAttempt();
  const isSplit = transaction.parts.length > 1;
  const parts: Obligation[] =
    method === "monolithic"
      ? [{ kind: "all", name: ALL_PARTS, ...neverHappens(subject, joint, (move) => move.fails) }]
      : transaction.parts.map((part) => ({
          kind: part.kind,
          name: part.name,
          ...neverHappens(
            subject,
            joint,
            (move) => move.rejects(part),
            isSplit ? looseFramings(subject, part) : undefined,
          ),
        }));
  return capacities.length > 0 ? [...parts, withinCapacity(subject)] : parts;
}
