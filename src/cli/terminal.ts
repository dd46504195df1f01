// What every command says to its terminal and its shell: the exit status, warnings, colour and a line of progress.
import { inert, onExit } from "../base/index.js";

export const Status = { holds: 0, violated: 1, badInput: 2, noAnswer: 3 } as const;

export function warn(message: string): void {
  console.error(inert(`warning: ${message}`));
}

export function usesColour(): boolean {
  return process.stdout.isTTY === true && process.stdout.hasColors();
}

export interface ProgressLine {
  show(text: string): void;
  clear(): void;
}

/** One line on standard error that is rewritten in place. Only a terminal gets it. */
export function progressLine(): ProgressLine {
  const { stderr } = process;
  let cancelCleanup: (() => void) | undefined;
  const clear = (): void => {
    if (cancelCleanup) stderr.write("\r\x1b[K");
    cancelCleanup?.();
    cancelCleanup = undefined;
  };
  const show = (text: string): void => {
    if (!stderr.isTTY) return;
    cancelCleanup ??= onExit(clear);
    stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  };
  return { show, clear };
}
