// The thread in which the bundled ABC runs. It can be reached only through the `abc` pass of Yosys.
import { parentPort } from "node:worker_threads";
import { runYosys, type Tree } from "@yowasp/yosys";
import { errorMessage } from "../base/index.js";
import type { AbcRequest, AbcRun } from "./abc.js";

// Yosys starts ABC only if it has a gate to map.
const ONE_GATE = `module \\m
  wire input 1 \\a
  wire output 2 \\y
  cell $_NOT_ \\g
    connect \\A \\a
    connect \\Y \\y
  end
end
`;

function isTree(entry: Tree[string] | undefined): entry is Tree {
  return typeof entry === "object" && !(entry instanceof Uint8Array);
}

/** The script quits before ABC has mapped the gate, so Yosys always ends in an error, which carries the files. */
async function runToTheEnd({ commands, files }: AbcRequest): Promise<Tree> {
  const script = [...commands, "quit"].join(";").replaceAll(" ", ",");
  const inputs = { ...files, "gate.il": ONE_GATE };
  const options = { stdout: null, stderr: null, decodeASCII: false };
  try {
    return (await runYosys(["-q", "-p", `read_rtlil gate.il; abc -script "+${script}"`], inputs, options)) ?? {};
  } catch (error) {
    if (error instanceof Error && "files" in error) return error.files as Tree;
    throw error;
  }
}

async function run(request: AbcRequest): Promise<AbcRun> {
  const { tmp, "gate.il": _, ...tree } = await runToTheEnd(request);
  const folder = isTree(tmp) ? Object.values(tmp).find(isTree) : undefined;
  const output = folder?.["stdouterr.txt"];
  const files: Record<string, string> = {};
  for (const [name, data] of Object.entries(tree)) {
    if (data instanceof Uint8Array && !(name in request.files)) files[name] = Buffer.from(data).toString("latin1");
  }
  // Yosys has ABC echo each command after a plus sign.
  const log = output instanceof Uint8Array ? Buffer.from(output).toString("latin1") : "";
  return { log: log.replace(/^\+ .*\n/gm, ""), files, ended: "done" };
}

const loaded = runYosys();
parentPort?.on("message", async (request: AbcRequest) => {
  await loaded;
  const crashed = (error: unknown): AbcRun => ({ log: errorMessage(error), files: {}, ended: "crashed" });
  parentPort?.postMessage(await run(request).catch(crashed));
});
