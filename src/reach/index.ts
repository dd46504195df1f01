// Counts a design's reachable states, and checks that time can always advance in it.

export { decideByStates, NoAnswer } from "../engines/reachability/index.js";
export { describeProgress, describeReach, type ReachOptions, type ReachReport, reachDesign } from "./reach.js";

import type { Aig, Literal } from "../aig/index.js";
import { checkNonZeno as check } from "../engines/reachability/index.js";
import { type Netlist, wordsOf } from "../rtl/index.js";
export const checkNonZeno = (
  aig: Aig,
  tick: Literal,
  o: { constraints: Literal[]; netlist: Netlist; signal: AbortSignal },
) => check(aig, tick, { ...o, words: wordsOf(o.netlist) });
