// Decides whether goals can be reached on one constrained system, by racing the portfolio. What one goal teaches
// helps the others, and no answer is given until it has been checked.
import { createHash } from "node:crypto";
import {
  type Aig,
  cutRun,
  FALSE,
  framesOf,
  type Literal,
  markCone,
  nodeOf,
  play,
  type Run,
  writeAiger,
} from "../aig/index.js";
import { cached, lazy } from "../base/index.js";
import { RelaxedConstraint } from "./abstraction.js";
import { isConfirmed } from "./certificate.js";
import { BMC, type Engine, type Finding, PORTFOLIO, type Purpose, type Question } from "./portfolio.js";
import { type Lemma, Problem } from "./problem.js";
import { pause, type Scheduler, scoped, type Turn } from "./scheduler.js";
import { type ConstrainedSystem, type Simulated, type SimulationOptions, simulate } from "./simulation.js";

export type Answer = { readonly seconds: number } & (
  | { readonly kind: "never"; readonly engine: string; readonly clauses?: number }
  /** The run meets the constraints, and ends on the first frame with the goal. */
  | { readonly kind: "reached"; readonly engine: string; readonly run: Run }
  /** The goal is not reached in the first `frames`. */
  | { readonly kind: "unknown"; readonly frames: number; readonly note?: string }
);

export interface Effort {
  readonly signal: AbortSignal;
  /** Goals that are asked for at once under one name are first tried as one, which spares many runs of ABC. */
  readonly batch?: string;
  /** The goal stands for many smaller ones, which are tried too and would take all the turns. */
  readonly crowded?: boolean;
  /** The goal is expected to be reached, so a bounded search goes first. */
  readonly likely?: boolean;
  /** Only a bounded search is made, for one round unless `rounds` says more. */
  readonly searchOnly?: boolean;
  /** It gets only the time that other goals leave. */
  readonly minor?: boolean;
  /** It becomes minor after this many rounds. */
  readonly majorRounds?: number;
  /** Gives up after this many rounds. */
  readonly rounds?: number;
  /** Goals that come to the very same problem, as the bits of a word often do, share one proof. */
  readonly symmetric?: boolean;
  /** Called once the first turn has not been enough. */
  readonly onSlow?: () => void;
}

/** The share of its first turn that the leader has to itself. */
const HEAD_START = 0.15;

/** A batch of no more goals than this is likely to rest on one invariant. */
const MOST_LASTING_GOALS = 4;

interface Member {
  readonly goal: Literal;
  readonly signal: AbortSignal;
  readonly crowded: boolean;
  /** Says that the batch goes on, but is slow. */
  readonly onSlow: () => void;
  readonly resolve: (answer: Answer | undefined) => void;
  readonly reject: (error: unknown) => void;
}

/** The work on one goal, which the engines share. */
class Attempt {
  clearFrames = 0;
  seconds = 0;
  note: string | undefined;
  /** A search for a run keeps the assumptions on every single wire too, as it would soon have to put them back. */
  readonly relaxed: (purpose: Purpose) => RelaxedConstraint;

  constructor(
    readonly system: ConstrainedSystem,
    readonly goal: Literal,
    private readonly lemmas: () => readonly Lemma[],
    readonly mostFrames = Infinity,
  ) {
    const { aig, constraints, resets = [], words = [] } = system;
    const wires = words.filter(({ length }) => length === 1).flat();
    const made = new Map<Purpose, RelaxedConstraint>();
    this.relaxed = (purpose) => {
      const needed = [goal, ...resets, ...(purpose === "search" ? wires : [])];
      return cached(made, purpose, () => new RelaxedConstraint(aig, aig.all(constraints), needed));
    };
  }

  /** The question as this engine is to see it. */
  questionFor({ purpose }: Engine): Question {
    const { system, goal, clearFrames, mostFrames } = this;
    const constraint = this.relaxed(purpose).literal;
    const pose = (withLemmas: boolean): Problem => {
      const lemmas = withLemmas ? this.lemmas() : [];
      return new Problem(system.aig, [goal], {
        constraint,
        resets: system.resets,
        lemmas,
      });
    };
    return { system, goal, clearFrames, mostFrames, constraint, pose };
  }

  unknown(): Answer {
    return { kind: "unknown", frames: this.clearFrames, note: this.note, seconds: this.seconds };
  }
}

