import { statSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../base/index.js";
import type { Engines } from "../engines/index.js";
import { Search } from "../engines/index.js";
import type { Run } from "../rtl/index.js";
import { runToVcd } from "../sim/index.js";
import { emitProduct, productWriter } from "./emit.js";
import type { ProveOptions } from "./options.js";
import { findWitness } from "./parts/witness.js";
import type { Entry, Product } from "./product/product.js";
import { replayWitness } from "./replay.js";
import type { ProveReport } from "./results.js";
import type { Done } from "./settle.js";

type Written = ProveReport["files"][number];

function isFolder(path: string): boolean {
  try {
    return /[\\/]$/.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Writes the files that the options ask for. A dump's path may be a folder, which gets one for each diagram. */
export class ProofFiles {
  readonly written: Written[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly product: Product,
    private readonly options: ProveOptions,
  ) {}

  writeProduct(): void {
    const path = this.options.emit;
    if (path === undefined) return;
    writeWhole(path, emitProduct(this.product, productWriter(path)));
    this.written.push({ kind: "product", path });
  }

  writeCounterexamples(done: readonly Done[], stuck: Run | undefined): void {
    const { cex } = this.options;
    if (cex === undefined) return;
    const dumps: { entry?: Entry; vcd: string }[] = this.product.entries.flatMap((entry) => {
      const own = done.flatMap(({ task, replayed }) => (task.entry === entry && replayed) || []);
      const [shortest] = own.sort((a, b) => Number(a.failure.time) - Number(b.failure.time));
      return shortest ? [{ entry, vcd: shortest.vcd }] : [];
    });
    if (stuck) dumps.push({ vcd: runToVcd(this.product.roles.netlist, stuck) });
    for (const { entry, vcd } of isFolder(cex) ? dumps : dumps.slice(0, 1)) this.writeDump("cex", cex, entry, vcd);
  }

  async writeWitness(done: readonly Done[], engines: Engines): Promise<void> {
    const { witness } = this.options;
    if (witness === undefined) return;
    const starting = done
      .filter(({ part }) => part.kind === "start" && part.verdict === "proved")
      .map(({ task }) => task.entry);
    const sound = starting.filter(
      (entry) => !done.some(({ task, part }) => task.entry === entry && part.verdict === "fail"),
    );
    const together = sound.length > 0 ? sound : starting;
    const groups = isFolder(witness) ? starting.map((entry) => [entry]) : together.length > 0 ? [together] : [];
    if (groups.length === 0) this.warnings.push("no witness was written, since no diagram is known to start");
    for (const entries of groups) {
      const found = await findWitness(this.product, entries, new Search(entries[0].setting, engines), engines.deadline);
      const missed = entries
        .filter((entry) => !found?.entries.includes(entry))
        .map(({ binding }) => binding.diagram.name);
      if (missed.length > 0) {
        const remedy = found ? "; give --witness a folder for a run each" : "";
        this.warnings.push(`no witness was found in which ${missed.join(", ")} passes${remedy}`);
      }
      if (!found) continue;
      const vcd = await replayWitness(
        this.product,
        found.entries.map(({ binding }) => binding),
        found.run,
      );
      this.writeDump("witness", witness, found.entries.length === 1 ? entries[0] : undefined, vcd);
    }
  }

  private writeDump(kind: Written["kind"], target: string, entry: Entry | undefined, vcd: string): void {
    const { diagram, scope, bus } = entry?.binding ?? {};
    let path = target;
    if (isFolder(target)) {
      const stem = (diagram ? `${bus ?? scope}.${diagram.name}` : "stuck").replace(/[^\w.]+/g, "_").slice(-200);
      for (let copy = 1; copy === 1 || this.written.some((file) => file.path === path); copy++) {
        path = join(target, `${stem}${copy > 1 ? `.${copy}` : ""}.${kind}.vcd`);
      }
    }
    writeWhole(path, vcd);
    this.written.push({ kind, path, diagram: diagram?.name, scope, bus });
  }
}
