// Runs scripts of ABC, the model checker: a native one, or the one inside the WebAssembly build of Yosys.
import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, loadavg } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { type Aig, type Literal, writeAiger } from "../aig/index.js";
import {
  errorMessage,
  fileError,
  findProgram,
  InputError,
  onExit,
  packagePath,
  sum,
  withScratchFolder,
} from "../base/index.js";

export interface AbcRequest {
  /** One ABC command each, such as `read_aiger m.aig`, with no comma, quote or semicolon. An error ends the script. */
  readonly commands: readonly string[];
  /** The files in ABC's folder, by plain name. */
  readonly files: Readonly<Record<string, Uint8Array | string>>;
}

/** Commands on a graph with one output. */
export function abcRequest(aig: Aig, output: Literal, commands: readonly string[]): AbcRequest {
  return { commands: ["read_aiger m.aig", ...commands], files: { "m.aig": writeAiger(aig, { outputs: [output] }) } };
}

export interface AbcRun {
  /** What ABC printed. The bundled one gives nothing if it is stopped or crashes. */
  readonly log: string;
  /** The files that it wrote, as Latin-1. */
  readonly files: Readonly<Record<string, string>>;
  /** A crash is most often a lack of memory. */
  readonly ended: "done" | "stopped" | "crashed";
}

/** Runs ABC scripts, as many at once as are asked for. */
export interface Abc {
  /** `bundled`, or the program's name. */
  readonly name: string;
  /** The shortest turn that is worth what it costs to start and stop it. */
  readonly firstTurnMs: number;
  /** So many seconds of the time of day, by the clock that ABC's own limits go by. */
  ownSeconds(seconds: number): number;
  run(request: AbcRequest, signal?: AbortSignal): Promise<AbcRun>;
  /** Starts loading, so that this many runs can later begin at once. */
  warm(runs: number): void;
  /** Frees what is kept between runs. No run may be waited for after it. */
  close(): void;
}

const REPRIEVE_MS = 500;
const STOPPED: AbcRun = { log: "", files: {}, ended: "stopped" };

const MOST_SLOWDOWN = 10;
/** What all runs together may take. The process that starts them needs the rest of 2 GB. */
const MOST_BYTES = 1.3e9;
/** The bundled runs are measured with that process, which may grow by this much more. */
const BUNDLED_BYTES = 5e8;
const MEMORY_POLL_MS = 250;

/** How much longer than its time on a core work takes. Linux tells how long this thread has run, and waited to. */
export function slowdown(): number {
  const [ran, waited] = readProc("self/schedstat").split(" ").map(Number);
  const ratio = ran > 0 ? 1 + waited / ran : loadavg()[0] / availableParallelism();
  return Math.min(Math.max(1, ratio), MOST_SLOWDOWN);
}

function residentBytes(pid: number | undefined): number {
  return 1024 * Number(/^VmRSS:\s*(\d+)/m.exec(readProc(`${pid}/status`))?.[1] ?? 0);
}

/** Empty where the system has no such file. */
function readProc(name: string): string {
  try {
    return readFileSync(`/proc/${name}`, "latin1");
  } catch {
    return "";
  }
}

class NativeAbc implements Abc {
  readonly name: string;
  readonly firstTurnMs = 1000;
  private readonly sizes = new Map<unknown, number>();

  constructor(private readonly program: string) {
    this.name = basename(program);
  }

  ownSeconds(seconds: number): number {
    return seconds / slowdown();
  }

  async run({ commands, files }: AbcRequest, signal?: AbortSignal): Promise<AbcRun> {
    if (signal?.aborted) return STOPPED;
    return withScratchFolder(async (folder) => {
      try {
        for (const [name, data] of Object.entries(files)) writeFileSync(join(folder, name), data);
        writeFileSync(join(folder, "script"), `${commands.join("\n")}\n`);
      } catch (error) {
        throw fileError(folder, error);
      }
      const { log, ended } = await this.spawn(folder, signal);
      const written = readdirSync(folder).filter((name) => name !== "script" && !(name in files));
      const entries = written.map((name) => [name, readFileSync(join(folder, name), "latin1")]);
      return { log, ended, files: Object.fromEntries(entries) };
    });
  }

