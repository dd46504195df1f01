import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Tree } from "@yowasp/yosys";
import { InputError, packagePath } from "../base/index.js";
import { type SourceFile, type SourceSet, WRAPPER } from "./sources.js";
import type { YosysJob, YosysResult } from "./yosys.worker.js";
import { explainFailure, type Failure, parseFailure } from "./yosys-errors.js";

/** A thread that keeps Yosys compiled between runs. It does not keep the process alive while it is idle. */
class YosysThread {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  run(job: YosysJob): Promise<YosysResult> {
    const result = this.queue.then(() => this.send(job));
    this.queue = result.catch(() => this.stop());
    return result;
  }

  stop(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private async send(job: YosysJob): Promise<YosysResult> {
    const options = { execArgv: [], resourceLimits: { stackSizeMb: 256 } };
    const worker = this.worker ?? new Worker(packagePath("dist", "yosys.worker.js"), options);
    this.worker = worker;
    worker.ref();
    worker.postMessage(job);
    const [result] = await once(worker, "message");
    worker.unref();
    return result;
  }
}

const thread = new YosysThread();

function wrapperText({ top, parameters }: SourceSet): string {
  const overrides = parameters.map(([name, value]) => `.${name}(${value})`).join(", ");
  return `module ${WRAPPER}; \\${top} ${overrides && `#(${overrides})`} top(); endmodule\n`;
}

function script(sources: SourceSet, units: readonly SourceFile[], systemVerilog: ReadonlySet<SourceFile>): string {
  const flags = `-defer -noblackbox${sources.defines.has("FORMAL") ? " -formal" : ""}`;
  return [
    ...units.map((file) => `read_verilog ${flags}${systemVerilog.has(file) ? " -sv" : ""} ${file.alias}`),
    `hierarchy -top ${WRAPPER}`,
    // Nothing more may run: even `proc` picks values for x, and `opt` for registers with no initial value.
    "attrmap -remove full_case; proc_clean; proc_prune; proc_init; proc_arst",
    "write_rtlil",
  ].join("; ");
}

/** The runtime's folders ignore `..`, so a file is put where that walk ends. */
function placeInTree(tree: Tree, name: string, text: string): boolean {
  const steps = name.split("/").filter((step) => !["", ".", ".."].includes(step));
  let folder = tree;
  for (const step of steps.slice(0, -1)) {
    if (!Object.hasOwn(folder, step)) folder[step] = {};
    folder = folder[step] as Tree;
  }
  const last = steps[steps.length - 1];
  if (Object.hasOwn(folder, last)) return false;
  folder[last] = text;
  return true;
}

export interface Elaborated {
  readonly rtlil: string;
  /** `alias:line name` for each name that Yosys did not know, and took for a new wire. */
  readonly undeclared: ReadonlySet<string>;
}

function undeclaredNames(log: string): Set<string> {
  const warnings = log.matchAll(/^(\S+): Warning: Identifier `(\S+)' is implicitly declared/gm);
  return new Set(Array.from(warnings, ([, place, name]) => `${place} ${name}`));
}

/** Has Yosys elaborate the design, and returns its RTLIL. */
export async function readWithYosys(sources: SourceSet): Promise<Elaborated> {
  const units = [...sources.units, sources.addText("-G", wrapperText(sources))];
  const systemVerilog = new Set(units.filter((file) => file.alias.endsWith(".sv")));
  const computedNames: Tree = {};
  let asVerilog: Failure | undefined;
  for (;;) {
    const files = { ...computedNames, ...Object.fromEntries(sources.files.map((file) => [file.alias, file.text])) };
    const result = await thread.run({ script: script(sources, units, systemVerilog), files });
    if (result.failure === undefined) return { rtlil: result.output, undeclared: undeclaredNames(result.log) };
    const failure = parseFailure(result);
    // A file named by a macro or a parameter is known only once Yosys asks for it.
    const found = failure.missingFile && sources.find(failure.missingFile);
    if (found && placeInTree(computedNames, failure.missingFile, sources.addFile(found).text)) continue;
    // Many `.v` files hold SystemVerilog, and many others use its keywords as names.
    const file = sources.fileOf(failure.alias ?? "");
    const suspects = (file && units.includes(file) ? [file] : units).filter((unit) => !systemVerilog.has(unit));
    if (suspects.length === 0 || failure.missingFile) {
      const furthest = asVerilog?.alias === failure.alias && asVerilog && asVerilog.line > failure.line;
      throw new InputError(explainFailure(furthest ? (asVerilog ?? failure) : failure, sources));
    }
    asVerilog = failure;
    for (const unit of suspects) systemVerilog.add(unit);
  }
}
