// Finding a Yosys and running a script in it: a native program, or one of the two WebAssembly builds that come with
// the package. It sees only copies of the sources, under plain names, so no text of the user's enters a script.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { cached, fileError, findProgram, InputError, onExit, packagePath, withScratchFolder } from "../base/index.js";

export interface YosysJob {
  readonly script: string;
  /** By path from the working folder. */
  readonly files: ReadonlyMap<string, string>;
  /** The files that the script writes. */
  readonly outputs: readonly string[];
}

export interface YosysResult {
  readonly printed: string;
  readonly log: string;
  /** Empty where one was not written. */
  readonly outputs: readonly string[];
  readonly failure: string | undefined;
}

export interface Yosys {
  /** Such as `Yosys 0.69`. */
  readonly name: string;
  /** Of a native program. */
  readonly path?: string;
  run(job: YosysJob, signal?: AbortSignal): Promise<YosysResult>;
}

/** How a reader learns that it must stop: `signal` while it waits, and `poll`, which throws, while it computes. */
export interface Watch {
  readonly signal: AbortSignal | undefined;
  readonly poll: () => void;
}

/** For Yosys, and again for the graph. They do not run at the same time. */
export const MAX_LOAD_BYTES = 1536 * 2 ** 20;
const TOO_LARGE = `it took over ${MAX_LOAD_BYTES / 2 ** 20} MiB`;
const MEMORY_CHECK_MS = 200;
/** A native Yosys works this deep in its scratch folder, so that it can be given files named `../x`. */
const WORK_DEPTH = 8;
/** The first Node whose WebAssembly runs the build that has `read_slang`. */
const SLANG_NODE = 22;

export const HOW_TO_GET_SLANG =
  `for read_slang, run rtd on Node ${SLANG_NODE} or later, or install Yosys 0.69 or later (conda-forge has it) ` +
  "and put it on the PATH or give it with --yosys";

/** Calls `stop` once `bytesUsed` is over the limit. Returns the function that ends the watch. */
function watchMemory(bytesUsed: () => number, stop: () => void): () => void {
  const timer = setInterval(() => bytesUsed() > MAX_LOAD_BYTES && stop(), MEMORY_CHECK_MS);
  return () => clearInterval(timer);
}

