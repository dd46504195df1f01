export { progressLine } from "./terminal.js";
