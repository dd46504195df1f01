import { FALSE, TRUE } from "../aig/index.js";
import type { DesignSignal, Edge } from "./model.js";

/** Whether the steps of the signal's netlist are exactly these edges of it. If not, use `fineGrained()`. */
export function stepsOn(signal: DesignSignal, edge: Edge): boolean {
  return signal.clockBits.includes(0) && signal.bits[0] === (edge === "posedge" ? FALSE : TRUE);
}
