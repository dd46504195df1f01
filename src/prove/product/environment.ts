import { type Aig, type Literal, not } from "../../aig/index.js";
import { type Circuit, earlier, soFar } from "./circuit.js";
import { trackAll } from "./trackers.js";

/** The most overlapping transactions of one assumed diagram that are told apart. */
export const MOST_SLOTS = 64;
const GROWTH = 4;

/** What is assumed, as literals. It may allow more than the assumed diagrams do, but only on `inexact` runs. */
export interface Constraints {
  /** The assumptions hold on this frame. */
  readonly now: Literal;
  /** They held on every earlier frame. */
  readonly before: Literal;
  readonly throughout: Literal;
  /** Each is true again and again on a run that meets them. */
  readonly often: readonly Literal[];
  /** For each assumed diagram, that it has lost track of a transaction, by now. */
  readonly overflowed: readonly Literal[];
  /** The capacities of assumed diagrams. Once one is exceeded, its diagram constrains nothing. */
  readonly exceeded: readonly { readonly literal: Literal; readonly message: string }[];
  readonly inexact: Literal;
}

/** Enough for every transaction if the bounds are short, and a small start if there are none. */
function firstSlots({ automaton }: Circuit): number {
  const { dependencies } = automaton.diagram;
  const span = dependencies.reduce((total, { bounds }) => total + Number(bounds?.upper ?? 1), 0);
  return Math.min(span || 2, 4);
}

/** The assumptions of a proof. Assumed diagrams follow every transaction, in more slots as runs show the need. */
export class Environment {
  private readonly slots: number[];
  current: Constraints;

  constructor(
    private readonly aig: Aig,
    private readonly always: readonly Literal[],
    private readonly often: readonly Literal[],
    readonly assumed: readonly Circuit[],
  ) {
    this.slots = assumed.map(firstSlots);
    this.current = this.build();
  }

  /** Gives more slots to the assumed diagrams with these indices. False if none can have more. */
  grow(indices: readonly number[]): boolean {
    const growing = indices.filter((index) => this.slots[index] < MOST_SLOTS);
    for (const index of growing) this.slots[index] = Math.min(this.slots[index] * GROWTH, MOST_SLOTS);
    if (growing.length > 0) this.current = this.build();
    return growing.length > 0;
  }

  private build(): Constraints {
    const { aig } = this;
    const tracked = this.assumed.map((circuit, index) => {
      const { capacities, mustFinish, diagram } = circuit.automaton;
      const tracker = trackAll(circuit, this.slots[index]);
      const exceeded = circuit.exceeded.map((literal, which) => ({
        literal: soFar(aig, literal),
        message: `in the assumed diagram ${diagram.name}, ${capacities[which].message}`,
      }));
      const trusted = not(aig.any(exceeded.map(({ literal }) => literal)));
      return {
        fails: aig.and(
          trusted,
          tracker.some((move) => move.fails),
        ),
        often: mustFinish ? tracker.pending.map((pending) => not(aig.and(trusted, pending))) : [],
        overflowed: soFar(aig, tracker.overflow),
        exceeded,
      };
    });
    const now = aig.all([...this.always, ...tracked.map(({ fails }) => not(fails))]);
    const before = not(earlier(aig, not(now)));
    const overflowed = tracked.map((one) => one.overflowed);
    const exceeded = tracked.flatMap((one) => one.exceeded);
    return {
      now,
      before,
      throughout: aig.and(now, before),
      often: [...this.often, ...tracked.flatMap((one) => one.often)],
      overflowed,
      exceeded,
      inexact: aig.any([...overflowed, ...exceeded.map(({ literal }) => literal)]),
    };
  }
}
