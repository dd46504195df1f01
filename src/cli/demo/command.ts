// `rtd demo`, which has no flags.
import type { Command } from "commander";
import { printLine, Status, usesColour } from "../terminal.js";

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("simulate, check and prove the bundled master-slave system, sound and with a seeded bug")
    .action(async () => {
      const { runDemo } = await import("../../demo/index.js");
      const isRight = await runDemo({ log: printLine, colour: usesColour() });
      process.exitCode = isRight ? Status.holds : Status.violated;
    });
}
