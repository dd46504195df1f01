// Lets a script use the sources themselves.
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

/** For scripts that need more than the library exports: bundles a module that imports from src, and gives its URL. */
export async function bundleSources(contents, outfile) {
  await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL("..", import.meta.url)) },
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    logLevel: "warning",
  });
  return pathToFileURL(outfile).href;
}
