// The flags of `rtd diff`.
import type { Command } from "commander";
import { collect } from "../flags.js";
import { addBusFlags } from "../log/command.js";
import type { DiffFlags } from "./run.js";

const EXAMPLES = `
Examples:
  rtd diff before.vcd after.fst
  rtd diff rtl.fst gates.fst --bus m_axi

Exit status: 0 the same, 1 different, 2 bad input or usage, 3 nothing to compare.`;

export function addDiffCommand(program: Command): void {
  const command = program
    .command("diff")
    .description("compare two dumps by their transactions, whatever their timing")
    .argument("<a>", ".vcd, .vcd.gz, .fst, or - for a pipe")
    .argument("<b>", "the same")
    .option("--ignore <field>", "let a field such as user or prot differ", collect)
    .option("--json", "print the report as JSON")
    .addHelpText("after", EXAMPLES);
  addBusFlags(command).action(async (a: string, b: string, flags: DiffFlags) => {
    const { runDiff } = await import("./run.js");
    process.exitCode = await runDiff(a, b, flags);
  });
}
