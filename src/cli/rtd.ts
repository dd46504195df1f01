#!/usr/bin/env node
// The `rtd` program.
import { loadCommand } from "./bundle.js";

const command = loadCommand();
// A check's long loops are WebAssembly, and most of its JavaScript runs for some milliseconds. The V8 of Node 20 would
// optimise that too, and take a whole core to do so. The flags are set only now, as saved bytecode must match them.
if (process.argv[2] === "check" && process.versions.v8.startsWith("11.")) {
  const v8: typeof import("node:v8") = require("node:v8");
  v8.setFlagsFromString("--ticks-before-optimization=20 --max-bytecode-size-for-early-opt=0");
}
command.run();
