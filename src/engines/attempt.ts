import { type Aig, FALSE, type Literal, writeAiger } from "../aig/index.js";
import type { ProductSize } from "../prove/index.js";
import type { Run } from "../rtl/index.js";
import type { AbcRequest } from "./abc.js";
import { type Check, flawIn, readInvariant } from "./certificate.js";
import type { Lemmas, Strengthened } from "./lemmas.js";
import type { Problem } from "./problem.js";
import type { Outcome, Scheduler, Script } from "./scheduler.js";

/** Checking a larger invariant may take too long to share a run of ABC. */
const MOST_GATES_IN_A_CHORE = 30_000;
const LONGEST_SEARCH_SECONDS = 16;

export type Finding =
  | { readonly kind: "never"; readonly engine: string; readonly clauses?: number }
  | { readonly kind: "reached"; readonly engine: string; readonly run: Run }
  /** The goal is not reached in the first `frames`. */
  | { readonly kind: "unknown"; readonly frames: number; readonly note?: string };

export type Answer = Finding & { readonly seconds: number; readonly size: ProductSize };

function request(prefix: string, aig: Aig, goal: Literal, commands: readonly string[]): AbcRequest {
  return {
    commands: [`read_aiger ${prefix}m.aig`, ...commands],
    files: { [`${prefix}m.aig`]: writeAiger(aig, { outputs: [goal] }) },
  };
}

/** One problem's dealings with ABC. */
export class Attempt {
  private seconds = 0;
  /** How many of the problem's frames are known not to reach the goal. */
  private cleared = 0;
  private searchBroke = false;
  private note: string | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly problem: Problem,
  ) {}

  get isHopeless(): boolean {
    return this.problem.goals[0] === FALSE;
  }

  /** How many frames of the source graph are known not to reach the goal. */
  get frames(): number {
    return this.cleared + this.problem.skipped;
  }

  answer(finding: Finding | undefined): Answer {
    const { seconds, frames, note } = this;
    return { ...(finding ?? { kind: "unknown", frames, note }), seconds, size: this.problem.size };
  }

  private counterexample(engine: string, { log, files }: Outcome): Finding | undefined {
    if (!/was asserted in frame/.test(log) || !files.cex) return undefined;
    return { kind: "reached", engine, run: this.problem.readRun(files.cex) };
  }

  /**
   * Property-directed reachability. A proof counts only once its invariant is confirmed, which others may come to
   * need, so only `deadline` stops that. The rivals start once it runs with no limit of time.
   */
  async pdr(
    lemmas: Lemmas,
    quick: boolean,
    [signal, deadline]: readonly [AbortSignal, AbortSignal],
    rivals: { start(): void; stop(): void },
  ): Promise<Finding | undefined> {
    for (let mustBeAlone = false; ; mustBeAlone = true) {
      let posed: (Strengthened & { limited: boolean }) | undefined;
      const script: Script = (prefix, alone) => {
        posed = { ...lemmas.strengthen(this.problem), limited: quick || !alone };
        if (!posed.limited) rivals.start();
        const pdr = `pdr -F 0 -T ${posed.limited ? this.scheduler.abcSecond : 0} -d -I ${prefix}inv`;
        return request(prefix, posed.aig, posed.goal, [pdr, `write_cex -a ${prefix}cex`]);
      };
      const outcome = await this.scheduler.runProof(script, this.problem.size.gates, mustBeAlone, signal);
      this.seconds += outcome.seconds;
      if (outcome.ended === "crashed") this.note = "ABC stopped abnormally, most likely for lack of memory";
      if (!posed || outcome.ended !== "done") return undefined;
      if (/Property proved/.test(outcome.log)) {
        rivals.stop();
        const cubes = readInvariant(outcome.files.inv ?? "");
        const confirmed = this.confirm(flawIn(posed.aig, posed.goal, cubes), deadline, posed.confirmed);
        lemmas.add(this.problem, cubes, confirmed);
        return (await confirmed) ? { kind: "never", engine: "pdr", clauses: cubes.length } : undefined;
      }
      const found = this.counterexample("pdr", outcome);
      if (!found && !posed.limited) this.note = "ABC gave up";
      if (found || quick || !posed.limited) return found;
    }
  }

  /** A search of the states, which settles control with timers where induction struggles. */
  async searchStates(signal: AbortSignal): Promise<Finding | undefined> {
    const { problem } = this;
    const { decideByStates } = await import("../reach/index.js");
    const finding = await decideByStates(problem.aig, problem.goals[0], signal);
    if (finding?.kind === "reached") return { ...finding, run: problem.liftRun(finding.run.inputs) };
    const stands = finding && (!finding.check || (await this.confirm(finding.check, signal)));
    return stands ? { kind: "never", engine: finding.engine } : undefined;
  }

  /** That an invariant has no flaw, and that the lemmas which it rests on have none. */
  private async confirm({ aig, flaw }: Check, signal: AbortSignal, rests?: () => Promise<boolean>): Promise<boolean> {
    const isSmall = aig.gateCount <= MOST_GATES_IN_A_CHORE;
    const script: Script = (prefix) => request(prefix, aig, flaw, rests ? ["dsat"] : ["&get", "&glucose"]);
    const outcome = await (isSmall && rests
      ? this.scheduler.runChore(script, signal)
      : this.scheduler.runNow(script, signal));
    this.seconds += outcome.seconds;
    if (/^UNSATISFIABLE/m.test(outcome.log) && (await (rests?.() ?? true))) return true;
    if (!signal.aborted) this.note = "ABC claims a proof, but a separate SAT call does not confirm its invariant";
    return false;
  }

  /** Bounded search from the frames already cleared up to `frames`. The run that it finds is a shortest one. */
  async search(frames: number, signal: AbortSignal, turn?: number): Promise<Finding | undefined> {
    if (frames <= this.frames) return undefined;
    const { aig, goals, skipped } = this.problem;
    const bmc = `bmc3 -v -S ${this.cleared} -F ${frames - skipped} -T ${turn ?? this.scheduler.abcSecond}`;
    const script: Script = (prefix) => request(prefix, aig, goals[0], [bmc, `write_cex -a ${prefix}cex`]);
    const outcome = await (turn ? this.scheduler.runSearch(script, signal) : this.scheduler.runChore(script, signal));
    const found = this.counterexample("bmc", outcome);
    this.searchBroke = outcome.ended === "crashed";
    if (found || !turn) this.seconds += outcome.seconds;
    for (const [, frame] of found ? [] : outcome.log.matchAll(/^ *(\d+) \+ :/gm)) {
      this.cleared = Math.max(this.cleared, Number(frame) + 1);
    }
    return found;
  }

  /** Searches in ever longer turns, as the bundled ABC tells its depth only when one ends, and once on random runs. */
  async keepSearching(signal: AbortSignal, wander?: () => Run | undefined): Promise<Finding | undefined> {
    for (let turn = 1; !signal.aborted && !this.searchBroke; turn++) {
      const run = turn === 2 ? wander?.() : undefined;
      if (run) return { kind: "reached", engine: "simulation", run };
      const found = await this.search(12 + 4 * this.frames, signal, Math.min(turn, LONGEST_SEARCH_SECONDS));
      if (found) return found;
    }
    return undefined;
  }
}
