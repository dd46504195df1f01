// Simulation in Icarus Verilog: the harness that drives and dumps the top, the compiler's errors, and the run.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, existsSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileError, findProgram, InputError, onExit, WholeFile } from "../base/index.js";
import { type Netlist, type PortInput, type SourceSet, stepTime } from "../rtl/index.js";
import { portName, recordRun, type Stimulus } from "./stimulus.js";

/** A second root module, beside the user's top, so that the dump's paths begin with the top's own name. */
const HARNESS = "rtd_harness";

const verilogString = (text: string): string => `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

function harnessText(top: string, dump: string, body: string): string {
  return `\`resetall
\`timescale 1ns/1ns
module ${HARNESS};
  initial begin $dumpfile(${verilogString(dump)}); $dumpvars(0, \\${top} ); end
${body}
endmodule
`;
}

export function timeLimit(nanoseconds: bigint, notice: string): string {
  return `  initial begin #(64'd${nanoseconds}) $display(${verilogString(notice)}); $finish(0); end`;
}

/** Writes the built-in simulator's inputs to a file, and returns the Verilog that plays them into the top's ports. */
export async function playRandomInputs(design: Netlist, stimulus: Stimulus, path: string): Promise<string> {
  const netlist = design.fineGrained();
  const { ports, top } = netlist;
  if (ports.some(({ signal }) => signal.scope !== top)) {
    throw new IcarusRefusal(`${top.name} has an interface port, which Icarus Verilog cannot drive`);
  }
  await recordRun(netlist, stimulus, path, (write) => ({
    step: (values) => write(`${ports.reduce((line, port) => values.bit(port.latch ?? port.literal) + line, "")}\n`),
  }));
  const isClock = (port: PortInput): boolean =>
    stimulus.clocks.some(({ signal, bit }) => portName(signal) === portName(port.signal) && bit === port.bit);
  const assignments = [...new Set(ports.map((port) => port.signal))].map((signal) => {
    const bits = ports.flatMap((port, index) =>
      port.signal === signal ? `${isClock(port) ? "early" : "late"}[${index}]` : [],
    );
    const [, name, indices] = /^(.*?)((?:\[-?\d+\])*)$/.exec(signal.name) ?? [];
    const strength = signal.direction === "inout" ? "(weak0, weak1) " : "";
    return `  assign ${strength}\\${top.name} .\\${name} ${indices} = {${bits.reverse().join(", ")}};`;
  });
  // Clocks change first and the rest as registers do, so that an edge samples the earlier values.
  return `  reg [${ports.length - 1}:0] early, late;
  integer file;
${assignments.join("\n")}
  initial begin
    file = $fopen(${verilogString(path)}, "r");
    if ($fscanf(file, "%b", early) == 1) late = early;
    repeat (64'd${2 * stimulus.cycles}) #${stepTime(netlist, 1)} if ($fscanf(file, "%b", early) == 1) late <= early;
    #1 $finish(0);
  end`;
}

export interface Icarus {
  readonly compiler: string;
  readonly runtime: string;
}

export interface IcarusJob {
  readonly sources: SourceSet;
  /** An empty folder to work in. */
  readonly folder: string;
  /** Verilog for the harness, which dumps the top whatever this does. */
  readonly harness: string;
  readonly plusargs: readonly string[];
  /** The simulation is ended when its dump grows past this. */
  readonly maxBytes: number;
  readonly output: string;
  onLine(line: string): void;
}

