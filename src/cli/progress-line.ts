import { onExit } from "../base/index.js";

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
