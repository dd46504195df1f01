// The report that people read: what comes first, whose names it uses, and that its waiver works as pasted.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkDump } from "../../src/index.js";
import { formatReport, junitOf } from "../../src/report/index.js";
import { checkText, vcdOf } from "../check/support.js";
import { rtd, scratch } from "../support/run.js";

/** Two APB reads on each bus. The address of the second read on `uart_` moves in mid-transfer. */
function twoBuses() {
  const bus = (prefix, paddr) => ({
    [`tb.${prefix}psel`]: "000110011100",
    [`tb.${prefix}penable`]: "000010001100",
    [`tb.${prefix}pready`]: "000010000100",
    [`tb.${prefix}pwrite`]: "000000000000",
    [`tb.${prefix}paddr [7:0]`]: paddr,
  });
  const columns = {
    "tb.clk": "clock",
    "tb.rst_n": "011111111111",
    ...bus("gpio_", [0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 8]),
    ...bus("uart_", [0, 0, 0, 4, 4, 4, 4, 0x40, 0x40, 0x44, 0x44, 0x44]),
  };
  return scratch({ "run.vcd": vcdOf(columns) });
}

describe("a bus's failure", () => {
  test("comes first, in the user's names, with its request; the sound bus is one line", async () => {
    const report = await checkDump(join(twoBuses(), "run.vcd"));
    const text = formatReport(report);
    expect(text).toMatch(/^FAIL {2}apb\/\w+ in tb\.uart_\*/);
    expect(text).toMatch(/required: .*\n +at 95 ns.*: uart_paddr must .*0x44/);
    expect(text.match(/^.*gpio.*$/gm)).toEqual([
      expect.stringMatching(/pass {2}apb bus tb\.gpio_\*: \d+ rules passed/),
    ]);
    const verbose = formatReport(report, { verbose: true });
    for (const { diagram } of report.results) expect(verbose).toContain(`apb/${diagram}:`);
    expect(new Set(junitOf(report).match(/(?<=classname=")[^"]*/g))).toEqual(new Set(["tb.gpio_*", "tb.uart_*"]));
  });

  test("ends with a waiver that accepts it", () => {
    const cwd = twoBuses();
    const { status, stdout } = rtd(["check", "run.vcd"], { cwd });
    writeFileSync(join(cwd, "rtd.config.json"), `{ "waivers": [${stdout.match(/^ +\{ "diagram".*$/gm).join("")}] }`);
    expect([status, rtd(["check", "run.vcd"], { cwd }).status]).toEqual([1, 0]);
    expect(stdout).toContain("in the read of 1 beat at 0x40");
  });
});

test("one fault that breaks two rules is shown once, and another fault by itself", async () => {
  const rules = `clock posedge clk
    diagram late { when done; wave error : 0 }
    diagram quiet { when 1; wave both = req && ack : 0 }
    diagram apart { when req; wave ack : 0 }`;
  const dump = vcdOf({ clk: "clock", req: "01100", ack: "00100", done: "01001", error: "00001" });
  const text = formatReport(await checkText(dump, rules));
  expect(text.match(/^FAIL {2}\w+/gm)).toEqual(["FAIL  quiet", "FAIL  late"]);
  expect(text).toContain("the same fault breaks apart at 25 ns");
  expect(text.match(/(?<="diagram": ")\w+/g)).toEqual(["quiet", "apart", "late"]);
});
