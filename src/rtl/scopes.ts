import { FALSE, type Literal, TRUE } from "../aig/index.js";
import type { DesignSignal, Edge, Netlist } from "./model.js";

/** Whether the steps of the signal's netlist are exactly these edges of it. If not, use `fineGrained()`. */
export function stepsOn(signal: DesignSignal, edge: Edge): boolean {
  return signal.clockBits.includes(0) && signal.bits[0] === (edge === "posedge" ? FALSE : TRUE);
}

/** The inputs and registers, each as one word. */
export function wordsOf({ ports, registers }: Netlist): (readonly Literal[])[] {
  return [...new Set(ports.map((port) => port.signal)), ...registers].map((item) => item.bits);
}
