// The benchmarks' dumps: runs of soc/soc.v in Icarus or Verilator, kept under .cache/bench.
import { renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { cached, root, run } from "./support.mjs";

const SOURCES = ["soc.v", "datapath.v", "axi_traffic.v"].map((name) => join(root, "scripts", "bench", "soc", name));
const SAMPLE_CYCLES = 5000;

const designName = ({ simulator }) => `${simulator}-soc`;

function compile({ simulator }, output) {
  if (simulator === "icarus") {
    run(["iverilog", "-g2012", "-s", "soc", "-o", output, ...SOURCES]);
    return;
  }
  const folder = `${output}.build`;
  const flags = ["--binary", "--trace", "--no-trace-params", "-O3", "-Wno-fatal", "--top-module", "soc"];
  run(["verilator", ...flags, "--Mdir", folder, ...SOURCES]);
  renameSync(join(folder, "Vsoc"), output);
  rmSync(folder, { recursive: true });
}

function simulation(design, cycles, dump) {
  const program = cached(`${designName(design)}.sim`, (path) => compile(design, path));
  return [...(design.simulator === "icarus" ? ["vvp", "-n"] : []), program, `+cycles=${cycles}`, `+dump=${dump}`];
}

/** How many cycles make a dump of at least this size, judging by a short run. */
function cyclesFor(design) {
  const sample = cached(`${designName(design)}-sample.vcd`, (path) => run(simulation(design, SAMPLE_CYCLES, path)));
  return Math.ceil((1.01 * design.megabytes * 1e6 * SAMPLE_CYCLES) / statSync(sample).size);
}

/** The command line that writes the dump to `path`, which may be a FIFO. */
export const simulationOf = (design, path) => simulation(design, cyclesFor(design), path);

/** The path of the dump of `{ simulator, megabytes }`. Its AXI4 bus is in the scope `soc`. */
export function simulatedDump(design) {
  return cached(`${designName(design)}-${design.megabytes}.vcd`, (path) => run(simulationOf(design, path)));
}
