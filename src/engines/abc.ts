import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import {
  errorMessage,
  fileError,
  findProgram,
  InputError,
  onExit,
  packagePath,
  withScratchFolder,
} from "../base/index.js";

export interface AbcRequest {
  /** One ABC command each, such as `read_aiger m.aig`, with no comma, quote or semicolon. An error ends the script. */
  readonly commands: readonly string[];
  /** The files in ABC's folder, by plain name. */
  readonly files: Readonly<Record<string, Uint8Array | string>>;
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
  run(request: AbcRequest, signal?: AbortSignal): Promise<AbcRun>;
  /** Starts loading, so that this many runs can later begin at once. */
  warm(runs: number): void;
  /** Frees what is kept between runs. No run may be waited for after it. */
  close(): void;
}

const REPRIEVE_MS = 500;
const STOPPED: AbcRun = { log: "", files: {}, ended: "stopped" };

class NativeAbc implements Abc {
  readonly name: string;

  constructor(private readonly program: string) {
    this.name = basename(program);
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
    let log = "";
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("latin1").on("data", (text) => (log += text));
    return new Promise<Omit<AbcRun, "files">>((done, fail) => {
      child.on("error", (error) => fail(fileError(this.program, error)));
      child.on("close", (status) =>
        done({ log, ended: signal?.aborted ? "stopped" : status === 0 ? "done" : "crashed" }),
      );
    }).finally(() => {
      cancel();
      signal?.removeEventListener("abort", kill);
    });
  }

  warm(): void {}
  close(): void {}
}

/** The ABC inside Yosys's WebAssembly build. Each run blocks a worker, which is kept for the next one. */
class BundledAbc implements Abc {
  readonly name = "bundled";
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];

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

/** `choice` is `bundled`, or a program's name or path. By default: `RTD_ABC`, else one on the PATH, else bundled. */
export function openAbc(choice = process.env.RTD_ABC || undefined): Abc {
  if (choice === "bundled") return new BundledAbc();
  if (choice === undefined) {
    const found = findProgram("yosys-abc", "berkeley-abc");
    return found ? new NativeAbc(found) : new BundledAbc();
  }
  const program = basename(choice) === choice ? findProgram(choice) : resolve(choice);
  if (!program || !existsSync(program))
    throw new InputError(`${choice}: no such program; name an ABC, or "bundled" for the built-in one`);
  return new NativeAbc(program);
}
