// The flags of `rtd lint`.
import type { Command } from "commander";
import { addDiagramFlags, type DiagramFlags } from "../flags.js";

export function addLintCommand(program: Command): void {
  const command = program
    .command("lint")
    .description(
      "vet diagrams: syntax, labels that cannot be located, bounds that no run can meet, rules that cannot fail",
    )
    .argument("[diagrams...]", ".rtd files")
    .addHelpText("after", "\nExample:\n  rtd lint bus.rtd --param WAIT=4");
  addDiagramFlags(command).action(async (paths: string[], flags: DiagramFlags) => {
    const { runLint } = await import("./run.js");
    process.exitCode = runLint(paths, flags);
  });
}
