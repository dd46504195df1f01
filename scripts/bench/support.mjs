// What the benchmarks share: timing whole processes, and printing tables for the docs.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// Node spends 0.15 s of every start on reading these certificates, which would hide the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;

export const root = fileURLToPath(new URL("../..", import.meta.url));

// A first run leaves its kernels here, and the median is of those that find them.
process.env.RTD_CACHE ??= join(root, ".cache", "kernels");

/** Whether to run the cases that take minutes. */
export const long = process.argv.includes("--long");

/** `--scale 0.1` makes the inputs a tenth of their size. */
export const scale = process.argv.includes("--scale") ? Number(process.argv[process.argv.indexOf("--scale") + 1]) : 1;

/** The command line of the built `rtd`. */
export const rtd = (...args) => [process.execPath, join(root, "dist", "rtd.cjs"), ...args];

/** Tells what is going on, apart from the results. */
export const note = (text) => console.error(text);

/** Runs a command line to its end. Any exit status but those in `statuses` is an error. */
export function run([program, ...args], { statuses = [0], ...options } = {}) {
  const result = spawnSync(program, args, { encoding: "utf8", cwd: root, maxBuffer: 2 ** 28, ...options });
  if (result.error) throw result.error;
  if (statuses.includes(result.status)) return result;
  const output = `${result.stdout ?? ""}${result.stderr ?? ""}`.slice(-4000);
  throw new Error(`${[program, ...args].join(" ")} ended with ${result.status ?? result.signal}\n${output}`);
}

/** One run under GNU time: `seconds` on the clock, `cpuSeconds` and peak `megabytes`, beside what `run` gives. */
export function measure(commandLine, options) {
  const report = join(tmpdir(), `rtd-bench-${process.pid}.time`);
  try {
    const start = performance.now();
    const { status, stdout, stderr } = run(["time", "-f", "%U %S %M", "-o", report, ...commandLine], options);
    const seconds = (performance.now() - start) / 1000;
    const [user, system, kibibytes] = readFileSync(report, "utf8").trim().split("\n").at(-1).split(" ").map(Number);
    return { status, stdout, stderr, seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6 };
  } finally {
    rmSync(report, { force: true });
  }
}

/**
 * Measures named command lines in turns, so that noise falls on all alike. Gives each name its run of median time,
 * with the highest peak memory of any run. A command runs no more once it has had `budgetSeconds`.
 */
export function compare(commandLines, { runs = 5, budgetSeconds = 15, ...options } = {}) {
  const samples = new Map(Object.keys(commandLines).map((name) => [name, []]));
  for (let round = 0; round < runs; round++) {
    for (const [name, taken] of samples) {
      const spent = taken.reduce((sum, { seconds }) => sum + seconds, 0);
      if (spent < budgetSeconds) taken.push(measure(commandLines[name], options));
    }
  }
  const summary = (taken) => ({
    ...taken.toSorted((a, b) => a.seconds - b.seconds)[taken.length >> 1],
    megabytes: Math.max(...taken.map(({ megabytes }) => megabytes)),
    runs: taken.length,
  });
  return Object.fromEntries([...samples].map(([name, taken]) => [name, summary(taken)]));
}

/** The path of a file under .cache/bench. If it is missing, `make` must write it at the path that it is given. */
export function cached(name, make) {
  const path = join(root, ".cache", "bench", name);
  if (existsSync(path)) return path;
  const partial = join(dirname(path), `partial-${name}`);
  mkdirSync(dirname(path), { recursive: true });
  note(`making ${name}`);
  make(partial);
  renameSync(partial, path);
  return path;
}

export const formatSeconds = (seconds) => `${seconds < 100 ? seconds.toPrecision(3) : Math.round(seconds)} s`;
export const formatMegabytes = (megabytes) => `${Math.round(megabytes).toLocaleString("en")} MB`;
export const formatRatio = (ratio) => `${ratio.toFixed(1)}×`;

export function markdownTable(headings, rows) {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

const loadAtStart = loadavg()[0];

export function hardwareLine() {
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${machine}, Node ${process.versions.node}; load average ${loadAtStart.toFixed(1)} at the start.`;
}
