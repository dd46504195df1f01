// The memory of a search, and how a search says that it ran out.

/** The search ended with no answer, for the reason in the message: a limit on memory or on size. */
export class NoAnswer extends Error {
  override name = "NoAnswer";
}

export function formatBytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MiB`;
}

/** Zeroed memory that the system commits only as it is touched, so that tables can grow in place. */
export function reserveWords(length: number): Int32Array {
  try {
    return new Int32Array(length);
  } catch {
    throw new NoAnswer(`the system refused ${formatBytes(4 * length)} of memory; lower --memory`);
  }
}
