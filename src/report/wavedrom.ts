// Moved.
export { WaveDromWriter as waveDromOf } from "../wavedrom/index.js";
