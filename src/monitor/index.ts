// Diagrams as synthesizable Verilog monitors.
export type { MonitorOptions, MonitorRequest } from "./compile.js";
export { type Monitor, type MonitorFile, writeMonitors } from "./file.js";
export { type MonitorsForOptions, monitorsFor } from "./requests.js";
