// Starts the bundled command, from saved bytecode where this V8 can use it. It is built as CommonJS, which Node starts
// sooner than a module.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

/** The bundled command: a script, all in ASCII, whose value is a function that runs it. */
const SOURCE = join(__dirname, "command.js");

/** V8's bytecode for what a check runs; another version of V8 ignores it. A check of buses alone has less to load. */
export function bytecodeFor(args: readonly string[]): string {
  const isPlain = args[0] === "check" && !args.some((arg) => /\.rtd$|^--(html|flow|memory|param|config)/i.test(arg));
  return join(__dirname, isPlain ? "buses.bytecode" : "command.bytecode");
}

/** Most runs use none of these, and so they are loaded on first use. */
const SELDOM_USED = /^node:(child_process|os|worker_threads|zlib|crypto)$/;

/** The proxy is the prototype, since that is what the bundler keeps when it makes a namespace of a module. */
const requireLate = (name: string): unknown =>
  SELDOM_USED.test(name) ? Object.create(new Proxy({}, { get: (_, key) => require(name)[key] })) : require(name);

function savedBytecode(): Buffer | undefined {
  try {
    return readFileSync(bytecodeFor(process.argv.slice(2)));
  } catch {
    return undefined;
  }
}

export function loadCommand(): { readonly script: Script; run(): Promise<void> } {
  const script = new Script(readFileSync(SOURCE, "latin1"), { filename: SOURCE, cachedData: savedBytecode() });
  return { script, run: () => script.runInThisContext()(requireLate, pathToFileURL(SOURCE).href) };
}
