// Each warning, on a run that deserves it and on a like one that does not.
import { expect, test } from "vitest";
import { checkStatus } from "../../src/check/index.js";
import { checkText, reportOf, vcdOf } from "./support.js";

const HANDSHAKE = "wave req : 0 1@ask 0@release; wave ack : 0 1@grant 0@done; ask -> grant [1, 8]";
const HOLDS = "when req && !ack; wave ack : 0 1; wave";
const brief = ({ warnings }) => warnings.map(({ kind, signal, time }) => [kind, signal, time]);

test.each([
  [
    "a change that no transaction watched",
    HANDSHAKE,
    { req: "111001100", ack: "001100110" },
    { req: "011001100", ack: "001100110" },
    [
      ["unwatched", "ack", "25"],
      ["unwatched", "req", "35"],
    ],
  ],
  [
    "an answer with no request",
    "when rose(req); wave ack : 0 1@x; start -> x [1, 4]",
    { req: "01100000", ack: "00100100" },
    { req: "01101100", ack: "00100100" },
    [["unwatched", "ack", "55"]],
  ],
  [
    "a trigger that comes anew",
    "when req; wave ack : 0 1@x; start -> x [1, 8]",
    { req: "010100", ack: "000010" },
    { req: "011100", ack: "000010" },
    [["trigger-skipped", "req", "35"]],
  ],
  [
    "a change that triggers on two steps running",
    "when changed(d); wave ack : 0 1@x; start -> x [1, 8]",
    { d: "010000", ack: "000010" },
    { d: "011111", ack: "000010" },
    [["trigger-skipped", "d", "25"]],
  ],
  [
    "a variable that takes only x",
    `${HOLDS} data : $d`,
    { req: "0110110", ack: "0010010", data: "xxxxzzx" },
    { req: "0110110", ack: "0010010", data: "xxxx11x" },
    [["only-unknown", "data", "15"]],
  ],
  [
    "a reset that covers the traffic",
    "reset !rst; always !(req && ack)",
    { rst: "11000000", req: "00101010", ack: "00001110" },
    { rst: "00111111", req: "00101010", ack: "00010100" },
    [["reset-covers-traffic", "rst", "35"]],
  ],
  [
    "a select outside its signal",
    "when 1; wave data[5:2] !== 3 : 1",
    { "data [3:0]": [0, 1] },
    { "data [7:0]": [0, 1] },
    [["cannot-fail"], ["select-outside", "data"], ["comparison", "data"]],
  ],
  [
    "a comparison that the width decides",
    "always data != 9 && ok",
    { "data [2:0]": [0, 1], ok: "11" },
    { "data [3:0]": [0, 1], ok: "11" },
    [["comparison", "data"]],
  ],
])("%s", async (_, body, bad, good, expected) => {
  const report = await reportOf(body, bad);
  expect(brief(report)).toEqual(expected.map(([kind, signal, time]) => [kind, signal, time]));
  for (const { message, diagram, signal = "", time, cure } of report.warnings) {
    expect(diagram).toBe("d");
    for (const part of [signal, cure, time ? `${time} ns` : ""]) expect(message).toContain(part);
  }
  expect(checkStatus(report, true)).toBe(3);
  expect(await reportOf(body, good)).toMatchObject({ verdict: "pass", warnings: [] });
  const [{ trace, ...result }] = report.results;
  expect((await reportOf(body, bad, { warnings: false })).results).toMatchObject([result]);
});

test("a READY that the trigger names may come and go as it likes", async () => {
  expect((await reportOf(`${HOLDS} req : 1`, { req: "0000110", ack: "0101010" })).warnings).toEqual([]);
});

test("a change that another diagram watches is watched", async () => {
  const rule = (name, when) =>
    `diagram ${name} { clock posedge clk; when ${when}; wave ack : 0 1@x; start -> x [1, 2] }`;
  const vcd = vcdOf({ clk: "clock", read: "010000", write: "000100", ack: "001010" });
  expect(brief(await checkText(vcd, rule("reads", "read")))).toEqual([["unwatched", "ack", "45"]]);
  expect(brief(await checkText(vcd, rule("reads", "read") + rule("writes", "write")))).toEqual([]);
});

test("a reset that comes and goes between two edges", async () => {
  const dump = (pulse) =>
    `$timescale 1ns $end $var wire 1 c clk $end $var wire 1 r rst $end $var wire 1 a a $end $enddefinitions $end
     #0 0c 1r 1a #2 0r #10 1c #15 0c ${pulse} #30 1c #35 0c #37 0r #40 1c #45 0c\n`;
  const rule = (reset) => `diagram d { clock posedge clk; ${reset} rst; always a }`;
  const { warnings } = await checkText(dump("#20 1r #25 0r"), rule("reset"));
  expect(warnings).toMatchObject([
    { kind: "reset-unsampled", signal: "rst", time: "20", cure: "write `reset async rst`" },
  ]);
  expect((await checkText(dump("#20 1r"), rule("reset"))).warnings).toEqual([]);
  expect((await checkText(dump("#20 1r #25 0r"), rule("reset async"))).warnings).toEqual([]);
});

test("a reset that covers the traffic of a diagram with no clock", async () => {
  const vcd = vcdOf({ rst: "1100000000", req: "0010101010", ack: "0000111000" });
  const rule = (reset) => `diagram d { reset ${reset}; never req && ack && past(req) }`;
  expect(brief(await checkText(vcd, rule("!rst")))).toEqual([["reset-covers-traffic", "rst", "30"]]);
  expect(brief(await checkText(vcd, rule("rst")))).toEqual([]);
});

test("a clock that never ticks", async () => {
  const report = await checkText(vcdOf({ clk: "x1x1", a: "0101" }), "diagram d { clock posedge clk; always a }");
  expect([brief(report), checkStatus(report)]).toEqual([[["no-clock", "clk", undefined]], 3]);
});