/** The run without the stretches that end in the state where they began, as far as the roots can tell. */
function withoutDetours(aig: Aig, run: Run, roots: readonly Literal[]): Run {
  const cone = markCone(aig, roots);
  const latches = aig.latches.map(({ literal }) => literal).filter((literal) => cone[nodeOf(literal)]);
  const states = Array.from(framesOf(aig, run), (values) => latches.map((latch) => values.bit(latch)).join(""));
  const lastVisits = new Map(states.map((state, frame) => [state, frame]));
  const inputs: Run["inputs"][number][] = [];
  for (let frame = 0; frame < states.length; frame++) {
    frame = lastVisits.get(states[frame]) ?? frame;
    inputs.push(run.inputs[frame]);
  }
  return { latches: run.latches, inputs };
}

export class ModelChecker {
  private readonly constraint: Literal;
  private readonly simulated = new Map<Literal, Run>();
  /** The clauses of the invariants found so far. Most are about the design, and each goal would find them again. */
  private readonly lemmas = new Map<string, Lemma>();
  /** A rival that can prove gets a full share of the time for as long as it has earned one. */
  private readonly credit = new Map<Engine, number>();
  private posing: Promise<void> = Promise.resolve();
  private readonly batches = new Map<string, Member[]>();
  private readonly byProblem = new Map<string, Promise<Answer | undefined>>();

  constructor(
    readonly system: ConstrainedSystem,
    readonly scheduler: Scheduler,
  ) {
    this.constraint = system.aig.all(system.constraints);
  }

  /** Tries all these goals at once on random runs, for `decide` to use. */
  survey(goals: readonly Literal[], options: SimulationOptions): Simulated {
    const open = goals.filter((goal) => goal !== FALSE && !this.hasSeen(goal));
    const simulated = simulate(this.system, open, options);
    for (const [goal, run] of simulated.found) this.simulated.set(goal, run);
    return simulated;
  }

  hasSeen(goal: Literal): boolean {
    return this.simulated.has(goal);
  }

  async decide(goal: Literal, effort: Effort): Promise<Answer> {
    const run = this.simulated.get(goal);
    if (run) return { kind: "reached", engine: "simulation", run, seconds: 0 };
    if (goal === FALSE) return { kind: "never", engine: "constant", seconds: 0 };
    const { batch } = effort;
    if (batch === undefined) return this.decideAlone(goal, effort);
    return scoped(effort.signal, async (signal, stop) => {
      const alone = lazy(() => this.decideAlone(goal, { ...effort, signal }));
      const onSlow = (): void => void alone().then((own) => own.kind !== "unknown" && stop(), stop);
      return (await this.joinBatch(batch, goal, { ...effort, signal, onSlow })) ?? alone();
    });
  }

  private async decideAlone(goal: Literal, effort: Effort): Promise<Answer> {
    if (effort.signal.aborted) return { kind: "unknown", frames: 0, seconds: 0 };
    return effort.symmetric ? this.raceOnce(goal, effort) : this.race(this.attempt(goal), effort);
  }

  /** A shortest run to the goal if one is found quickly, else this one without its detours. */
  async shorten(goal: Literal, found: Run, signal: AbortSignal): Promise<Run> {
    const run = withoutDetours(this.system.aig, found, [goal, this.constraint]);
    if (run.inputs.length === 1) return run;
    const answer = await this.race(this.attempt(goal, run.inputs.length - 1), { signal, searchOnly: true });
    return answer.kind === "reached" ? answer.run : run;
  }

  private shortestLemmas(): Lemma[] {
    return [...this.lemmas.values()].sort((a, b) => a.cube.length - b.cube.length);
  }

  private attempt(goal: Literal, mostFrames?: number): Attempt {
    return new Attempt(this.system, goal, () => this.shortestLemmas(), mostFrames);
  }

  private joinBatch(name: string, goal: Literal, effort: Effort): Promise<Answer | undefined> {
    const members = cached(this.batches, name, () => {
      const fresh: Member[] = [];
      setImmediate(() => {
        this.batches.delete(name);
        this.decideTogether(fresh, effort).catch((error) => {
          for (const { reject } of fresh) reject(error);
        });
      });
      return fresh;
    });
    const { signal, crowded = false, onSlow = () => {} } = effort;
    return new Promise((resolve, reject) => members.push({ goal, signal, crowded, onSlow, resolve, reject }));
  }

