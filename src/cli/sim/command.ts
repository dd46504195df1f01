// The flags of `rtd sim`.
import { type Command, InvalidArgumentError, Option } from "commander";
import { parseDuration } from "../../base/index.js";
import { collect, wholeNumber } from "../flags.js";
import { addRtlFlags } from "../rtl.js";
import type { SimFlags } from "./run.js";

const EXAMPLES = `
A top with no inputs is a testbench, and needs Icarus Verilog. Any other gets clocks, a reset and random inputs.

Examples:
  rtd sim tb.v bus.v --top tb -o run.vcd +verbose
  rtd sim bus.v --top bus -o run.vcd --cycles 5000 --seed 7
  rtd sim -f files.f --top bus -G WIDTH=16 -o run.vcd --simulator builtin --reset '!init_n'`;

function nanoseconds(text: string): bigint {
  const femtoseconds = parseDuration(text);
  if (!femtoseconds || femtoseconds % 10n ** 6n !== 0n || femtoseconds > 10n ** 18n) {
    throw new InvalidArgumentError("Write whole nanoseconds with a unit, from 1ns to 1000s, such as 250us.");
  }
  return femtoseconds / 10n ** 6n;
}

export function addSimCommand(program: Command): void {
  const command = program
    .command("sim")
    .description("simulate RTL to a VCD, with Icarus Verilog or the built-in simulator")
    .argument("[rtl...]", "Verilog or SystemVerilog files, and +plusargs for a testbench")
    .requiredOption("-o, --output <file>", "the VCD to write");
  addRtlFlags(command)
    .addOption(
      new Option("--simulator <name>", "the default is icarus if it is on the PATH").choices(["icarus", "builtin"]),
    )
    .option("--cycles <n>", "cycles of random inputs (default: 1000)", wholeNumber(1, 10 ** 9))
    .option("--seed <n>", "seed of the random inputs (default: 1)", wholeNumber(0, 2 ** 32 - 1))
    .option("--clock <input>", "an input to drive as a clock (default: found)", collect)
    .option("--reset <input>", "an input to drive as a reset, !name if active low (default: found)", collect)
    .option("--reset-cycles <n>", "how long the reset is held (default: 2)", wholeNumber(0))
    .option("--until <time>", "stop a testbench then (default: 1ms if it has no $finish)", nanoseconds)
    .option("--json", "print the result as JSON")
    .addHelpText("after", EXAMPLES)
    .action(async (words: string[], flags: SimFlags) => (await import("./run.js")).runSim(words, flags));
}
