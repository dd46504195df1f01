// One process of `check --jobs`. Its first message is the options; each later one is a dump, answered with its report.
import { attempt, type JobOptions } from "./jobs.js";

let options: JobOptions;

process.on("message", async (message: JobOptions | string) => {
  if (typeof message === "string") process.send?.(await attempt(message, options));
  else options = message;
});
process.on("disconnect", () => process.exit());
