// Runs `rtd sim`, and says what was simulated.
import { counted, formatDuration } from "../../base/index.js";
import { DEFAULT_DUMP_BYTES, DEFAULT_NANOSECONDS, type Simulation, type Simulator, simulate } from "../../sim/index.js";
import { type RtlFlags, rtlSources } from "../rtl.js";
import { printLine, Status } from "../terminal.js";

export interface SimFlags extends RtlFlags {
  readonly output: string;
  readonly simulator?: Simulator;
  readonly cycles?: number;
  readonly seed?: number;
  readonly clock?: string[];
  readonly reset?: string[];
  readonly resetCycles?: number;
  readonly until?: bigint;
  readonly json?: boolean;
}

function describeSimulation({ simulator, top, stimulus }: Simulation): string {
  const ran = `${simulator === "icarus" ? "Icarus Verilog" : "The built-in simulator"} ran ${top}`;
  if (!stimulus) return ran;
  const { cycles, seed, clocks, resets } = stimulus;
  const listed = (noun: string, names: string[]): string =>
    names.length > 0 ? `${noun} ${names.join(" and ")}` : `no ${noun}`;
  return `${ran} for ${counted(cycles, "cycle")} on random inputs (seed ${seed}, ${listed("clock", clocks)}, ${listed("reset", resets)})`;
}

function describeEnding({ ending }: Simulation, until: bigint | undefined): string {
  const limit = formatDuration((until ?? DEFAULT_NANOSECONDS) * 10n ** 6n);
  return {
    finished: "",
    failed: ", which ended with an error,",
    "time limit": until ? ` for ${limit}` : ` for ${limit}, since it has no $finish (--until sets the time),`,
    "size limit": ` until its dump passed ${DEFAULT_DUMP_BYTES / 2 ** 30} GiB (--until lifts that limit)`,
  }[ending];
}

export async function runSim(words: readonly string[], flags: SimFlags): Promise<void> {
  const { output, simulator, cycles, seed, clock, reset, resetCycles, until, json } = flags;
  const files = words.filter((word) => !word.startsWith("+"));
  const simulation = await simulate({
    ...rtlSources(files, flags),
    ...{ output, simulator, cycles, seed, clocks: clock, resets: reset, resetCycles, until },
    plusargs: words.filter((word) => word.startsWith("+")),
    onLine: json ? console.error : printLine,
  });
  if (!json && simulation.reader) printLine(`read by ${simulation.reader}`);
  if (json) printLine(JSON.stringify({ format: 1, command: "sim", dump: output, ...simulation }, undefined, 2));
  else printLine(`${describeSimulation(simulation)}${describeEnding(simulation, until)} and wrote ${output}.`);
  process.exitCode = simulation.ending === "failed" ? Status.violated : Status.holds;
}
