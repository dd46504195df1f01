// The flags of `rtd monitor`.
import { type Command, InvalidArgumentError } from "commander";
import { parseDuration } from "../../base/index.js";
import { addBindingFlags, addDiagramFlags, collect, collectAssignment, wholeNumber } from "../flags.js";
import { addRtlFlags } from "../rtl.js";
import type { MonitorFlags } from "./run.js";

const MOST_SLOTS = 65536;

const EXAMPLES = `
Examples:
  rtd monitor bus.rtd --width addr=32 -o bus_monitor.v
  rtd monitor bus.rtd run.vcd -o bus_monitor.v                take the widths from a dump
  rtd monitor --protocol apb regs.v --bind regs -o apb.sv     find the bus in a design and bind to it
  rtd monitor --protocol uart --param BIT=1us --period 20ns -o uart.v
  rtd monitor bus.rtd --formal --assume manager -o bus_formal.v`;

function duration(text: string): bigint {
  const femtoseconds = parseDuration(text);
  if (!femtoseconds) throw new InvalidArgumentError("It must be a time above 0 with a unit, such as 10ns.");
  return femtoseconds;
}

export function addMonitorCommand(program: Command): void {
  const command = program
    .command("monitor")
    .description("write diagrams as synthesizable Verilog monitors")
    .argument("[files...]", "diagrams (.rtd), and a dump or RTL to take the signals' widths from")
    .addHelpText("after", EXAMPLES)
    .option("-o, --output <file>", "the Verilog file (default: standard output)")
    .option("--width <name=bits>", "the width of an input (default: 1, or as in the dump or design)", collectAssignment)
    .option("--absent <name>", "leave out the port of a signal that has a default", collect)
    .option(
      "--slots <n>",
      "room for overlapping transactions that have no bound (default: 16)",
      wholeNumber(1, MOST_SLOTS),
    )
    .option("--period <time>", "the period of the clock that samples unclocked diagrams", duration)
    .option("--sample-clock <name>", "the name of that clock (default: sample_clk)")
    .option("--parts", "write a module for each wave, dependency, shared label and order")
    .option("--formal", "add assert, assume and cover statements for SymbiYosys")
    .option("--assume <name>", "with --formal: assume this diagram, or this party's diagrams", collect)
    .option("--bind <module>", "add bind statements that put the monitors in this module");
  addRtlFlags(addBindingFlags(addDiagramFlags(command))).action(async (paths: string[], flags: MonitorFlags) => {
    const { runMonitor } = await import("./run.js");
    await runMonitor(paths, flags);
  });
}
