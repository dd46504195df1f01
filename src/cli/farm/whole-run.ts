import { InputError, MAX_SHARDS, type ShardStamp } from "../../base/index.js";

const MOST_LISTED = 10;

export interface Share {
  readonly path: string;
  readonly shard: ShardStamp | undefined;
}

const named = ({ index, count }: ShardStamp): string => `${index}/${count}`;

function refuseMissing(count: number, present: ReadonlyMap<number, string>): void {
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !present.has(index));
  if (missing.length === 0) return;
  const more = missing.length > MOST_LISTED ? ` and ${missing.length - MOST_LISTED} more` : "";
  const list = `${missing.slice(0, MOST_LISTED).join(", ")}${more} of ${count}`;
  const subject = missing.length === 1 ? `shard ${list} is` : `shards ${list} are`;
  throw new InputError(`${subject} missing; a verdict needs the report of every shard`);
}

/** Refuses all but the shards of one run, each once, or reports that are no shards at all. */
export function vetWholeRun(shares: readonly Share[]): void {
  const model = shares.find(({ shard }) => shard);
  if (!model?.shard) return;
  const present = new Map<number, string>();
  for (const { path, shard } of shares) {
    if (!shard) throw new InputError(`${path} is no shard, but ${model.path} is; merge the shards by themselves first`);
    if (shard.index < 1 || shard.index > shard.count || shard.count > MAX_SHARDS) {
      throw new InputError(`${path}: there can be no shard ${named(shard)}`);
    }
    const pair = `${model.path} (shard ${named(model.shard)}) and ${path} (shard ${named(shard)})`;
    if (shard.count !== model.shard.count) throw new InputError(`${pair} divide the work differently`);
    if (shard.run !== model.shard.run) {
      throw new InputError(`${pair} are of different runs: their inputs, diagrams or flags differ`);
    }
    const earlier = present.get(shard.index);
    if (earlier !== undefined) throw new InputError(`shard ${named(shard)} is given twice, as ${earlier} and ${path}`);
    present.set(shard.index, path);
  }
  refuseMissing(model.shard.count, present);
}
