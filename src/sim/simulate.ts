// `rtd sim` as a function: tells a testbench from a design, and picks the simulator.
import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { InputError, withScratchFolder } from "../base/index.js";
import { type Netlist, netlistOf, type RtlSources, SourceSet } from "../rtl/index.js";
import {
  findIcarus,
  type Icarus,
  type IcarusJob,
  IcarusRefusal,
  playRandomInputs,
  runIcarus,
  timeLimit,
} from "./icarus.js";
import { type Control, findControls, portName, type Stimulus, simulateNetlist } from "./stimulus.js";

export type Simulator = "icarus" | "builtin";

export interface SimulateOptions extends RtlSources {
  /** The VCD to write. */
  readonly output: string;
  /** The default is Icarus if it is on the PATH and takes the sources. */
  readonly simulator?: Simulator;
  /** For a top with inputs: cycles of the first clock (1000), of which some hold the reset (2), and a seed (1). */
  readonly cycles?: number;
  readonly resetCycles?: number;
  readonly seed?: number;
  readonly clocks?: readonly string[];
  /** `!name` is active low. */
  readonly resets?: readonly string[];
  /** For a testbench: nanoseconds at which to stop, if it has not. */
  readonly until?: bigint;
  readonly plusargs?: readonly string[];
  /** Takes what the simulator and the testbench print. */
  readonly onLine?: (line: string) => void;
}

export interface Simulation {
  readonly simulator: Simulator;
  readonly top: string;
  /** `failed` is a `$fatal` in the Verilog. */
  readonly ending: "finished" | "failed" | "time limit" | "size limit";
  /** Absent for a testbench, which drives itself. */
  readonly stimulus?: { cycles: number; seed: number; clocks: string[]; resets: string[] };
  /** What read the design to find its ports. Absent for a testbench. */
  readonly reader?: string;
}

/** For a testbench with no `$finish`. */
export const DEFAULT_NANOSECONDS = 1_000_000n;
/** For a testbench that never comes to its `$finish`. */
export const DEFAULT_DUMP_BYTES = 2 ** 30;
const TIME_IS_UP = "rtd: the time limit is reached";

/** Judged from the text, because Yosys cannot read most testbenches. */
function hasInputs(sources: SourceSet): boolean {
  const modules = sources.code().split(/\b(?:macro)?module\s+(?:automatic\s+|static\s+)?\\?/);
  const text = modules.find((part) => part.startsWith(sources.top) && /[\s(#;]/.test(part[sources.top.length]));
  const own = text?.replace(/\b(task|function)\b[\s\S]*?\bend\1\b|\bendmodule\b[\s\S]*/g, "");
  const { code = "", ports } = sources.definitionOf(sources.top) ?? {};
  const words = code.slice(ports?.from ?? 0, ports?.to ?? 0).match(/[\w$]+/g) ?? [];
  return /\b(input|inout)\b/.test(own ?? "") || words.some((word) => sources.definitionOf(word)?.kind === "interface");
}

async function simulateTestbench(icarus: Icarus, job: Omit<IcarusJob, "harness" | "maxBytes">, until?: bigint) {
  const limit = until ?? (/\$(finish|stop)\b/.test(job.sources.code()) ? undefined : DEFAULT_NANOSECONDS);
  let timeIsUp = false;
  const ending = await runIcarus(icarus, {
    ...job,
    harness: limit === undefined ? "" : timeLimit(limit, TIME_IS_UP),
    maxBytes: until === undefined ? DEFAULT_DUMP_BYTES : Infinity,
    onLine: (line) => {
      timeIsUp ||= line.endsWith(TIME_IS_UP);
      if (line !== TIME_IS_UP) job.onLine(line.replace(TIME_IS_UP, ""));
    },
  });
  return timeIsUp ? "time limit" : ending;
}

function stimulusFor(netlist: Netlist, options: SimulateOptions): Stimulus {
  const { cycles = 1000, resetCycles = 2, seed = 1, clocks = [], resets = [] } = options;
  return { ...findControls(netlist, clocks, resets), cycles, resetCycles, seed };
}

function describe({ cycles, seed, clocks, resets }: Stimulus): Simulation["stimulus"] {
  const nameOf = ({ signal, bit }: Control): string => {
    const index = signal.left < signal.right ? signal.right - bit : signal.right + bit;
    return signal.width > 1 ? `${portName(signal)}[${index}]` : portName(signal);
  };
  const levels = resets.map((reset) => (reset.active ? "" : "!") + nameOf(reset));
  return { cycles, seed, clocks: clocks.map(nameOf), resets: levels };
}

function refuseMisfit(sources: SourceSet, isTestbench: boolean, icarus: Icarus | undefined, options: SimulateOptions) {
  const { output, cycles, seed, resetCycles, clocks, resets, until, simulator } = options;
  const identity = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  if (existsSync(output) && sources.files.some((file) => identity(file.path) === identity(output))) {
    throw new InputError(`${output}: the dump would overwrite a source`);
  }
  if (/\.(fst|gz)$/i.test(output)) throw new InputError(`${output}: the dump is plain VCD; name it .vcd`);
  if (simulator === "icarus" && !icarus) throw new InputError("Icarus Verilog (iverilog and vvp) is not on the PATH");
  if (!sources.modules().includes(sources.top)) throw sources.missingTop();
  if (isTestbench && !icarus) {
    const cure = "use Icarus Verilog, or name the design with --top to give it random inputs";
    throw new InputError(`${sources.top} has no inputs, and the built-in simulator runs no testbench; ${cure}`);
  }
  if (isTestbench && [cycles, seed, resetCycles, clocks?.[0], resets?.[0]].some((value) => value !== undefined)) {
    throw new InputError(`${sources.top} has no inputs, so it takes no cycles, seed, clock or reset; --until ends it`);
  }
  if (!isTestbench && until !== undefined)
    throw new InputError(`${sources.top} has inputs, so use --cycles, not --until`);
}

/** Simulates RTL to a VCD. A top with no inputs is a testbench; any other gets clocks, a reset and random inputs. */
export async function simulate(options: SimulateOptions): Promise<Simulation> {
  const sources = new SourceSet(options);
  const { top } = sources;
  const { output, plusargs = [], onLine = () => {} } = options;
  const icarus = options.simulator === "builtin" ? undefined : findIcarus();
  const isTestbench = !hasInputs(sources);
  refuseMisfit(sources, isTestbench, icarus, options);
  return withScratchFolder(async (folder) => {
    const job = { sources, folder, plusargs, output, onLine };
    if (icarus && isTestbench) {
      return { simulator: "icarus", top, ending: await simulateTestbench(icarus, job, options.until) };
    }
    const netlist = await netlistOf(sources);
    const stimulus = stimulusFor(netlist, options);
    const common = { top, stimulus: describe(stimulus), reader: netlist.reader };
    try {
      if (icarus) {
        const harness = await playRandomInputs(netlist, stimulus, join(folder, "inputs"));
        const ending = await runIcarus(icarus, { ...job, harness, maxBytes: Infinity });
        return { simulator: "icarus", ...common, ending };
      }
    } catch (error) {
      // Icarus knows less SystemVerilog than `read_slang`.
      if (!(error instanceof IcarusRefusal) || options.simulator) throw error;
      onLine(`${error.message}; using the built-in simulator`);
    }
    await simulateNetlist(netlist, stimulus, output);
    return { simulator: "builtin", ...common, ending: "finished" };
  });
}