  private spawn(folder: string, signal?: AbortSignal): Promise<Omit<AbcRun, "files">> {
    // -s skips the user's abc.rc, whose aliases could change what a command means.
    const child = spawn(this.program, ["-s", "-f", "script"], { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
    const kill = (): void => void child.kill("SIGKILL");
    const cancel = onExit(kill);
    signal?.addEventListener("abort", kill);
    const watch = setInterval(() => {
      const bytes = residentBytes(child.pid);
      const sizes = [...this.sizes.set(child, bytes).values()];
      if (sum(sizes) > MOST_BYTES && bytes === Math.max(...sizes)) kill();
    }, MEMORY_POLL_MS);
    let log = "";
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("latin1").on("data", (text) => (log += text));
    return new Promise<Omit<AbcRun, "files">>((done, fail) => {
      child.on("error", (error) => fail(fileError(this.program, error)));
      child.on("close", (status) =>
        done({ log, ended: signal?.aborted ? "stopped" : status === 0 ? "done" : "crashed" }),
      );
    }).finally(() => {
      cancel();
      clearInterval(watch);
      this.sizes.delete(child);
      signal?.removeEventListener("abort", kill);
    });
  }

  warm(): void {}
  close(): void {}
}

/** The ABC inside Yosys's WebAssembly build. Each run blocks a worker, which is kept for the next one. */
class BundledAbc implements Abc {
  readonly name = "bundled";
  readonly firstTurnMs = 3000;
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private readonly busy = new Set<Worker>();
  private readonly bytesAtFirst = process.memoryUsage.rss();

  private start(): Worker {
    const worker = new Worker(packagePath("dist", "abc.worker.js"), {
      execArgv: [],
      resourceLimits: { stackSizeMb: 64 },
    });
    worker.on("error", () => this.idle.includes(worker) && this.idle.splice(this.idle.indexOf(worker), 1));
    worker.on("exit", () => this.all.delete(worker)).unref();
    this.all.add(worker);
    return worker;
  }

  ownSeconds(seconds: number): number {
    return seconds;
  }

  warm(runs: number): void {
    while (this.idle.length < runs) this.idle.push(this.start());
  }

  async run(request: AbcRequest, signal?: AbortSignal): Promise<AbcRun> {
    if (signal?.aborted) return STOPPED;
    const worker = this.idle.pop() ?? this.start();
    return new Promise((done) => {
      let reprieve: NodeJS.Timeout | undefined;
      const finish = (run: AbcRun): void => {
        clearTimeout(reprieve);
        clearInterval(watch);
        this.busy.delete(worker);
        signal?.removeEventListener("abort", stop);
        worker.off("message", finish).off("error", crash).unref();
        if (run.ended === "done" && this.all.has(worker)) this.idle.push(worker);
        else void worker.terminate();
        done(run);
      };
      // Loading a worker costs more than letting a short script end.
      const stop = (): void => {
        reprieve = setTimeout(() => finish(STOPPED), REPRIEVE_MS).unref();
        done(STOPPED);
      };
      const crash = (error: unknown): void => finish({ log: errorMessage(error), files: {}, ended: "crashed" });
      // Threads share their memory, so the run that has lasted longest is taken to have used it.
      const isOldest = (): boolean => [...this.busy][0] === worker;
      const watch = setInterval(() => {
        if (isOldest() && process.memoryUsage.rss() - this.bytesAtFirst > MOST_BYTES + BUNDLED_BYTES)
          crash("out of memory");
      }, MEMORY_POLL_MS).unref();
      this.busy.add(worker);
      signal?.addEventListener("abort", stop);
      worker.on("message", finish).on("error", crash).ref();
      worker.postMessage(request);
    });
  }

  close(): void {
    for (const worker of this.all) void worker.terminate();
    this.all.clear();
    this.idle.length = 0;
  }
}

/**
 * `choice` is `bundled`, or a program's name or path. By default: `RTD_ABC`, else one on the PATH, else the one beside
 * this `yosys`, else bundled.
 */
export function openAbc(choice = process.env.RTD_ABC || undefined, yosys?: string): Abc {
  if (choice === "bundled") return new BundledAbc();
  if (choice === undefined) {
    const beside = yosys === undefined ? [] : [join(dirname(yosys), "yosys-abc")];
    const found = findProgram("yosys-abc", "berkeley-abc") ?? beside.find(existsSync);
    return found ? new NativeAbc(found) : new BundledAbc();
  }
  const program = basename(choice) === choice ? findProgram(choice) : resolve(choice);
  if (!program || !existsSync(program))
    throw new InputError(`${choice}: no such program; name an ABC, or "bundled" for the built-in one`);
  return new NativeAbc(program);
}
