// `rtd reach` as a function: loads a design, asks the engines, and words their answer.
import { lastFrame, type Run } from "../aig/index.js";
import { counted, InputError, writeWhole } from "../base/index.js";
import { type Engine, explore, MAX_RUN_STEPS, NoAnswer, type Progress, type SearchOptions } from "../engines/index.js";
import { loadNetlist, type Netlist, type RtlSources, runToVcd, wordsOf } from "../rtl/index.js";
import { findRegisters, findSignal, instancesOf, localPath, shiftsOf } from "./registers.js";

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
  /** What read the sources. */
  readonly reader: string;
  readonly seconds: number;
}

/** Replays the run on the whole netlist, which the search did not see. */
function stuckState(netlist: Netlist, run: Run, cex: string | undefined): StuckState {
  const last = lastFrame(netlist.aig, run);
  if (cex !== undefined) writeWhole(cex, runToVcd(netlist, run));
  const values = netlist.registers.map(({ path, bits }) => [localPath(netlist, path), String(last.word(bits))]);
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
    reader: netlist.reader,
    seconds: Math.round(performance.now() - began) / 1000,
  });
  try {
    const question = {
      ...options,
      words: wordsOf(netlist),
      constraints: netlist.constraints,
      counted,
      tick,
      instances,
      shifts,
    };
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

const SHOWN_REGISTERS = 24;
const ENGINE_NAMES = { explicit: "explicit search", bdd: "BDDs", abc: "ABC's BDDs" };

const grouped = (count: bigint | number): string => count.toLocaleString("en");

export function describeProgress({ engine, states, detail }: Progress): string {
  const digits = String(states).length;
  return `${engine}: ${digits > 15 ? `over 10^${digits - 1}` : grouped(states)} states, ${detail}`;
}

function describeTime({ nonzeno, stuck }: ReachReport, signal: string): string[] {
  if (nonzeno) return [`non-Zeno: from every reachable state, ${signal} can be true again`];
  if (!stuck)
    return [
      `Zeno: ${signal} can stay false for good, but only after ${grouped(MAX_RUN_STEPS)} steps or more, too many to show`,
    ];
  const registers = Object.entries(stuck.registers).map(([name, value]) => `  ${name} = ${value}`);
  const more = registers.splice(SHOWN_REGISTERS).length;
  return [
    `Zeno: after ${counted(stuck.steps, "step")}, the design can be in a state from which ${signal} is never true again`,
    ...registers,
    ...(more > 0 ? [`  and ${counted(more, "more register")}`] : []),
    stuck.cex === undefined ? "--cex FILE.vcd writes the run" : `wrote the run to ${stuck.cex}`,
  ];
}

export function describeReach(report: ReachReport, options: ReachOptions): string {
  const { top, states, stateBits, engine, seconds } = report;
  const lines = [`read by ${report.reader}`, ...report.assumptions.map((assumption) => `assumed: ${assumption}`)];
  if (states === undefined) {
    lines.push(`${top}: no answer (${report.reason})`);
    lines.push(
      "Raise --memory, shrink the design with -G, or count fewer states with --symmetric, --ignore or --shift.",
    );
  } else if (report.verdict === "vacuous")
    lines.push(`${top}: 0 reachable states, since no run meets the design's assumptions`);
  else {
    const reduced = options.symmetric || options.shift ? " up to symmetry" : "";
    const how = `${counted(stateBits, "register bit")}, ${engine ? ENGINE_NAMES[engine] : "all free at first"}, ${seconds.toFixed(1)} s`;
    lines.push(`${top}: ${grouped(BigInt(states))} reachable state${states === "1" ? "" : "s"}${reduced} (${how})`);
    if (options.nonzeno !== undefined) lines.push(...describeTime(report, options.nonzeno));
  }
  return lines.join("\n");
}
