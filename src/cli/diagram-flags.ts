export { addBindingFlags, addDiagramFlags, type BindingFlags, type DiagramFlags } from "./flags.js";
