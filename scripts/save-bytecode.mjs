// The build's last step: runs the command on each of some lists of arguments, and saves the bytecode of all that it used.
import { writeFileSync } from "node:fs";
import bundle from "../dist/bundle.cjs";

const runs = JSON.parse(process.argv[2]);
const { script, run } = bundle.loadCommand();
for (const args of runs) {
  process.argv.splice(2, Infinity, ...args);
  await run();
  if (process.exitCode > 1) process.exit();
}
writeFileSync(bundle.bytecodeFor(runs[0]), script.createCachedData());
process.exit(0);
