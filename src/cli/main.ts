// The command: gathers the subcommands, and turns errors and signals into exit statuses.
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { errorMessage, InputError, inert, packagePath } from "../base/index.js";
import { addCheckCommand } from "./check/command.js";
import { addDemoCommand } from "./demo/command.js";
import { addDiffCommand } from "./diff/command.js";
import { addImportCommand } from "./import/command.js";
import { addLintCommand } from "./lint/command.js";
import { addLogCommand } from "./log/command.js";
import { addMergeCommand } from "./merge/command.js";
import { addMonitorCommand } from "./monitor/command.js";
import { addProveCommand } from "./prove/command.js";
import { addReachCommand } from "./reach/command.js";
import { addRenderCommand } from "./render/command.js";
import { addSignalsCommand } from "./signals/command.js";
import { addSimCommand } from "./sim/command.js";
import { print, Status } from "./terminal.js";

const OVERVIEW = `
Examples:
  rtd demo                                see it all on a bundled design
  rtd check run.fst                       find the buses in a dump and check them
  rtd check bus.rtd run.vcd               check your own diagrams
  rtd prove bus.rtd bus.v --top bus       prove them on every run
  rtd monitor bus.rtd -o bus_monitor.v    write them as Verilog

Exit status: 0 all holds, 1 violated, 2 bad input or usage, 3 no answer.`;

function buildProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const program = new Command("rtd").description(description).version(version).addHelpText("after", OVERVIEW);
  program.exitOverride().configureOutput({ writeOut: print });
  for (const add of [
    addCheckCommand,
    addLogCommand,
    addDiffCommand,
    addProveCommand,
    addMonitorCommand,
    addSimCommand,
    addReachCommand,
    addLintCommand,
    addRenderCommand,
    addImportCommand,
    addSignalsCommand,
    addMergeCommand,
    addDemoCommand,
  ]) {
    add(program);
  }
  return program;
}

function reportError(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? Status.holds : Status.badInput;
    return;
  }
  const prefix = error instanceof InputError ? "error" : "internal error (RTD_DEBUG=1 shows where)";
  console.error(process.env.RTD_DEBUG ? error : inert(`${prefix}: ${errorMessage(error)}`));
  process.exitCode = Status.badInput;
}

// Exiting, unlike dying of the signal, runs the clean-up of partial files and child processes.
for (const [signal, number] of Object.entries({ SIGHUP: 1, SIGINT: 2, SIGTERM: 15 })) {
  process.on(signal, () => process.exit(128 + number));
}
process.on("uncaughtException", (error) => {
  reportError(error);
  process.exit();
});

export const finished = buildProgram().parseAsync().catch(reportError);
