// The flags of `rtd merge`.
import type { Command } from "commander";
import { addOutputOptions, type OutputFlags } from "../outputs.js";

const EXAMPLES = `
Examples:
  rtd check bus.rtd nightly/ --shard 1/2 --json > reports/1.json    on one machine
  rtd check bus.rtd nightly/ --shard 2/2 --json > reports/2.json    on another
  rtd merge reports/ --junit junit.xml --html report.html

A missing or repeated shard, or one of another run, is an error.`;

export function addMergeCommand(program: Command): void {
  const command = program
    .command("merge")
    .description("join the saved JSON reports of check or prove into one verdict")
    .argument("<reports...>", "files written by --json, or folders and globs of them")
    .option("--strict", "exit with 3 if there is a warning, or a diagram judged nothing")
    .option("--verbose", "list every rule and signal of each bus")
    .option("--json", "print the joined report as JSON")
    .addHelpText("after", EXAMPLES);
  addOutputOptions(command).action(async (paths: string[], flags: OutputFlags) => {
    const { runMerge } = await import("./run.js");
    process.exitCode = await runMerge(paths, flags);
  });
}
