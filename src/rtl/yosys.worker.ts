// The thread in which a WebAssembly build of Yosys runs, so that it can be stopped and has a deep stack.
import { parentPort, workerData } from "node:worker_threads";
import type { runYosys, Tree } from "@yowasp/yosys";
import { errorMessage } from "../base/index.js";
import type { YosysJob, YosysResult } from "./yosys.js";

const build: Promise<{ runYosys: typeof runYosys }> = import(workerData);

/** The runtime's folders ignore `..`, so a file is put where that walk ends. */
function treeOf(files: YosysJob["files"]): Tree {
  const tree: Tree = {};
  for (const [name, text] of files) {
    const steps = name.split("/").filter((step) => !["", ".", ".."].includes(step));
    let folder = tree;
    for (const step of steps.slice(0, -1)) {
      if (!Object.hasOwn(folder, step)) folder[step] = {};
      folder = folder[step] as Tree;
    }
    folder[steps[steps.length - 1]] = text;
  }
  return tree;
}

async function run({ script, files, outputs }: YosysJob): Promise<YosysResult> {
  const [printed, log]: Uint8Array[][] = [[], []];
  const into = (chunks: Uint8Array[]) => (bytes: Uint8Array | null) => bytes && chunks.push(bytes.slice());
  const options = { stdout: into(printed), stderr: into(log), decodeASCII: false, fetchProgress: () => {} };
  let tree: Tree | undefined;
  let failure: string | undefined;
  try {
    tree = await (await build).runYosys(["-q", "-p", script], treeOf(files), options);
  } catch (error) {
    failure = errorMessage(error);
    if (error instanceof Error && "files" in error) tree = error.files as Tree;
  }
  const textOf = (entry: Tree[string] | undefined): string =>
    typeof entry === "string" || entry instanceof Uint8Array ? Buffer.from(entry).toString() : "";
  return {
    printed: Buffer.concat(printed).toString(),
    log: Buffer.concat(log).toString(),
    outputs: outputs.map((name) => textOf(tree?.[name])),
    failure,
  };
}

parentPort?.on("message", async (job: YosysJob) => parentPort?.postMessage(await run(job)));
