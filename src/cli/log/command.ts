// The flags of `rtd log`, and those that choose buses, which `rtd diff` has too.
import { type Command, Option } from "commander";
import { addBindingFlags, addDiagramFlags, collect } from "../flags.js";
import type { LogFlags } from "./run.js";

const EXAMPLES = `
Examples:
  rtd log run.fst                                   every transaction of every bus
  rtd log run.fst --bus m_axi --from 2us --to 3us   one bus, for a while
  rtd log run.fst --csv > run.csv                   for a spreadsheet
  rtd log run.fst --stats                           counts, latencies, throughput and stalls`;

export function addBusFlags(command: Command): Command {
  return addBindingFlags(
    addDiagramFlags(command.option("--bus <name>", "only this bus; any unique part of its name will do", collect)),
  )
    .option("--config <file>", "the project file (default: the nearest rtd.config.json)")
    .option("--no-config", "ignore any project file");
}

export function addLogCommand(program: Command): void {
  const command = program
    .command("log")
    .description("list the transactions of a dump's buses")
    .argument("<dump>", ".vcd, .vcd.gz, .fst, or - for a pipe")
    .addOption(new Option("--csv", "print CSV").conflicts(["jsonl", "stats"]))
    .option("--jsonl", "print one JSON object a line")
    .option("--stats", "print each bus's counts, latencies, throughput and stalls")
    .option("--from <time>", "only those that begin at this time, such as 150ns, or later")
    .option("--to <time>", "only those that begin at this time or earlier")
    .addHelpText("after", EXAMPLES);
  addBusFlags(command).action(async (path: string, flags: LogFlags) => {
    const { runLog } = await import("./run.js");
    process.exitCode = await runLog(path, flags);
  });
}
