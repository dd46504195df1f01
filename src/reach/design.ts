import { Evaluator } from "../aig/index.js";
import { InputError, writeWhole } from "../base/index.js";
import { loadNetlist, type Netlist, type RtlSources, type Run, runToVcd } from "../rtl/index.js";
import { instancesOf, shiftsOf } from "./claims.js";
import { explore } from "./explore.js";
import { type Engine, NoAnswer } from "./model.js";
import { findRegisters, findSignal, localPath } from "./names.js";
import type { SearchOptions } from "./race.js";

/** Registers are named by patterns, as the flags of the same names take them. */
export interface ReachOptions extends SearchOptions {
  readonly nonzeno?: string;
  /** Where to write a run to a state in which time is stuck. */
  readonly cex?: string;
  readonly symmetric?: readonly string[];
  readonly index?: readonly string[];
  readonly ignore?: readonly string[];
  readonly shift?: Readonly<Record<string, string>>;
}

export interface StuckState {
  /** The fewest steps that lead to it. */
  readonly steps: number;
  /** Each register's value in it, in decimal. */
  readonly registers: Readonly<Record<string, string>>;
  /** The dump that was written. */
  readonly cex?: string;
}

export interface ReachReport {
  readonly format: 1;
  readonly command: "reach";
  /** `fail` if time can get stuck; `vacuous` if no run meets the design's assumptions. */
  readonly verdict: "pass" | "fail" | "vacuous" | "unknown";
  readonly top: string;
  /** In decimal. Absent if the verdict is `unknown`. */
  readonly states?: string;
  /** The register bits that were counted. */
  readonly stateBits: number;
  readonly nonzeno?: boolean;
  /** Absent, though `nonzeno` is false, if the run to it is too long to give. */
  readonly stuck?: StuckState;
  readonly engine?: Engine;
  /** Why the verdict is `unknown`. */
  readonly reason?: string;
  readonly assumptions: readonly string[];
  readonly seconds: number;
}

/** Replays the run on the whole netlist, which the search did not see. */
function stuckState(netlist: Netlist, run: Run, cex: string | undefined): StuckState {
  const evaluator = new Evaluator(netlist.aig);
  evaluator.setLatches(run.latches);
  for (const inputs of run.inputs.slice(0, -1)) {
    evaluator.evaluate(inputs);
    evaluator.advance();
  }
  if (cex !== undefined) writeWhole(cex, runToVcd(netlist, run));
  const values = netlist.registers.map(({ path, bits }) => [localPath(netlist, path), String(evaluator.word(bits))]);
  return { steps: run.inputs.length - 1, registers: Object.fromEntries(values), cex };
}

/** Counts the values that a design's registers can take together and, if asked, checks that time can always advance. */
export async function reachDesign(sources: RtlSources, options: ReachOptions = {}): Promise<ReachReport> {
  const began = performance.now();
  const { nonzeno, cex, symmetric = [], index = [], ignore = [], shift = {} } = options;
  if (cex !== undefined && nonzeno === undefined) throw new InputError("--cex needs --nonzeno SIGNAL");
  if (cex !== undefined && /\.(?:s?vh?|f|rtd)$/i.test(cex))
    throw new InputError(`--cex: ${cex} looks like a source; name a .vcd file`);
  if (index.length > 0 && symmetric.length === 0) throw new InputError("--index needs --symmetric");
  const netlist = await loadNetlist(sources);
  const aig = netlist.aig.clone();
  const tick =
    nonzeno === undefined
      ? undefined
      : aig.any(findSignal(netlist, "--nonzeno", nonzeno.replace(/^!/, ""))) ^ Number(nonzeno.startsWith("!"));
  const ignored = new Set(ignore.flatMap((pattern) => findRegisters(netlist, "--ignore", pattern)));
  const counted = netlist.registers.filter((register) => !ignored.has(register)).flatMap((register) => register.bits);
  const instances = symmetric.length > 0 ? instancesOf(netlist, symmetric, index) : undefined;
  const shifts = shiftsOf(netlist, shift, instances);
  const countedBits = new Set(counted);
  if (new Set(instances?.bits.map((own) => own.map((bit) => countedBits.has(bit)).join())).size > 1) {
    throw new InputError("--ignore: with --symmetric, the same registers must be left out of every instance");
  }

  const report = (verdict: ReachReport["verdict"], fields: Partial<ReachReport>): ReachReport => ({
    format: 1,
    command: "reach",
    verdict,
    top: netlist.top.name,
    ...fields,
    stateBits: countedBits.size,
    assumptions: netlist.assumptions,
    seconds: Math.round(performance.now() - began) / 1000,
  });
  try {
    const question = { ...options, netlist, constraints: netlist.constraints, counted, tick, instances, shifts };
    const { states, found, run, engine } = await explore(aig, question);
    if (states === 0n) return report("vacuous", { states: "0", engine });
    return report(found ? "fail" : "pass", {
      states: String(states),
      nonzeno: tick === undefined ? undefined : !found,
      stuck: run && stuckState(netlist, run, cex),
      engine,
    });
  } catch (error) {
    if (!(error instanceof NoAnswer)) throw error;
    return report("unknown", { reason: error.message });
  }
}
