// Clean-up that must happen however the process ends, and scratch folders.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "./errors.js";

const pending = new Set<() => void>();

function runPending(): void {
  for (const action of [...pending].reverse()) action();
}

/**
 * Runs `action` if the process exits first; the command turns Ctrl-C into an exit.
 * Use it to kill children and remove partial files. Returns the function that cancels it.
 */
export function onExit(action: () => void): () => void {
  if (pending.size === 0) process.on("exit", runPending);
  pending.add(action);
  return () => {
    pending.delete(action);
    if (pending.size === 0) process.off("exit", runPending);
  };
}

/** Lends `work` a new folder, and removes it however the work ends. */
export async function withScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), "rtd-"));
  } catch (error) {
    throw fileError(tmpdir(), error);
  }
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const cancel = onExit(remove);
  try {
    return await work(folder);
  } finally {
    remove();
    cancel();
  }
}
