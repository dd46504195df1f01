import type { Netlist, PortInput } from "../rtl/index.js";
import { stepTime } from "../rtl/index.js";
import { recordRun } from "./builtin.js";
import type { Stimulus } from "./random-run.js";

/** A second root module, beside the user's top, so that the dump's paths begin with the top's own name. */
export const HARNESS = "rtd_harness";

export const verilogString = (text: string): string => `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

export function harnessText(top: string, dump: string, body: string): string {
  return `\`resetall
\`timescale 1ns/1ns
module ${HARNESS};
  initial begin $dumpfile(${verilogString(dump)}); $dumpvars(0, \\${top} ); end
${body}
endmodule
`;
}

export function timeLimit(nanoseconds: bigint, notice: string): string {
  return `  initial begin #(64'd${nanoseconds}) $display(${verilogString(notice)}); $finish(0); end`;
}

/** Writes the built-in simulator's inputs to a file, and returns the Verilog that plays them into the top's ports. */
export async function playRandomInputs(design: Netlist, stimulus: Stimulus, path: string): Promise<string> {
  const netlist = design.fineGrained();
  const { ports, top } = netlist;
  await recordRun(netlist, stimulus, path, (write) => ({
    step: (values) => write(`${ports.reduce((line, port) => values.bit(port.latch ?? port.literal) + line, "")}\n`),
  }));
  const isClock = (port: PortInput): boolean =>
    stimulus.clocks.some(({ signal, bit }) => signal.name === port.signal.name && bit === port.bit);
  const assignments = [...new Set(ports.map((port) => port.signal))].map((signal) => {
    const bits = ports.flatMap((port, index) =>
      port.signal === signal ? `${isClock(port) ? "early" : "late"}[${index}]` : [],
    );
    const strength = signal.direction === "inout" ? "(weak0, weak1) " : "";
    return `  assign ${strength}\\${top.name} .\\${signal.name}  = {${bits.reverse().join(", ")}};`;
  });
  // Clocks change first and the rest as registers do, so that an edge samples the earlier values.
  return `  reg [${ports.length - 1}:0] early, late;
  integer file;
${assignments.join("\n")}
  initial begin
    file = $fopen(${verilogString(path)}, "r");
    if ($fscanf(file, "%b", early) == 1) late = early;
    repeat (64'd${2 * stimulus.cycles}) #${stepTime(netlist, 1)} if ($fscanf(file, "%b", early) == 1) late <= early;
    #1 $finish(0);
  end`;
}
