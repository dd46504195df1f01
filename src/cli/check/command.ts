// The flags of `rtd check`.
import { type Command, Option } from "commander";
import { parseShard } from "../../base/index.js";
import { addBindingFlags, addDiagramFlags, collect, wholeNumber } from "../flags.js";
import { addOutputOptions } from "../outputs.js";
import type { CheckFlags } from "./run.js";

const EXAMPLES = `
Examples:
  rtd check run.fst                             find the buses and check them
  rtd check bus.rtd run.vcd.gz                  check your own diagrams
  rtd check bus.rtd run.vcd --scope tb.dut --prefix m_ --param WAIT=8
  rtd check --protocol apb --map clk=tb.sys_clk run.vcd
  rtd check run.fst --flow s_axis=m_axis        check that a FIFO loses and changes nothing
  rtd check bus.rtd nightly/ --junit junit.xml  check every dump below a folder
  simulate | rtd check bus.rtd - --fail-fast    check a simulation as it runs`;

function addFarmOptions(command: Command): Command {
  const ofSlurm = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ slurm: true });
  return command
    .option(
      "-j, --jobs <n>",
      "dumps to check at once (default: one a core; with --slurm, 100); for one dump, threads to share its buses (default: 1)",
      wholeNumber(1, 100_000),
    )
    .option("--shard <i/n>", "check share I of N of the dumps; `rtd merge` joins the saved reports", parseShard)
    .option("--slurm", "check the dumps in a Slurm job array, and wait for it")
    .addOption(ofSlurm("--sbatch <option>", "pass an option to sbatch, as in --sbatch=--mem=1G").argParser(collect))
    .addOption(ofSlurm("--slurm-dir <folder>", "a folder that the nodes share (default: the working folder)"));
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .description("check simulation dumps against diagrams, or against the buses found in them")
    .argument("<files...>", "diagrams (.rtd) and dumps (.vcd, .vcd.gz, .fst, folders, globs, or - for a pipe)")
    .addHelpText("after", EXAMPLES);
  addBindingFlags(addDiagramFlags(command))
    .option("--flow <from=to>", "what enters at one bus must leave at the other; FROM@LOW-HIGH=TO for a range", collect)
    .option("--allow-drops", "let a flow lose whole frames")
    .option("--ignore <field>", "let a flow change this field, such as user", collect)
    .option("--memory <bus>", "a read must return what was last written; BUS@LOW-HIGH for a range", collect)
    .option("--config <file>", "the project file (default: the nearest rtd.config.json)")
    .option("--no-config", "ignore any project file")
    .option("--strict", "exit with 3 if there is a warning, or a diagram judged nothing")
    .option("--verbose", "list every rule and signal of each bus")
    .option("--last-step", "judge the values that a dump holds after its last clock edge")
    .option("--fail-fast", "stop at the first failure")
    .option("--max-failures <n>", "how many failures to list for each diagram, 0 for all (default: 20)", wholeNumber(0))
    .addOption(new Option("--reader <name>", "what reads VCD").choices(["native", "vcd-stream"]))
    .option("--json", "print the report as JSON")
    .option("--coverage", "put latencies, orders, traffic and drawings in the JSON, for a page made later");
  addFarmOptions(addOutputOptions(command)).action(async (paths: string[], flags: CheckFlags) => {
    const { runCheck } = await import("./run.js");
    process.exitCode = await runCheck(paths, flags);
  });
}