  /**
   * Gives the members a turn as one goal, and another whenever a run settles some of them. An engine starts afresh on
   * each turn, so for a few crowded goals the leader keeps its core instead, while they are also tried alone.
   */
  private decideTogether(members: readonly Member[], { likely, searchOnly, minor, rounds }: Effort): Promise<void> {
    const { aig } = this.system;
    return scoped(new AbortController().signal, async (signal, stop) => {
      let open = members.filter((member) => !member.signal.aborted);
      const stopIfUnwanted = (): void => void (open.every((member) => member.signal.aborted) && stop());
      for (const member of open) member.signal.addEventListener("abort", stopIfUnwanted, { signal });
      const lasting = open.length <= MOST_LASTING_GOALS && open.some(({ crowded }) => crowded) && !searchOnly && !minor;
      const onSlow = (): void => {
        for (const member of open) member.onSlow();
      };
      for (const { signal: own, resolve } of lasting ? open : [])
        own.addEventListener("abort", () => resolve(undefined), { signal });
      while (open.length > (lasting ? 0 : 1)) {
        const goals = open.map(({ goal }) => goal);
        const attempt = this.attempt(aig.any(goals));
        const answer = lasting
          ? ((await this.takeTurns(PORTFOLIO[0], attempt, { signal, rounds: 1, lasting, onSlow })) ?? attempt.unknown())
          : await this.race(attempt, { signal, likely, searchOnly, minor, rounds: searchOnly ? rounds : 1 });
        if (answer.kind === "unknown" && !searchOnly) break;
        const hits = answer.kind === "reached" ? play(aig, answer.run, goals) : undefined;
        const settled = open.filter((_, index) => !hits || hits[index].at(-1));
        for (const { resolve } of settled) resolve({ ...answer, seconds: answer.seconds / settled.length });
        open = open.filter((member) => !settled.includes(member));
      }
      for (const { resolve } of members) resolve(undefined);
    });
  }

  private async raceOnce(goal: Literal, effort: Effort): Promise<Answer> {
    // The lemmas are part of the problem that twins share, so later ones must not come in.
    const lemmas = this.shortestLemmas();
    // A word has many bits, and posing them all at once would hold up every timer.
    this.posing = this.posing.then(() => new Promise((resolve) => setImmediate(resolve)));
    await this.posing;
    if (effort.signal.aborted) return { kind: "unknown", frames: 0, seconds: 0 };
    const attempt = new Attempt(this.system, goal, () => lemmas);
    const { aig, goals } = attempt.questionFor(PORTFOLIO[0]).pose(true);
    const relaxed = attempt.relaxed("proof").literal;
    const key = createHash("sha256")
      .update(writeAiger(aig, { outputs: goals }))
      .digest("hex");
    const earlier = this.byProblem.get(key);
    const twin = earlier && (await earlier);
    if (twin) return { ...twin, seconds: 0 };
    const own = this.race(attempt, effort);
    // A proof that needed more of the constraint is of another problem.
    const isShared = ({ kind }: Answer): boolean => kind === "never" && attempt.relaxed("proof").literal === relaxed;
    const shared = own.then((answer) => (isShared(answer) ? answer : undefined));
    this.byProblem.set(
      key,
      shared.catch(() => undefined),
    );
    return own;
  }

  private race(attempt: Attempt, effort: Effort): Promise<Answer> {
    const [leader, ...rivals] = PORTFOLIO;
    const { minor = false, rounds = Infinity, majorRounds } = effort;
    return scoped(effort.signal, async (signal, stop) => {
      if (effort.likely || effort.searchOnly) {
        const found = await this.takeTurns(BMC, attempt, {
          signal,
          minor,
          rounds: effort.searchOnly ? (effort.rounds ?? 1) : 1,
        });
        if (found || effort.searchOnly) return found ?? attempt.unknown();
      }
      const others = new Map<Engine, Promise<Answer | undefined>>();
      const creditOf = (engine: Engine): number => this.credit.get(engine) ?? 0;
      const enter = (rival: Engine): void => {
        if (rounds === 1 || others.has(rival) || rival.suits?.(attempt.questionFor(rival)) === false) return;
        const isMinor = (): boolean => minor || rival.purpose === "search" || creditOf(rival) < 0;
        const entry = this.takeTurns(rival, attempt, { signal, rounds, majorRounds }, isMinor);
        others.set(rival, entry);
        entry.then((found) => found && stop(), stop);
      };
      const onSlow = (): void => {
        if (rounds > 1) effort.onSlow?.();
        rivals.forEach(enter);
      };
      // A rival that has been winning joins in sooner than the rest.
      const headStart = this.scheduler.unitMs * HEAD_START;
      const onStart = (): void => {
        void pause(headStart, signal).then(
          () => signal.aborted || rivals.filter((rival) => creditOf(rival) > 0).forEach(enter),
        );
      };
      const found = await this.takeTurns(leader, attempt, {
        signal,
        minor,
        rounds,
        majorRounds,
        onSlow,
        onStart,
      }).finally(stop);
      return (await Promise.all(others.values())).find(Boolean) ?? found ?? attempt.unknown();
    });
  }

