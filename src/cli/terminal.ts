// What every command says to its terminal and its shell: its output, the exit status, warnings, colour and progress.
import { fstatSync, writeSync } from "node:fs";
import { errorCode, fileError, inert, lazy, onExit } from "../base/index.js";

export const Status = { holds: 0, violated: 1, badInput: 2, noAnswer: 3 } as const;

/** Standard output, if it is a terminal. Node loads its sockets when that is first touched, which a pipe can do without. */
const outputTerminal = lazy(() =>
  fstatSync(1).isCharacterDevice() && process.stdout.isTTY ? process.stdout.on("error", () => {}) : undefined,
);
const errorTerminal = lazy(() => (process.stderr.isTTY ? process.stderr.on("error", () => {}) : undefined));
const pause = lazy(() => new Int32Array(new SharedArrayBuffer(4)));

/**
 * Writes to standard output, and waits for a slow reader. Returns false once there is none: one that has seen enough,
 * such as `head`, does not change the verdict.
 */
export function print(data: string | Uint8Array): boolean {
  const terminal = outputTerminal();
  if (terminal) {
    terminal.write(data);
    return true;
  }
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(1, bytes, done);
    } catch (error) {
      if (errorCode(error) === "EPIPE") return false;
      if (errorCode(error) !== "EAGAIN") throw fileError("standard output", error);
      Atomics.wait(pause(), 0, 0, 1);
    }
  }
  return true;
}

export function printLine(line = ""): void {
  print(`${line}\n`);
}

/** Writes whole lines to standard error. */
export function printAside(text: string): void {
  if (text) console.error("%s", text.replace(/\n$/, ""));
}

export function warn(message: string): void {
  console.error(inert(`warning: ${message}`));
}

export function usesColour(): boolean {
  return outputTerminal()?.hasColors() === true;
}

export interface ProgressLine {
  show(text: string): void;
  clear(): void;
}

/** One line on standard error that is rewritten in place. Only a terminal gets it. */
export function progressLine(): ProgressLine {
  let cancelCleanup: (() => void) | undefined;
  const clear = (): void => {
    if (cancelCleanup) errorTerminal()?.write("\r\x1b[K");
    cancelCleanup?.();
    cancelCleanup = undefined;
  };
  const show = (text: string): void => {
    const stderr = errorTerminal();
    if (!stderr) return;
    cancelCleanup ??= onExit(clear);
    stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  };
  return { show, clear };
}
