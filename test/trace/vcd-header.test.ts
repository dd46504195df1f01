// The names and faults of a VCD's header.
import { describe, expect, test } from "vitest";
import { signalPath, walkSignals } from "../../src/base/index.js";
import { header, openText } from "./support.js";

async function signalsOf(text) {
  const dump = await openText(text, [7]);
  return [...walkSignals(dump.root)].map(
    (signal) =>
      `${signalPath(signal)} ${signal.left}:${signal.right} ${signal.pieces.map((piece) => piece?.id ?? "-").join("")}`,
  );
}

test("a declaration reads the same on a line of its own as spread over several", async () => {
  const variables = ["wire 1 ! a", "reg 8 $end b [7:0]", "wire  4 #$ c[3:0]", "wire 1 $var $d", "wire 2 % e [ 1 : 0 ]"];
  const textOf = (space, end) =>
    `$scope module m $end${end}${variables.map((each) => ` $var ${each} $end`.replaceAll(" ", space) + end).join("")}`;
  const read = async (text) => {
    const dump = await openText(`${text}$enddefinitions $end #0`);
    return [...walkSignals(dump.root)].map(({ name, left, pieces }) => `${name} ${left} ${pieces[0].id}`);
  };
  const expected = ["a 0 !", "b 7 $end", "c 3 #$", "$d 0 $var", "e 1 %"];
  for (const [space, end] of [
    [" ", "\n"],
    [" ", "\r\n"],
    ["\n", " "],
  ])
    expect(await read(textOf(space, end))).toEqual(expected);
  await expect(read(`${textOf(" ", "\n")}$var wire wide & f $end\n`)).rejects.toThrow(/:7: "wide" is not a width/);
});

describe("names", () => {
  test.each([
    ["8 ! data [7:0]", "data 7:0 !"],
    ["8 ! data[0:7]", "data 0:7 !"],
    ["8 ! data [ 9 : 2 ]", "data 9:2 !"],
    ["8 ! fixed [3:-4]", "fixed 3:-4 !"],
    ["8 ! data", "data 7:0 !"],
    ["8 ! mem[3] [7:0]", "mem[3] 7:0 !"],
    ["8 ! mem [3] [7:0]", "mem[3] 7:0 !"],
    ["8 ! mem[3][7:0]", "mem[3] 7:0 !"],
    ["8 ! mem[3]", "mem[3] 7:0 !"],
    ["32 ! packed [3:0][7:0]", "packed 31:0 !"],
    ["1 ! \\bit[3]", "bit[3] 0:0 !"],
    ["2 ! \\a.b<c>; [1:0]", "a.b<c>; 1:0 !"],
    ["2 ! \\vhdl\\[1:0]", "vhdl 1:0 !"],
    ["1 $end $var", "$var 0:0 $end"],
    ["1 ! gr\xfcn", "grün 0:0 !"],
    ["1 ! gr\xc3\xbcn", "grün 0:0 !"],
  ])("%s is %s", async (declaration, signal) => {
    expect(await signalsOf(header(`wire ${declaration}`))).toEqual([signal]);
  });

  test.each([
    ["bits join, highest first", ["1 a d [0]", "1 b d [1]", "1 c d [2]"], ["d 2:0 cba"]],
    ["a missing bit is a gap", ["1 a d[3]", "1 b d[1]"], ["d 3:1 a-b"]],
    ["slices join", ["4 a d [3:0]", "1 b d [4]"], ["d 4:0 ba"]],
    ["ascending slices keep their order", ["2 a d [2:3]", "2 b d [0:1]"], ["d 0:3 ba"]],
    ["a repeat is dropped", ["2 a d [1:0]", "2 a d [1:0]"], ["d 1:0 a"]],
    ["a whole bus wins over its bit", ["1 a d [1]", "2 b d [1:0]"], ["d 1:0 b", "d[1] 1:1 a"]],
    ["bits far apart stay apart", ["1 a d [0]", "1 b d [999999]"], ["d[0] 0:0 a", "d[999999] 999999:999999 b"]],
    ["namesakes are numbered", ["1 a d", "1 b d", "1 c d"], ["d 0:0 a", "d~2 0:0 b", "d~3 0:0 c"]],
  ])("%s", async (_, declarations, signals) => {
    expect(await signalsOf(header(...declarations.map((declaration) => `wire ${declaration}`)))).toEqual(signals);
  });
});

test("scopes may be reopened, unnamed, escaped and left open", async () => {
  const text = `$scope module top $end $var wire 1 a d [1] $end $upscope $end $upscope $end
    $scope module $end $scope module top $end $var wire 1 b d [0] $end
    $scope begin \\g[0] $end $var wire 1 c e $end $enddefinitions $end`;
  expect(await signalsOf(text)).toEqual(["top.d 1:0 ab", "top.g[0].e 0:0 c"]);
});

test("aliases share a channel, with a warning if their widths differ", async () => {
  const { root, warnings } = await openText(header("wire 2 ! a", "reg 2 ! b", "wire 3 ! c"));
  expect(root.signals.get("a").pieces[0]).toBe(root.signals.get("b").pieces[0]);
  expect(warnings).toEqual([expect.stringContaining("declared again with another width")]);
});

test.each([
  ["1ns", 10n ** 6n],
  ["\n 244 PS\n", 244_000n],
  ["0.5 us", 5n * 10n ** 8n],
])("timescale %j", async (text, femtoseconds) => {
  expect((await openText(`$timescale ${text} $end ${header()}`)).timescale).toBe(femtoseconds);
});

test.each([
  ["", "1: the dump is empty"],
  ["module top;", '1: not a VCD or FST dump: it begins with "module"'],
  ["$date $end\n$comment never\nclosed", "2: the dump ends inside its header, in a $comment with no $end"],
  ["$var wire 1 ! a $end\nstray\n", '2: expected a keyword such as $var in the header, but found "stray"'],
  ["$var wire 1 ! a\n$var wire 1 # b $end", "1: this $var has no $end"],
  ["$var wire 1 ! $end\n", "1: a $var needs a type, a width, an identifier and a name"],
  ["$var wire -1 ! a $end\n", '1: "-1" is not a width'],
  ["$timescale 0 ns $end\n", '1: "0 ns" is not a timescale'],
  ["$var port [7:0] <0 a $end\n", "1: this is an extended VCD"],
])("%j is refused", async (text, message) => {
  await expect(openText(text)).rejects.toThrow(`t.vcd:${message}`);
});
