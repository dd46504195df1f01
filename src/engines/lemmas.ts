import { type Aig, type Literal, not } from "../aig/index.js";
import { type Cubes, ruledOut } from "./certificate.js";
import type { Problem } from "./problem.js";

/** Lemmas may add this many literals to a problem for each of its gates. Beyond that they cost more than they save. */
const MOST_LITERALS_A_GATE = 8;

interface Lemma {
  /** Over latches of the source graph. */
  readonly cube: Cubes[number];
  readonly skipped: number;
  readonly confirmed: Promise<boolean>;
}

export interface Strengthened {
  readonly aig: Aig;
  readonly goal: Literal;
  /** Whether SAT has confirmed the invariants that the lemmas came from. */
  readonly confirmed: () => Promise<boolean>;
}

/**
 * The clauses of the invariants found so far on one graph. Most of what a part needs is about the design, so each part
 * would otherwise find the same ones again.
 */
export class Lemmas {
  private readonly known = new Map<string, Lemma>();

  add({ origins, skipped }: Problem, cubes: Cubes, confirmed: Promise<boolean>): void {
    for (const local of cubes) {
      const cube = local.map(([latch, value]) => [origins[latch], value] as const);
      const key = `${skipped} ${cube}`;
      if (!this.known.has(key)) this.known.set(key, { cube, skipped, confirmed });
    }
  }

  /**
   * The problem, but standing still in any state that breaks a lemma about its latches. No such state is reachable, so
   * its runs are the same, but an induction need not rule those states out.
   */
  strengthen(problem: Problem): Strengthened {
    const places = new Map(problem.origins.map((origin, index) => [origin, index]));
    let room = MOST_LITERALS_A_GATE * problem.aig.gateCount;
    const used = [...this.known.values()]
      .filter(({ cube, skipped }) => skipped === problem.skipped && cube.every(([origin]) => places.has(origin)))
      .sort((a, b) => a.cube.length - b.cube.length)
      .filter(({ cube }) => {
        room -= cube.length;
        return room >= 0;
      });
    const aig = problem.aig.clone();
    const cubes = used.map(({ cube }) => cube.map(([origin, value]) => [places.get(origin) ?? -1, value] as const));
    const broken = ruledOut(
      aig,
      cubes,
      aig.latches.map(({ literal }) => literal),
    );
    for (const latch of aig.latches) latch.next = aig.mux(broken, latch.literal, latch.next);
    const sources = new Set(used.map(({ confirmed }) => confirmed));
    return {
      aig,
      goal: aig.and(problem.goals[0], not(broken)),
      confirmed: async () => (await Promise.all(sources)).every(Boolean),
    };
  }
}
