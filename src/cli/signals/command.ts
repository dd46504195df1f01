// The flags of `rtd signals`.
import type { Command } from "commander";
import type { SignalsFlags } from "./run.js";

export function addSignalsCommand(program: Command): void {
  program
    .command("signals")
    .description("list a dump's signals, a path a line")
    .argument("<dump>", ".vcd, .vcd.gz, .fst, or - for a pipe")
    .option("--scope <path>", "only this scope and those below it")
    .option("--json", "print JSON, with each signal's width, range, kind and enum names")
    .addHelpText("after", "\nExample:\n  rtd signals run.fst | grep -i valid")
    .action(async (path: string, flags: SignalsFlags) => {
      const { runSignals } = await import("./run.js");
      await runSignals(path, flags);
    });
}
