// Moved.
export { svgOf } from "./picture.js";