/** 0 where the system does not say. */
function residentBytes(pid: number | undefined): number {
  try {
    return 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

class NativeYosys implements Yosys {
  constructor(
    readonly name: string,
    readonly path: string,
  ) {}

  run(job: YosysJob, signal?: AbortSignal): Promise<YosysResult> {
    return withScratchFolder(async (scratch) => {
      const folder = join(scratch, ...Array<string>(WORK_DEPTH).fill("work"));
      for (const [name, text] of job.files) {
        const path = resolve(folder, name);
        if (isAbsolute(name) || !path.startsWith(scratch + sep)) continue;
        try {
          mkdirSync(dirname(path), { recursive: true });
          writeFileSync(path, text);
        } catch (error) {
          throw fileError(path, error);
        }
      }
      const result = await this.runIn(folder, job.script, signal);
      const read = (path: string): string => (existsSync(path) ? readFileSync(path, "utf8") : "");
      return {
        ...result,
        outputs: result.failure === TOO_LARGE ? [] : job.outputs.map((name) => read(join(folder, name))),
      };
    });
  }

  private async runIn(cwd: string, script: string, signal?: AbortSignal): Promise<Omit<YosysResult, "outputs">> {
    signal?.throwIfAborted();
    const child = spawn(this.path, ["-q", "-p", script], { cwd, stdio: ["ignore", "pipe", "pipe"] });
    const kill = (): void => void child.kill("SIGKILL");
    const [printed, log]: string[][] = [[], []];
    // Most of a syntax tree's text is indentation.
    child.stdout.setEncoding("utf8").on("data", (text: string) => printed.push(text.replace(/\n +/g, "\n")));
    child.stderr.setEncoding("utf8").on("data", (text: string) => log.push(text));
    let failure: string | undefined;
    const endWatch = watchMemory(
      () => residentBytes(child.pid),
      () => {
        failure = TOO_LARGE;
        kill();
      },
    );
    const cancel = onExit(kill);
    signal?.addEventListener("abort", kill);
    try {
      const [status, signalName] = await once(child, "close").catch((error) =>
        Promise.reject(fileError(this.path, error)),
      );
      signal?.throwIfAborted();
      if (status !== 0) failure ??= signalName ?? `status ${status}`;
      return { printed: printed.join(""), log: log.join(""), failure };
    } finally {
      signal?.removeEventListener("abort", kill);
      cancel();
      endWatch();
    }
  }
}

/** A thread that keeps Yosys compiled between runs. It does not keep the process alive while it is idle. */
class WasmYosys implements Yosys {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    readonly packageName: string,
  ) {}

  run(job: YosysJob, signal?: AbortSignal): Promise<YosysResult> {
    const result = this.queue.then(() => this.send(job, signal));
    this.queue = result.catch(() => this.stop());
    return result;
  }

  private stop(): void {
    this.worker?.unref();
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private async send(job: YosysJob, signal?: AbortSignal): Promise<YosysResult> {
    signal?.throwIfAborted();
    const options = { workerData: this.packageName, execArgv: [], resourceLimits: { stackSizeMb: 256 } };
    const worker = this.worker ?? new Worker(packagePath("dist", "yosys.worker.js"), options);
    this.worker = worker;
    worker.ref();
    worker.postMessage(job);
    const over = new AbortController();
    const end = (): void => over.abort();
    const before = process.memoryUsage.rss();
    const endWatch = watchMemory(() => process.memoryUsage.rss() - before, end);
    signal?.addEventListener("abort", end);
    try {
      return (await once(worker, "message", { signal: over.signal }))[0];
    } catch (error) {
      signal?.throwIfAborted();
      if (!over.signal.aborted) throw error;
      this.stop();
      return { printed: "", log: "", outputs: [], failure: TOO_LARGE };
    } finally {
      signal?.removeEventListener("abort", end);
      endWatch();
      worker.unref();
    }
  }
}

export const CLASSIC_YOSYS: Yosys = new WasmYosys("Yosys 0.55 (WebAssembly)", "@yowasp/yosys");
const WASM_SLANG = new WasmYosys("Yosys 0.70 (WebAssembly)", "yosys-slang");

/** Why the WebAssembly build of `read_slang` cannot be used, if it cannot. */
function wasmObstacle(): string | undefined {
  if (Number.parseInt(process.versions.node, 10) < SLANG_NODE) return `it needs Node ${SLANG_NODE} or later`;
  try {
    createRequire(packagePath("package.json")).resolve(WASM_SLANG.packageName);
    return undefined;
  } catch {
    return `the optional package ${WASM_SLANG.packageName} is not installed`;
  }
}

const probes = new Map<string, Promise<Yosys | undefined>>();

/** The program at this path, if it is a Yosys that has `read_slang`. */
function probe(path: string): Promise<Yosys | undefined> {
  return cached(probes, path, async () => {
    const help = promisify(execFile)(path, ["-T", "-p", "help read_slang"], { timeout: 30_000 });
    const { stdout } = await help.catch(() => ({ stdout: "" }));
    const name = /Yosys \d+\.\d+/.exec(stdout)?.[0];
    return name && stdout.includes("--no-proc") ? new NativeYosys(name, path) : undefined;
  });
}

async function namedYosys(request: string): Promise<Yosys | undefined> {
  if (request === "classic") return undefined;
  if (request === "wasm") {
    const obstacle = wasmObstacle();
    if (obstacle) throw new InputError(`--yosys wasm: ${obstacle}`);
    return WASM_SLANG;
  }
  const path = /[/\\]/.test(request) ? resolve(request) : findProgram(request);
  if (!path || !existsSync(path)) throw new InputError(`--yosys ${request}: no such program`);
  const yosys = await probe(path);
  if (!yosys) throw new InputError(`--yosys ${request}: it has no read_slang; Yosys 0.69 has (conda-forge builds it)`);
  return yosys;
}

/**
 * The Yosys whose `read_slang` is to be used: the one asked for, the one that a clone's set-up installs, the one on
 * the PATH, or the WebAssembly build. With none, `read_verilog` must do.
 */
export async function findSlang(request = process.env.RTD_YOSYS): Promise<Yosys | undefined> {
  if (request) return namedYosys(request);
  for (const path of [packagePath(".cache", "tools", "bin", "yosys"), findProgram("yosys")]) {
    const yosys = path && existsSync(path) && (await probe(path));
    if (yosys) return yosys;
  }
  return wasmObstacle() ? undefined : WASM_SLANG;
}

export function describeCrash(failure: string | undefined): string {
  return `the design made Yosys stop (${failure}); it may be too large or too deeply nested`;
}
