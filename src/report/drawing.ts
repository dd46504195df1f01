export {
  type Drawing,
  type DrawnDependency,
  type DrawnWave,
  drawingKey,
  drawingOf,
  type LevelShape as Shape,
} from "../diagram/index.js";
