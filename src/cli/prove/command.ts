// The flags of `rtd prove`.
import { type Command, InvalidArgumentError, Option } from "commander";
import { parseShard } from "../../base/index.js";
import { addBindingFlags, addDiagramFlags, collect, wholeNumber } from "../flags.js";
import { addOutputOptions } from "../outputs.js";
import { addRtlFlags } from "../rtl.js";

const EXAMPLES = `
Examples:
  rtd prove bus.rtd bus.v --top bus --cex cex.vcd
  rtd prove bus.rtd memory.v --top memory --assume manager
  rtd prove memory.sv --top memory
  rtd prove fifo.v --top fifo --flow s_axis=m_axis
  rtd prove grant.rtd arbiter.v --top arbiter --fair '!busy'

Exit status: 0 proved, 1 refuted, 2 bad input or usage, 3 no answer.`;

function seconds(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)s?$/.test(text)) return Number.parseFloat(text);
  throw new InvalidArgumentError("It must be a number of seconds, or 0 for no limit.");
}

/** Catches `--cex bus.v`, where the flag's own file was forgotten and a source would be overwritten. */
function dumpPath(path: string): string {
  if (path !== "" && !/\.(?:rtd|s?vh?|f|fst|gz)$/i.test(path)) return path;
  throw new InvalidArgumentError("Give the name of a .vcd file to write, or of a folder.");
}

export function addProveCommand(program: Command): void {
  const command = program
    .command("prove")
    .description("prove diagrams on every run of a design, or give a counterexample")
    .argument("[files...]", "diagrams (.rtd), and Verilog or SystemVerilog files");
  addBindingFlags(addDiagramFlags(addRtlFlags(command)))
    .option("--flow <from=to>", "prove that what enters at one stream leaves at the other, in order", collect)
    .option("--assume <what>", "assume a diagram, a party's diagrams or a file's, rather than prove them", collect)
    .option("--assume-capacity", "assume that no queue in a diagram overflows")
    .option("--reset-cycles <n>", "hold the reset for this many steps at first (default: 1)", wholeNumber(0, 2 ** 20))
    .option("--free-resets", "after the first, let resets come one at a time, and at any length")
    .option(
      "--outstanding <n>",
      "prove for at most this many requests outstanding, and seek bugs beyond",
      wholeNumber(1, 65_535),
    )
    .option("--fair <expr>", "for `must finish`: this is true again and again", collect)
    .option("--weak-fair <enabled->taken>", "if ENABLED stays true, TAKEN is true again and again", collect)
    .option("--strong-fair <enabled->taken>", "if ENABLED is true again and again, so is TAKEN", collect)
    .option("--nonzeno <signal>", "check that a step with this signal true always stays possible")
    .addOption(
      new Option("--method <name>", "prove part by part (the default), or all at once").choices([
        "decomposed",
        "monolithic",
      ]),
    )
    .option("--inductive", "check that one-step diagrams are inductive invariants")
    .option("--cex <file.vcd>", "write a counterexample; a folder gets one for each diagram", dumpPath)
    .option("--witness <file.vcd>", "write a run on which the diagrams pass; a folder gets one for each", dumpPath)
    .option("--emit <file>", "write the product as AIGER (.aig) or BTOR2 (.btor2)")
    .option("--timeout <seconds>", "give up after this long, reading included; 0 is never (default: 600)", seconds)
    .option("-j, --jobs <n>", "run this many engines at once (default: one a core)", wholeNumber(1, 1024))
    .option("--abc <program>", "the ABC to run, or `bundled` (default: yosys-abc or berkeley-abc, if on the PATH)")
    .option("--shard <I/N>", "settle only this share of the parts, for rtd merge", parseShard)
    .option("--strict", "exit with 3 on a warning, a vacuous diagram or a limit on what is outstanding")
    .option("--verbose", "list every rule of every bus, with its parts")
    .option("--json", "print one JSON object");
  addOutputOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => {
      const { runProve } = await import("./run.js");
      process.exitCode = await runProve(files, flags);
    });
}