  /** Runs one engine, round after round, until it has an answer or gives up. */
  private async takeTurns(
    engine: Engine,
    attempt: Attempt,
    effort: Effort & { readonly onStart?: () => void; readonly lasting?: boolean },
    isMinor = (): boolean => effort.minor ?? false,
  ): Promise<Answer | undefined> {
    const { signal, rounds = Infinity, onSlow } = effort;
    const { stride, bulky } = engine;
    for (let round = 0; round < rounds && !signal.aborted; ) {
      const job = {
        round,
        isMinor: round < (effort.majorRounds ?? Infinity) ? isMinor : () => true,
        stride,
        bulky,
        strict: rounds < Infinity,
        lasting: effort.lasting,
        onOverdue: onSlow,
      };
      const finding = await this.scheduler.run(job, signal, async (turn) => {
        effort.onStart?.();
        const found = await this.takeTurn(engine, attempt, turn);
        round = turn.round + 1;
        return found;
      });
      if (!finding) break;
      const gain = finding.kind === "never" ? 2 : finding.kind === "unknown" && !signal.aborted ? -1 : 0;
      this.credit.set(engine, (this.credit.get(engine) ?? 0) + gain);
      if (finding.kind !== "unknown")
        return { ...finding, engine: finding.engine ?? engine.name, seconds: attempt.seconds };
      attempt.clearFrames = Math.max(attempt.clearFrames, finding.frames ?? 0);
      attempt.note ??= finding.note;
      if (finding.givesUp) break;
    }
    return undefined;
  }

  /** The engine's finding, once it has been checked. A run that breaks an assumption that was left out restores it. */
  private async takeTurn(engine: Engine, attempt: Attempt, turn: Turn): Promise<Finding> {
    const { abc } = this.scheduler;
    const began = performance.now();
    try {
      while (!turn.signal.aborted) {
        const constraint = attempt.relaxed(engine.purpose);
        const relaxed = constraint.literal;
        const finding = await engine.run(attempt.questionFor(engine), turn, abc);
        if (finding.kind === "unknown") return finding;
        if (finding.kind === "never") return await this.confirm(finding, turn);
        const [reached, allowed, posed] = play(this.system.aig, finding.run, [attempt.goal, this.constraint, relaxed]);
        const [last, broken] = [reached.indexOf(true), allowed.indexOf(false)];
        if (last >= 0 && (broken < 0 || broken > last)) return { ...finding, run: cutRun(finding.run, last + 1) };
        if (last < 0 || !posed[broken]) throw new Error(`a run from ${engine.name} does not replay on the netlist`);
        if (constraint.literal === relaxed) constraint.refine(finding.run, broken);
      }
      return { kind: "unknown" };
    } finally {
      attempt.seconds += (performance.now() - began) / 1000;
    }
  }

  private async confirm(proof: Extract<Finding, { kind: "never" }>, turn: Turn): Promise<Finding> {
    const { certificate, lemmas = [], ...finding } = proof;
    turn.keep();
    if (certificate && !(await isConfirmed(certificate, this.scheduler.abc, turn.signal))) {
      const note = "ABC claims a proof, but a separate SAT call does not confirm its invariant";
      return turn.signal.aborted ? { kind: "unknown" } : { kind: "unknown", givesUp: true, note };
    }
    for (const lemma of lemmas) this.lemmas.set(`${lemma.skipped} ${lemma.cube}`, lemma);
    return finding;
  }
}
