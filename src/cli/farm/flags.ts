import { existsSync, statSync } from "node:fs";
import { type Command, Option } from "commander";
import { parseShard, type Shard } from "../../base/index.js";
import { collect, wholeNumber } from "../flags.js";

export interface FarmFlags {
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly slurm?: boolean;
  readonly sbatch?: readonly string[];
  readonly slurmDir?: string;
}

export function addFarmOptions(command: Command): Command {
  const ofSlurm = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ slurm: true });
  return command
    .option(
      "-j, --jobs <n>",
      "dumps to check at once (default: one a core; with --slurm, 100)",
      wholeNumber(1, 100_000),
    )
    .option("--shard <i/n>", "check share I of N of the dumps; `rtd merge` joins the saved reports", parseShard)
    .option("--slurm", "check the dumps in a Slurm job array, and wait for it")
    .addOption(ofSlurm("--sbatch <option>", "pass an option to sbatch, as in --sbatch=--mem=1G").argParser(collect))
    .addOption(ofSlurm("--slurm-dir <folder>", "a folder that the nodes share (default: the working folder)"));
}

/** A name that exists is never a pattern, whatever characters it has. */
export function isPattern(argument: string): boolean {
  return /[*?[{]/.test(argument) && !existsSync(argument);
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** Whether this is one dump with nothing to divide, which needs none of the farm's code. */
export function isLoneDump([first, ...others]: readonly string[], flags: FarmFlags): boolean {
  return others.length === 0 && !flags.shard && !flags.slurm && !isPattern(first) && !isFolder(first);
}
