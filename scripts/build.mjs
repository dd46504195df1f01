// Builds dist/: the WebAssembly kernels, the bundled protocols compiled, the command, library and workers, and the
// type declarations.
// `--no-types` leaves out the declarations, which take most of the time. RTD_DEBUG=1 keeps the command's names.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { writeAxiDump } from "./bench/axi-dump.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const sources = readdirSync("src", { recursive: true }).map((path) => join("src", path));
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** TypeScript's tools cannot parse decorators on functions, so kernels write them in comments: `// @inline`. */
function readKernelSource(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, "utf8").replace(/^\/\/ (?=@(inline|external)\b)/gm, "") : null;
}

async function buildKernel(entry) {
  const output = join("dist", `${basename(entry, ".wasm.ts")}.wasm`);
  const siblings = sources.filter((path) => path.startsWith(dirname(dirname(entry))));
  if (siblings.every((path) => modified(path) < modified(output))) return;
  const { default: compiler } = await import("assemblyscript/asc");
  const flags = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--use", "abort="];
  const config = join(dirname(entry), "asconfig.json");
  if (existsSync(config)) flags.push("--config", config);
  const { error, stderr } = await compiler.main([entry, "-o", output, ...flags], { readFile: readKernelSource });
  if (error) throw new Error(stderr.toString());
}

/** Tells this build's entries in the cache of kernels from any other's. */
function buildHash() {
  const protocols = readdirSync("diagrams/protocols").map((name) => join("diagrams/protocols", name));
  const hash = createHash("sha256");
  for (const path of [...sources, ...protocols].filter((each) => /\.(ts|rtd)$/.test(each)).sort())
    hash.update(readFileSync(path));
  return hash.digest("hex").slice(0, 32);
}

const BUNDLING = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm",
  outdir: "dist",
  logLevel: "warning",
  define: { PREBUILT: '"read"', BUILD_HASH: `"${buildHash()}"` },
};
// Chevrotain and Commander are bundled because loading their many modules would dwarf a small check.
const external = ["@yowasp/yosys", "json5", "tinyglobby", "vcd-stream"];

/** Parses and compiles the bundled protocols into dist/prebuilt. */
async function prebuild() {
  const contents = `
    import { PROTOCOL_NAMES } from "./src/bind/index.ts";
    import { prepareProtocol } from "./src/check/index.ts";
    import { scriptHash } from "./src/report/html-assets.ts";
    for (const gaps of [false, true]) for (const name of PROTOCOL_NAMES) prepareProtocol(name, gaps);
    scriptHash();`;
  const { outdir: _, ...options } = BUNDLING;
  const outfile = "dist/prebuild.js";
  await build({ ...options, stdin: { contents, resolveDir: "." }, outfile, external, define: { PREBUILT: '"write"' } });
  rmSync("dist/prebuilt", { recursive: true, force: true });
  execFileSync(process.execPath, [outfile], { stdio: "inherit" });
  rmSync(outfile);
}

/** A check waits for these threads to start, so each is one file with nothing in it that it does not use. */
const LEAN_WORKERS = /[\\/](scan|fst|transactions)\.worker\.ts$/;

const withoutSideEffects = {
  name: "without-side-effects",
  setup(builder) {
    builder.onResolve({ filter: /^\..*\.js$/ }, ({ path, importer, resolveDir }) =>
      importer.endsWith(".ts")
        ? { path: resolve(resolveDir, path.replace(/js$/, "ts")), sideEffects: false }
        : undefined,
    );
  },
};

async function bundleModules() {
  const workersThat = (areLean) =>
    Object.fromEntries(
      sources
        .filter((path) => path.endsWith(".worker.ts") && LEAN_WORKERS.test(path) === areLean)
        .map((path) => [basename(path, ".ts"), path]),
    );
  await build({
    ...BUNDLING,
    entryPoints: { index: "src/index.ts", ...workersThat(false) },
    chunkNames: "[name]-[hash]",
    splitting: true,
    external: [...external, "commander"],
  });
  await build({ ...BUNDLING, entryPoints: workersThat(true), external, plugins: [withoutSideEffects] });
}