const DUMP_CALL_OR_STRING =
  /\/\/.*|"(?:\\.|[^"\\\n])*"|\$dump(?:file|vars)\b(?:\s*\((?:"[^"\n]*"|[^()"]|\([^()]*\))*\))?/g;

const LANGUAGES = [["-g2012"], ["-g2005", "-gno-xtypes"]];

export function findIcarus(): Icarus | undefined {
  const [compiler, runtime] = [findProgram("iverilog"), findProgram("vvp")];
  return compiler && runtime ? { compiler, runtime } : undefined;
}

/** Reads a child's lines until it ends, and takes it and its own children along if this process ends first. */
async function follow(child: ChildProcess, isGroup: boolean, onLine: (line: string) => void): Promise<number | null> {
  const cancel = onExit(() => {
    if (isGroup && child.pid && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    else child.kill("SIGKILL");
  });
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on("line", onLine);
  try {
    return (await once(child, "close"))[0];
  } catch (error) {
    throw fileError(child.spawnfile, error);
  } finally {
    cancel();
  }
}

/** The harness decides what is dumped and where, so the testbench's own calls become empty statements. */
function writeCopies({ sources, folder }: IcarusJob): void {
  for (const { alias, text } of sources.files) {
    const copy = text.replace(DUMP_CALL_OR_STRING, (found) => {
      if (found.startsWith("$")) return `$write("")${found.replace(/[^\n]/g, "")}`;
      return /^"rtd_source_\d+\.s?v"$/.test(found) ? verilogString(join(folder, found.slice(1, -1))) : found;
    });
    writeFileSync(join(folder, alias), copy);
  }
}

function readable(line: string, { sources, folder }: IcarusJob): string {
  return sources.restoreNames(line.replaceAll(join(folder, "rtd_source_"), "rtd_source_"));
}

/** Icarus does not take the sources, though another reader may. */
export class IcarusRefusal extends InputError {}

function compileError(log: readonly string[], job: IcarusJob): InputError {
  const { sources } = job;
  if (log.some((line) => line.includes("Unable to find the root module"))) return sources.missingTop();
  const parameter = /parameter (\S+) not found in (\S+)\.$/m.exec(log.join("\n"));
  if (parameter?.[2] === sources.top)
    return new InputError(`-G for ${sources.top}: the module has no parameter ${parameter[1]}`);
  const first = log.find((line) => /error|sorry|not found/i.test(line) && !line.includes("warning:")) ?? log[0];
  return new IcarusRefusal(
    `${readable(first ?? "it gave no reason", job).replace(": error: ", ": ")} (says Icarus Verilog)`,
  );
}

async function compile({ compiler }: Icarus, job: IcarusJob, dump: string): Promise<void> {
  const { sources, folder } = job;
  writeCopies(job);
  writeFileSync(join(folder, "first.v"), "`timescale 1ns/1ns\n");
  writeFileSync(join(folder, "harness.v"), harnessText(sources.top, dump, job.harness));
  const includes = new Set([".", ...sources.files.map((file) => dirname(file.path)), ...sources.includes]);
  const args = [
    ...["-o", "program", "-s", HARNESS, "-s", sources.top],
    ...[...includes].map((path) => `-I${resolve(path)}`),
    ...sources.parameters.map(([name, value]) => `-P${sources.top}.${name}=${value}`),
    ...["first.v", ...sources.units.map((file) => file.alias), "harness.v"],
  ];
  const detached = process.platform !== "win32";
  const logs: string[][] = [];
  // Many `.v` files hold SystemVerilog, and many others use its keywords as names.
  for (const language of sources.units.some((file) => file.alias.endsWith(".sv")) ? LANGUAGES.slice(0, 1) : LANGUAGES) {
    const log: string[] = [];
    const options = { cwd: folder, env: { ...process.env, TMP: ".", TMPDIR: "." }, detached };
    const status = await follow(spawn(compiler, [...language, ...args], options), detached, (line) => log.push(line));
    // Icarus carries on after a missing include, and with the default of a misspelt parameter.
    if (status === 0 && !log.some((line) => /parameter \S+ not found in|Include file .* not found/.test(line))) {
      for (const line of log) job.onLine(readable(line, job));
      return;
    }
    logs.push(log);
  }
  const firstLine = (log: string[]): number => Number(/:(\d+): syntax error/.exec(log.join("\n"))?.[1] ?? 2 ** 31);
  throw compileError(logs.sort((a, b) => firstLine(b) - firstLine(a))[0], job);
}

async function deliver(dump: string, output: WholeFile): Promise<void> {
  for await (const chunk of createReadStream(dump, { highWaterMark: 2 ** 20 })) output.write(chunk);
  output.commit();
}

/** Compiles and runs. `failed` is a testbench's `$fatal`; its dump is kept, since it shows why. */
export async function runIcarus(icarus: Icarus, job: IcarusJob): Promise<"finished" | "failed" | "size limit"> {
  const dump = join(job.folder, "dump.vcd");
  const output = new WholeFile(job.output);
  let watch: NodeJS.Timeout | undefined;
  try {
    await compile(icarus, job, dump);
    const args = ["-n", join(job.folder, "program"), "-vcd", ...job.plusargs];
    const child = spawn(icarus.runtime, args, { stdio: ["ignore", "pipe", "pipe"] });
    let tooLarge = false;
    watch = setInterval(() => {
      // With -n, an interrupt is a `$finish`.
      if (!tooLarge && existsSync(dump) && statSync(dump).size > job.maxBytes) tooLarge = child.kill("SIGINT");
    }, 200);
    const status = await follow(child, false, (line) => {
      if (!/^VCD (info|warning)/.test(line)) job.onLine(readable(line, job));
    });
    if (status === null) throw new InputError(`Icarus Verilog was ended by ${child.signalCode}`);
    if (!existsSync(dump)) throw new InputError(`${job.sources.top}: the simulation ended before it dumped anything`);
    await deliver(dump, output);
    return status !== 0 ? "failed" : tooLarge ? "size limit" : "finished";
  } finally {
    clearInterval(watch);
    output.discard();
  }
}
