// `rtd reach`: its flags, its progress line and its exit status.
import { type Command, Option } from "commander";
import type { ReachOptions } from "../../reach/index.js";
import { collect, collectAssignment, wholeNumber } from "../flags.js";
import { addRtlFlags, type RtlFlags, rtlSources } from "../rtl.js";
import { printLine, progressLine, Status } from "../terminal.js";

const EXAMPLES = `
Examples:
  rtd reach fifo.v --top fifo -G DEPTH=4
  rtd reach watchdog.v --top watchdog --nonzeno tick --cex stuck.vcd
  rtd reach mutex.v --top mutex --symmetric 'thread[*]' --index lock
  rtd reach timeout.v --top timeout --shift deadline=now

Exit status: 0 counted, 1 time can get stuck, 2 bad input or usage, 3 no answer.`;

interface ReachFlags extends RtlFlags, ReachOptions {
  readonly json?: boolean;
}

async function reach(files: string[], flags: ReachFlags): Promise<void> {
  const { describeProgress, describeReach, reachDesign } = await import("../../reach/index.js");
  const line = progressLine();
  const engines = new Map<string, string>();
  const report = await reachDesign(rtlSources(files, flags), {
    ...flags,
    memory: flags.memory && flags.memory * 2 ** 20,
    onProgress: (progress) =>
      line.show([...engines.set(progress.engine, describeProgress(progress)).values()].join(" | ")),
  }).finally(() => line.clear());
  printLine(flags.json ? JSON.stringify(report, null, 2) : describeReach(report, flags));
  const statuses = { pass: Status.holds, fail: Status.violated, vacuous: Status.noAnswer, unknown: Status.noAnswer };
  process.exitCode = statuses[report.verdict];
}

export function addReachCommand(program: Command): void {
  const command = program
    .command("reach")
    .description("count a design's reachable states; check that time can always advance")
    .argument("[rtl...]", "Verilog or SystemVerilog files");
  addRtlFlags(command)
    .option("--nonzeno <signal>", "check that from every reachable state, a step with this signal true stays possible")
    .option("--cex <file.vcd>", "write a run to a state where time is stuck")
    .option("--symmetric <pattern>", "count states that differ by an exchange of these instances once", collect)
    .option("--index <register[=first]>", "a register that holds the number of a symmetric instance", collect)
    .option("--ignore <pattern>", "leave these registers out of the count", collect)
    .option(
      "--shift <pattern=base>",
      "count these registers by their distance from a base, such as the time",
      collectAssignment,
    )
    .addOption(new Option("--engine <name>", "use one engine (default: they race)").choices(["explicit", "bdd", "abc"]))
    .option(
      "--memory <MiB>",
      "limit the search's tables (default: 4096, or half the machine's)",
      wholeNumber(1, 2 ** 20),
    )
    .option("--json", "print one JSON object")
    .addHelpText("after", EXAMPLES)
    .action(reach);
}
