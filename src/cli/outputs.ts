// The flags for report files, and the writing of those files.
import { statSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { errorMessage, InputError, lazy, writeWhole } from "../base/index.js";
import type { Declared, Entry, Report } from "../report/index.js";
import { print, printAside, warn } from "./terminal.js";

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
    .option("--gtkw <file>", "write a GTKWave save file that opens at the first failure", reportFile)
    .option("--surfer <file>", "write a command file that does the same in Surfer", reportFile);
}

/** Reads the header of the entry's dump again; a pipe's cannot be, and a merged report may be far from its dumps. */
async function declaredIn(entry: Entry | undefined): Promise<Declared | undefined> {
  const path = entry?.dump;
  if (!entry || !path || !statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const [{ findDeclared }, { openDump }] = await Promise.all([
    import("../report/index.js"),
    import("../trace/index.js"),
  ]);
  return findDeclared(entry, async (onVariable) => {
    const dump = await openDump(path, { onVariable });
    await dump.close();
    return dump.format;
  }).catch(() => undefined);
}

/** Writes the files that the flags ask for and, under GitHub Actions, annotations. */
export async function writeOutputs(report: Report, flags: OutputFlags): Promise<void> {
  const annotate = Boolean(process.env.GITHUB_ACTIONS) && process.env.GITHUB_ACTIONS !== "false";
  if (!annotate && !flags.html && !flags.junit && !flags.gtkw && !flags.surfer) return;
  const formats = await import("../report/index.js");
  if (annotate) {
    // The runner reads commands from both streams.
    const write = flags.json ? printAside : print;
    write(formats.annotationsOf(report, process.env.GITHUB_WORKSPACE || process.cwd(), flags));
  }
  const viewed = lazy(async () => {
    const { command, entries } = formats.summarize(report);
    const entry = formats.entryToOpen(entries);
    if (command === "prove" && entry?.outcome === "fail" && !entry.dump)
      warn("the viewer's file has no dump to open; add --cex FILE.vcd");
    return [entry, await declaredIn(entry)] as const;
  });
  const writers = [
    [flags.junit, () => formats.junitOf(report, flags)],
    [flags.html, () => formats.htmlOf(report)],
    [flags.gtkw, async () => formats.gtkwaveOf(...(await viewed()))],
    [flags.surfer, async () => formats.surferOf(...(await viewed()))],
  ] as const;
  // One path that cannot be written must not cost a long run its other reports.
  const faults: string[] = [];
  for (const [path, content] of writers) {
    try {
      if (path) writeWhole(path, await content());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(errorMessage(error));
    }
  }
  if (faults.length > 0) throw new InputError(faults.join("; "));
}
