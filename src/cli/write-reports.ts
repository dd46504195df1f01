import { statSync } from "node:fs";
import type { Shape } from "../automata/index.js";
import { errorMessage, findSignal, InputError, writeWhole } from "../base/index.js";
import {
  annotationsOf,
  type Entry,
  entryToOpen,
  gtkwaveOf,
  htmlOf,
  junitOf,
  type Report,
  summarize,
  tracedPaths,
} from "../report/index.js";
import type { OutputFlags } from "./outputs.js";

/** GTKWave knows a bus only by its declared range, so the header is read again; a pipe's cannot be. */
async function declaredRanges(entry: Entry): Promise<Map<string, Shape> | undefined> {
  try {
    if (!entry.dump || !statSync(entry.dump).isFile()) return undefined;
    const dump = await (await import("../trace/index.js")).openDump(entry.dump);
    await dump.close();
    return new Map(tracedPaths(entry).map((path) => [path, findSignal(dump.root, path) ?? { left: 0, right: 0 }]));
  } catch {
    // A merged report may be far from its dumps.
    return undefined;
  }
}

async function saveFile(report: Report): Promise<string> {
  const { command, entries } = summarize(report);
  const entry = entryToOpen(entries);
  if (command === "prove" && entry?.outcome === "fail" && !entry.dump) {
    console.error("warning: the GTKWave save file has no dump to open; add --cex FILE.vcd");
  }
  return gtkwaveOf(entry, entry && (await declaredRanges(entry)));
}

export async function writeReports(report: Report, flags: OutputFlags, annotate: boolean): Promise<void> {
  if (annotate) {
    // The runner reads commands from both streams.
    const stream = flags.json ? process.stderr : process.stdout;
    stream.write(annotationsOf(report, process.env.GITHUB_WORKSPACE || process.cwd(), flags));
  }
  const writers = [
    [flags.junit, () => junitOf(report, flags)],
    [flags.html, () => htmlOf(report)],
    [flags.gtkw, () => saveFile(report)],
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
