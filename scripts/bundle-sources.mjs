// Lets a script use the sources themselves.
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const AS_COMMON_JS = {
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: 'const bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
};

/** For scripts that need more than the library exports: bundles a module that imports from src, and gives its URL. */
export async function bundleSources(contents, outfile) {
  await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL("..", import.meta.url)) },
    outfile,
    bundle: true,
    ...(outfile.endsWith(".cjs") ? AS_COMMON_JS : { format: "esm" }),
    platform: "node",
    packages: "external",
    logLevel: "warning",
  });
  return pathToFileURL(outfile).href;
}
