// The viewers' files. GTKWave itself opens its own; Surfer's is compared with its command language.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { rtd, run } from "../support/run.js";
import { HANDSHAKE, handshakeDump, project } from "./runs.js";

const QUESTIONS = `puts "signals=[string trim [gtkwave::getDisplayedSignals]]"
puts "marker=[gtkwave::getMarker]"
puts "request=[gtkwave::getNamedMarker B]"
puts "left=[gtkwave::getWindowStartTime]"
puts "right=[gtkwave::getWindowEndTime]"
gtkwave::/File/Quit`;

/** What GTKWave itself shows, given only the save file, from another folder. */
function shown(cwd) {
  writeFileSync(join(cwd, "ask.tcl"), QUESTIONS);
  const viewer = ["gtkwave", "--script", join(cwd, "ask.tcl"), join(cwd, "fail.gtkw")];
  const { stdout } = run("xvfb-run", ["--auto-servernum", "--server-args=-screen 0 1600x900x24", ...viewer], {
    timeout: 120_000,
  });
  return Object.fromEntries([...stdout.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
}

it.each(["bad.vcd", "bad.fst"])("GTKWave opens %s with the diagram's signals, at the first failure", (dump) => {
  // The failure lies late, and near the end, where GTKWave is hardest to send.
  const cwd = project({ "bad.vcd": handshakeDump([...Array(20).fill(1), 9]) });
  run("vcd2fst", ["bad.vcd", "bad.fst"], { cwd });
  expect(rtd(["check", "bus.rtd", "good.vcd", dump, "--gtkw", "fail.gtkw"], { cwd }).status).toBe(1);
  const { signals, marker, request, left, right } = shown(cwd);
  expect(signals).toBe("tb.clk tb.rst tb.req tb.ack tb.data[8:1]");
  expect([marker, request]).toEqual(["10950", "10150"]);
  expect(Number(left)).toBeGreaterThan(9000);
  expect(Number(left)).toBeLessThanOrEqual(9950);
  expect(Number(right)).toBeGreaterThan(10950);
});

it("finds escaped, inverted and bit-by-bit signals", () => {
  const dump = handshakeDump([12])
    .replace("req $end", '\\r<"q $end')
    .replace("rst $end", "bits [1] $end $var wire 1 r bits [0] $end");
  const cwd = project({ "odd.vcd": dump, "d.rtd": HANDSHAKE.replace("reset rst", "reset !run || bits || never") });
  const map = ['req=tb.r<"q', "run=!tb.clk", "never=0"].flatMap((binding) => ["--map", binding]);
  expect(rtd(["check", "d.rtd", "odd.vcd", ...map, "--gtkw", "fail.gtkw"], { cwd }).status).toBe(1);
  expect(shown(cwd).signals).toBe('tb.clk tb.bits[1:0] tb.\\r<"q tb.ack tb.data[8:1]');
});

const DECLARATIONS = [
  ["wire 8", "bare", "bare"],
  ["integer 32", "count [31:0]", "count"],
  ["int 32", "signed_count [31:0]", "signed_count"],
  ["parameter 4", "LIMIT [3:0]", "LIMIT"],
  ["wire 1", "one [0:0]", "one"],
  ["wire 8", "mem[2] [7:0]", "mem[2]"],
  ["wire 8", "\\regs[0] [7:0]", "regs[0]"],
  ["wire 8", "lane[1]", "lane[1]"],
  ["wire 8", "packed [1:0][3:0]", "packed"],
  ["wire 8", "rising [0:7]", "rising"],
  ["wire 1", "\\#stage.go", "#stage.go"],
  ["string 1", "state", "state"],
];

it.each(["odd.vcd", "odd.fst"])("GTKWave opens every signal that is named for %s, however it is declared", (dump) => {
  const variables = DECLARATIONS.map(([type, reference], n) => `$var ${type} v${n} ${reference} $end\n`).join("");
  const names = DECLARATIONS.map((_, n) => `s${n}`);
  const cwd = project({
    "odd.vcd": handshakeDump([1]).replace("$upscope", `${variables}$upscope`),
    "d.rtd": `diagram d { clock posedge clk; when 1; wave all = ${names.map((name) => `known(${name})`).join(" && ")} : 1 }`,
  });
  run("vcd2fst", ["odd.vcd", "odd.fst"], { cwd });
  const map = DECLARATIONS.flatMap(([, , name], n) => ["--map", `s${n}=tb.${name}`]);
  expect(rtd(["check", "d.rtd", dump, ...map, "--gtkw", "fail.gtkw"], { cwd }).status).toBe(1);
  const named = readFileSync(join(cwd, "fail.gtkw"), "utf8").match(/^tb\..*/gm);
  expect(named).toHaveLength(DECLARATIONS.length + 1);
  expect(shown(cwd).signals).toBe(named.join(" "));
});

it("Surfer is given the signals and the failure's time in ticks, and no name that would end a command", () => {
  const cwd = project({ "bad.vcd": handshakeDump([1, 2, 3, 12, 2]).replace("a ack", "a a;exit") });
  expect(rtd(["check", "bus.rtd", "bad.vcd", "--map", "ack=tb.a;exit", "--surfer", "f.sucl"], { cwd }).status).toBe(1);
  const lines = readFileSync(join(cwd, "f.sucl"), "utf8").split("\n");
  expect(lines.filter((line) => line && !line.startsWith("#"))).toEqual([
    ...["clk", "rst", "req", "data"].map((name) => `variable_add tb.${name}`),
    expect.stringMatching(/^zoom_to \d+ \d+$/),
    "cursor_set 275",
  ]);
});

it("writes no name where GTKWave would take it for a command, and does not reopen a pipe", () => {
  const cwd = project();
  const input = handshakeDump([12], "^>1");
  expect(rtd(["check", "bus.rtd", "-", "--gtkw", "fail.gtkw"], { cwd, input }).status).toBe(1);
  const text = readFileSync(join(cwd, "fail.gtkw"), "utf8");
  expect(text).toContain("\n-^>1.req cannot be named here\n");
  expect(text).not.toMatch(/^\^|dumpfile/m);
});