/** The parser and Chevrotain are set up when they are first used, since a check with prebuilt protocols reads no text. */
const lateParser = {
  name: "late-parser",
  setup(builder) {
    builder.onResolve({ filter: /^(chevrotain|\.\/(grammar|tokens)\.js)$/ }, ({ path, importer, kind, resolveDir }) => {
      const isUser = kind === "import-statement" && /[\\/]src[\\/]diagram[\\/](?!grammar|tokens)/.test(importer);
      return isUser ? { path, namespace: "late", pluginData: resolveDir } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: "late" }, ({ path, pluginData }) => ({
      resolveDir: pluginData,
      // The bundler keeps the prototype of a CommonJS module's exports.
      contents: `let loaded;
        const get = (_, name) => (name === "__esModule" ? false : (loaded ??= require(${JSON.stringify(path)}))[name]);
        module.exports = Object.create(new Proxy({}, { get }));`,
    }));
  },
};

/** The command is one script, not modules, because Node 20 can keep bytecode only for scripts. */
async function bundleCommand() {
  const entryPoints = ["src/cli/rtd.ts", "src/cli/bundle.ts"];
  await build({ ...BUNDLING, entryPoints, format: "cjs", outExtension: { ".js": ".cjs" } });
  // Scripts call the command by this path too.
  writeFileSync("dist/rtd.js", '#!/usr/bin/env node\nimport "./rtd.cjs";\n');
  for (const path of ["dist/rtd.js", "dist/rtd.cjs"]) chmodSync(path, 0o755);
  await build({
    ...BUNDLING,
    entryPoints: { command: "src/cli/main.ts" },
    format: "cjs",
    minify: !process.env.RTD_DEBUG,
    external,
    plugins: [lateParser],
    supported: { "dynamic-import": false },
    define: { ...BUNDLING.define, "import.meta.url": "bundleUrl" },
    banner: { js: '(function (require, bundleUrl) { "use strict"; const module = {};' },
    footer: { js: "return module.exports.finished; })" },
  });
  // ASCII is much quicker to read, and the bundler leaves patterns and tagged templates as they are.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync("dist/command.js", readFileSync("dist/command.js", "utf8").replace(/[\x80-\uffff]/g, escaped));
}

function saveBytecode() {
  const [dump, faulty, page] = ["dist/typical.vcd", "dist/faulty.vcd", "dist/typical.html"];
  writeAxiDump(dump, { buses: 2, cycles: 200 });
  writeAxiDump(faulty, { cycles: 200, faultEvery: 10 });
  const lists = [
    [dump, "scripts/typical-check.fst"].map((path) => ["check", "--no-config", path]),
    [["check", "--config", "scripts/typical-check.json", faulty, "--html", page]],
  ];
  const env = { ...process.env, RTD_CACHE: "dist/cache", GITHUB_ACTIONS: "" };
  for (const runs of lists)
    execFileSync(process.execPath, ["scripts/save-bytecode.mjs", JSON.stringify(runs)], {
      env,
      stdio: ["ignore", "ignore", "inherit"],
    });
  for (const path of [dump, faulty, page, env.RTD_CACHE]) rmSync(path, { recursive: true });
}

mkdirSync("dist", { recursive: true });
for (const stale of readdirSync("dist").filter((name) => /\.(js|bytecode)$/.test(name))) rmSync(join("dist", stale));
for (const entry of sources.filter((path) => path.endsWith(".wasm.ts"))) await buildKernel(entry);
await import("./compile-schemas.mjs");
await prebuild();
await bundleModules();
await bundleCommand();
saveBytecode();
if (!process.argv.includes("--no-types")) {
  rmSync("dist/types", { recursive: true, force: true });
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck"], {
    stdio: "inherit",
  });
}
