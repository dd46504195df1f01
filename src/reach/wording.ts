import { counted } from "../base/index.js";
import type { ReachOptions, ReachReport } from "./design.js";
import { MAX_RUN_STEPS, type Progress } from "./model.js";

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
  const lines = report.assumptions.map((assumption) => `assumed: ${assumption}`);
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
