// What the benchmarks of `rtd check` share.
import { statSync } from "node:fs";
import { join } from "node:path";
import { formatMegabytes, root, rtd, run } from "./support.mjs";

export const TEN_DIAGRAMS = join(root, "scripts", "bench", "soc", "ten.rtd");

export const sizeOf = (path) => formatMegabytes(statSync(path).size / 1e6);

/** The identifier and the name of each variable in a simulated dump. */
export function variablesOf(dump) {
  const header = run(["sed", "/$enddefinitions/q", dump]).stdout;
  return [...header.matchAll(/\$var +\S+ +\d+ (\S+) (\S+)/g)].map(([, id, name]) => ({ id, name }));
}

export const checkCommand = (...args) => rtd("check", "--no-config", "--json", ...args);

/** The command line on which vcd-stream reads the signals that a check of this dump has bound. */
export function peerCommand(dump, report) {
  run([process.execPath, join(root, "scripts", "install-peers.mjs")]);
  const paths = report.results.flatMap(({ signals }) => Object.values(signals));
  const names = new Set(paths.map((path) => path.split(".").at(-1)));
  const identifiers = new Set(variablesOf(dump).flatMap(({ id, name }) => (names.has(name) ? [id] : [])));
  return [process.execPath, join(root, "scripts", "bench", "vcd-stream-read.mjs"), dump, ...identifiers];
}

/** The report of a check that must have passed, as a time means nothing otherwise. */
export function passedReport({ stdout }) {
  const report = JSON.parse(stdout);
  if (report.verdict !== "pass") throw new Error(`the check did not pass: ${stdout.slice(0, 2000)}`);
  return { ...report, passed: report.results.reduce((sum, { passed }) => sum + passed, 0) };
}
