export { type Config, type ConfigBinding, findConfig, loadConfig } from "./config.js";
export { type Waiver, waiverFor } from "./waivers.js";
