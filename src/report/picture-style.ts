// Moved.
export { PICTURE_DEFINITIONS, PICTURE_STYLE } from "./picture.js";
