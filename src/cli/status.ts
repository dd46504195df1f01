export { Status } from "./terminal.js";
