import { type Command, InvalidArgumentError } from "commander";
import type { Report } from "../report/index.js";

export interface OutputFlags {
  readonly html?: string;
  readonly junit?: string;
  readonly gtkw?: string;
  readonly surfer?: string;
  readonly verbose?: boolean;
  readonly json?: boolean;
  readonly strict?: boolean;
}

/** Catches `--html bus.rtd run.vcd`, where the flag's own file was forgotten and an input would be overwritten. */
export function reportFile(path: string): string {
  if (!/\.(?:rtd|vcd|vcd\.gz|fst|s?vh?|vhdl?)$/i.test(path)) return path;
  throw new InvalidArgumentError("That is the name of an input; give the name of the file to write.");
}

/** Adds the flags for report files. The command declares `--json` itself. */
export function addOutputOptions(command: Command): Command {
  return command
    .option("--html <file>", "write one offline page with waveforms and coverage", reportFile)
    .option("--junit <file>", "write JUnit XML for a CI server", reportFile)
    .option("--gtkw <file>", "write a GTKWave save file that opens at the first failure", reportFile);
}

/** Writes the files that the flags ask for and, under GitHub Actions, annotations. */
export async function writeOutputs(report: Report, flags: OutputFlags): Promise<void> {
  const annotate = Boolean(process.env.GITHUB_ACTIONS) && process.env.GITHUB_ACTIONS !== "false";
  if (!annotate && !flags.html && !flags.junit && !flags.gtkw) return;
  const { writeReports } = await import("./write-reports.js");
  await writeReports(report, flags, annotate);
}
