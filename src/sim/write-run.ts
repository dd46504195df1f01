import { writeWhole } from "../base/index.js";
import type { Netlist, Run } from "../rtl/index.js";
import { Evaluator } from "./evaluator.js";
import { VcdWriter } from "./vcd-writer.js";

/**
 * A run as a VCD with the design's own names, in which a diagram samples exactly the run's steps.
 * Latches and inputs beyond the netlist's own are ignored, so a run of a graph built on a clone of it will do.
 */
export function runToVcd(netlist: Netlist, run: Run): string {
  const pieces: string[] = [];
  const writer = new VcdWriter(netlist, (text) => pieces.push(text));
  const evaluator = new Evaluator(netlist.aig);
  evaluator.setLatches(run.latches);
  for (const [step, inputs] of run.inputs.entries()) {
    if (step > 0) evaluator.advance();
    evaluator.evaluate(inputs);
    writer.step(evaluator);
  }
  writer.finish(evaluator);
  return pieces.join("");
}

export function writeRun(netlist: Netlist, run: Run, path: string): void {
  writeWhole(path, runToVcd(netlist, run));
}
