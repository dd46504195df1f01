import { setImmediate } from "node:timers/promises";
import type { Evaluator } from "../aig/index.js";
import { WholeFile } from "../base/index.js";
import type { Netlist } from "../rtl/index.js";
import { VcdWriter } from "../rtl/index.js";
import { randomRun, type Stimulus } from "./random-run.js";

const BUFFER_CHARACTERS = 2 ** 16;
const BUSY_MILLISECONDS = 100;

/** Writes a file of text made from each step of a random run, and lets Ctrl-C in while it does. */
export async function recordRun(
  netlist: Netlist,
  stimulus: Stimulus,
  path: string,
  open: (write: (text: string) => void) => { step(values: Evaluator): void; finish?(values: Evaluator): void },
): Promise<void> {
  const file = new WholeFile(path);
  try {
    let buffer = "";
    const recorder = open((text) => {
      buffer += text;
      if (buffer.length < BUFFER_CHARACTERS) return;
      file.write(buffer);
      buffer = "";
    });
    let last: Evaluator | undefined;
    let pauseAt = performance.now() + BUSY_MILLISECONDS;
    for (last of randomRun(netlist, stimulus)) {
      recorder.step(last);
      if (performance.now() < pauseAt) continue;
      await setImmediate();
      pauseAt = performance.now() + BUSY_MILLISECONDS;
    }
    if (last) recorder.finish?.(last);
    file.write(buffer);
    file.commit();
  } finally {
    file.discard();
  }
}

export function simulateNetlist(netlist: Netlist, stimulus: Stimulus, path: string): Promise<void> {
  const { clock } = netlist;
  const model = clock && stimulus.clocks.length === 1 ? netlist : netlist.fineGrained();
  return recordRun(model, stimulus, path, (write) => new VcdWriter(model, write));
}
