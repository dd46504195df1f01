import { basename } from "node:path";
import { printable } from "../base/index.js";
import type { ReadOptions } from "../trace/index.js";
import { progressLine } from "./progress-line.js";

const FIRST_SHOWN_AFTER_MS = 700;
const REDRAW_MS = 150;

/** Shows on a terminal how far `read` has got in a dump, unless it is over quickly. */
export async function withProgress<T>(path: string, read: (options: ReadOptions) => Promise<T>): Promise<T> {
  const line = progressLine();
  const began = performance.now();
  let nextDraw = began + FIRST_SHOWN_AFTER_MS;
  const onProgress = (done: number, total: number | undefined): void => {
    const now = performance.now();
    if (now < nextDraw) return;
    nextDraw = now + REDRAW_MS;
    const share = total ? `${Math.floor((100 * done) / total)}%, ` : "";
    const [megabytes, rate] = [done / 1e6, done / 1e3 / (now - began)].map(Math.round);
    line.show(`checking ${printable(basename(path))}: ${share}${megabytes} MB at ${rate} MB/s`);
  };
  try {
    return await read({ onProgress });
  } finally {
    line.clear();
  }
}
