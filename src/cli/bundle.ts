// Starts the bundled command, from saved bytecode where this V8 can use it.
import { createRequire } from "node:module";
import { Script } from "node:vm";

// Through `require`, since importing `node:fs` as a module also loads its streams and promises.
const require = createRequire(import.meta.url);
const { readFileSync }: typeof import("node:fs") = require("node:fs");

/** The bundled command: a script whose value is a function that runs it. */
const SOURCE = new URL("command.js", import.meta.url);

/** V8's bytecode for what a check runs. Another version of V8 ignores it. */
export const BYTECODE = new URL("command.bytecode", import.meta.url);

function savedBytecode(): Buffer | undefined {
  try {
    return readFileSync(BYTECODE);
  } catch {
    return undefined;
  }
}

export function startCommand(): Script {
  const script = new Script(readFileSync(SOURCE, "utf8"), { filename: SOURCE.href, cachedData: savedBytecode() });
  script.runInThisContext()(require, SOURCE.href);
  return script;
}
