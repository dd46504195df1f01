import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

/** Runs `work` with a signal that also fires once the work is over, to stop whatever it left running. */
export async function scoped<T>(
  outer: AbortSignal,
  work: (signal: AbortSignal, stop: () => void) => Promise<T>,
): Promise<T> {
  const inner = new AbortController();
  const stop = (): void => inner.abort();
  setMaxListeners(0, inner.signal);
  outer.addEventListener("abort", stop);
  if (outer.aborted) stop();
  try {
    return await work(inner.signal, stop);
  } finally {
    outer.removeEventListener("abort", stop);
    stop();
  }
}

/** Waits that long, or until the signal fires. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => {});
}
