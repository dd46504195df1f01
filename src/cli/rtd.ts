#!/usr/bin/env node
// The `rtd` program.
import { loadCommand } from "./bundle.js";

/**
 * The V8 of Node 20 optimises code that has run for a fraction of a millisecond. That takes a whole core from a check,
 * and a short one even waits for it at its end. Only transactions make for long loops in JavaScript.
 */
function optimiseLater(args: readonly string[]): void {
  const v8: typeof import("node:v8") = require("node:v8");
  v8.setFlagsFromString("--wasm-tiering-budget=20000000");
  if (!args.some((arg) => /^--(html|flow|memory|coverage)/.test(arg)))
    v8.setFlagsFromString("--ticks-before-optimization=20 --max-bytecode-size-for-early-opt=0");
}

const command = loadCommand();
// Only now, since saved bytecode must match the flags.
if (process.argv[2] === "check" && process.versions.v8.startsWith("11.")) optimiseLater(process.argv.slice(3));
command.run();
