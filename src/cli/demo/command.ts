import type { Command } from "commander";

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("simulate, check and prove the bundled master-slave system, sound and with a seeded bug")
    .action(async () => {
      process.exitCode = await (await import("./run.js")).runDemo();
    });
}
