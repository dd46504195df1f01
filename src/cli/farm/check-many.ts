import { existsSync, statSync } from "node:fs";
import { stampShard, takeShard } from "../../base/index.js";
import type { CheckRequest } from "../check-one.js";
import { findDumps } from "./files.js";
import type { FarmFlags } from "./flags.js";
import type { FarmReport } from "./join.js";
import { checkHere } from "./pool.js";
import { Tally } from "./tally.js";

/** What the shards of one run agree on. Sizes tell tonight's dumps from last night's; paths of diagrams may differ. */
function settingsOf(dumps: readonly string[], { selections, waivers }: CheckRequest, strict: boolean): unknown {
  return {
    sizes: dumps.map((path) => (existsSync(path) && statSync(path).isFile() ? statSync(path).size : null)),
    selections: selections.map((selection) => ({ ...selection, files: selection.files.map(({ text }) => text) })),
    waivers,
    strict,
  };
}

/** Checks the dumps that these files, folders and patterns name. One that cannot be checked is listed in `errors`. */
export async function checkMany(
  dumpArguments: readonly string[],
  request: CheckRequest,
  flags: FarmFlags & { readonly strict?: boolean },
): Promise<FarmReport> {
  const { shard, strict = false } = flags;
  const all = await findDumps(dumpArguments);
  const stamp = shard && { ...(await stampShard(shard, all, settingsOf(all, request, strict))), strict };
  const tally = new Tally(shard ? takeShard(all, shard) : all, request.failFast ?? false);
  try {
    if (flags.slurm && !tally.isOver) await (await import("./slurm.js")).checkOnSlurm(tally, request, flags);
    else await checkHere(tally, request, flags.jobs);
  } finally {
    tally.clearProgress();
  }
  return { ...tally.join(), shard: stamp };
}
