// Shards: dealing a run's work out, and the stamps by which the shares are known for one whole run.
import { InputError } from "./errors.js";

export const MAX_SHARDS = 100_000;

/** Share `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** What a saved report holds under `shard`, so that merging can tell that it has one whole run. */
export interface ShardStamp extends Shard {
  /** A digest of the whole run's work, equal in all of its shards. */
  readonly run: string;
  /** The names of the dumps or parts that fell to this shard. */
  readonly items: readonly string[];
  /** Whether the run was strict, which the merged verdict then is too. */
  readonly strict?: boolean;
}

/** Reads the `I/N` of `--shard`. */
export function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InputError(`--shard ${text}: write it as I/N, such as 2/8, with I from 1 to N and N up to ${MAX_SHARDS}`);
}

/** Deals the items out in turn, so that neighbours, which tend to cost alike, go to different shards. */
export function takeShard<T>(items: readonly T[], { index, count }: Shard): T[] {
  return items.filter((_, position) => position % count === index - 1);
}

/** The names of the whole run's items in their first order, given every shard's stamp. */
export function joinItems(stamps: readonly ShardStamp[]): string[] {
  return stamps
    .flatMap(({ index, count, items }) => items.map((name, turn) => ({ name, position: turn * count + index })))
    .sort((a, b) => a.position - b.position)
    .map(({ name }) => name);
}

/**
 * Stamps one shard of a run over `allItems`. `settings` is plain JSON of all else that decides the verdict, such as
 * the diagrams' text and the flags; it must leave out what may differ between machines, such as absolute paths.
 */
export async function stampShard(shard: Shard, allItems: readonly string[], settings: unknown): Promise<ShardStamp> {
  const { createHash } = await import("node:crypto");
  const digest = createHash("sha256").update(JSON.stringify([allItems, settings]));
  return { ...shard, run: digest.digest("hex").slice(0, 16), items: takeShard(allItems, shard) };
}
