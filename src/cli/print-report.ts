export { usesColour } from "./terminal.js";
