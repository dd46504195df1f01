// What a project asks to have checked: `rtd.config.json`, its diagram files and its waivers.
export { isDiagramFile, refuseUnused, warningsOf } from "./diagram-files.js";
export { loadProject, type Project, type ProjectOptions } from "./load.js";
export { strayWaivers, type Waiver, waiverFor } from "./waivers.js";
