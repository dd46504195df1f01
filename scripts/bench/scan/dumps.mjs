// The dump that the benchmarks of both readers use.
import { writeAxiDump } from "../axi-dump.mjs";
import { cached } from "../support.mjs";

const CYCLES_IN_A_GIGABYTE = 160_000;

/** A VCD of about this size, in which one AXI4 bus and its clock and reset are 37 of 1,000 busy signals. */
export function busAmongOthers(gigabytes) {
  const cycles = Math.round(gigabytes * CYCLES_IN_A_GIGABYTE);
  return cached(`bus-among-others-${cycles}.vcd`, (path) => writeAxiDump(path, { cycles, others: 963 }));
}
