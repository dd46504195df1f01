// Counts a design's reachable states, and checks that time can always advance in it.
export { describeProgress, describeReach, type ReachOptions, type ReachReport, reachDesign } from "./reach.js";
