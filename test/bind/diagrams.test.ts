// Binding a user's own diagrams, and what `--scope`, `--prefix` and `--map` take.
import { expect, test } from "vitest";
import { checkText, vcdOf } from "../check/support.js";

const DIAGRAM = "diagram d { clock posedge clk; reset rst; when req; wave ack : 1 }";
const top = { "tb.clk": "clock", "tb.rst": "000" };
const bound = async (columns, options, diagram = DIAGRAM) =>
  (await checkText(vcdOf(columns), diagram, options)).results.map(({ scope, signals, verdict }) => [
    scope,
    signals.ack,
    verdict,
  ]);

test("a diagram is checked in each scope that holds its names, with the clock and reset from above", async () => {
  const columns = {
    ...top,
    "tb.a.req": "010",
    "tb.a.ack": "010",
    "tb.b.req": "010",
    "tb.b.ack": "000",
    "tb.c.req": "111",
  };
  expect(await bound(columns)).toEqual([
    ["tb.a", "tb.a.ack", "pass"],
    ["tb.b", "tb.b.ack", "fail"],
  ]);
  expect(await bound(columns, { scope: "tb.a" })).toEqual([["tb.a", "tb.a.ack", "pass"]]);
});

test("other names do not come from an enclosing scope", async () => {
  await expect(bound({ ...top, "tb.req": "010", "tb.a.ack": "010" })).rejects.toThrow(/needs ack, which scope tb of/);
});

test("aliases are checked once", async () => {
  const columns = {
    ...top,
    "tb.req": "010",
    "tb.ack": "010",
    "tb.dut.req": "=tb.req",
    "tb.dut.ack": "=tb.ack",
    "tb.dut.clk": "=tb.clk",
  };
  expect(await bound(columns)).toEqual([["tb", "tb.ack", "pass"]]);
});

test("a prefix goes before each name that exists with it, and must exist", async () => {
  const columns = { ...top, "tb.req": "010", "tb.ack": "000", "tb.m_ack": "010", "tb.x.req": "010", "tb.x.ack": "000" };
  expect(await bound(columns, { prefix: "m_" })).toEqual([["tb", "tb.m_ack", "pass"]]);
  await expect(bound(columns, { prefix: "s_" })).rejects.toThrow(/no name in the diagrams exists with the prefix s_/);
});

test("a name maps to a path, its inverse or a number", async () => {
  const columns = { ...top, "tb.req": "010", "tb.u.nack": "101" };
  expect(await bound(columns, { map: { ack: "tb.u.nack" } })).toEqual([["tb", "tb.u.nack", "fail"]]);
  expect(await bound(columns, { map: { ack: "!tb.u.nack" } })).toEqual([["tb", "!tb.u.nack", "pass"]]);
  expect(await bound(columns, { map: { ack: "1" } })).toEqual([["tb", "1", "pass"]]);
  expect(await bound(columns, { map: { req: "tb.u.nack", ack: "tb.u.nack" } })).toEqual([
    ["tb.u", "tb.u.nack", "pass"],
  ]);
});

test("a default stands in only where the signal is truly absent", async () => {
  const diagram = DIAGRAM.replace("when", "default ack = 0; when");
  expect(await bound({ ...top, "tb.req": "010" }, {}, diagram)).toEqual([["tb", "0", "fail"]]);
  const columns = { ...top, "tb.req": "010", "tb.ack": "010", "tb.sub.req": "=tb.req" };
  expect(await bound(columns, {}, diagram)).toEqual([["tb", "tb.ack", "pass"]]);
});

test("a dotted name reaches into a scope", async () => {
  const diagram = "diagram d { clock posedge clk; when u.req; wave ack : 1 }";
  expect(await bound({ ...top, "tb.u.req": "010", "tb.ack": "010" }, {}, diagram)).toEqual([["tb", "tb.ack", "pass"]]);
});

test("what binds to nothing is refused with the nearest names", async () => {
  const columns = { ...top, "tb.req": "010", "tb.ack_o": "010", "tb.wide [3:0]": [0] };
  await expect(bound(columns)).rejects.toThrow(/<text>:1:58: .*needs ack[\s\S]*nearest: tb\.ack_o/);
  await expect(bound(columns, { scope: "tv" })).rejects.toThrow(/no scope tv; nearest: tb/);
  await expect(bound(columns, { map: { ack: "tb.ack" } })).rejects.toThrow(/no signal tb\.ack .*nearest: tb\.ack_o/);
  await expect(bound(columns, { map: { ack: "1", clk: "tb.wide" } })).rejects.toThrow(
    /a clock must be a signal of one bit/,
  );
});

test("a name maps to some bits of a signal, by its declared range, or to several signals joined", async () => {
  const columns = { ...top, "tb.req": "010", "tb.down [7:4]": [0, 4, 0], "tb.up [0:3]": [0, 4, 0] };
  const verdicts = async (ack, diagram) => (await bound(columns, { map: { ack } }, diagram))[0].slice(1);
  expect(await verdicts("tb.down[6]")).toEqual(["tb.down[6]", "pass"]);
  expect(await verdicts("tb.down[5]")).toEqual(["tb.down[5]", "fail"]);
  expect(await verdicts("!tb.down[5]")).toEqual(["!tb.down[5]", "pass"]);
  expect(await verdicts("tb.up[1]")).toEqual(["tb.up[1]", "pass"]);
  expect(await verdicts("tb.up[0:1]")).toEqual(["tb.up[0:1]", "pass"]);
  expect(await verdicts("tb.up[1:2]")).toEqual(["tb.up[1:2]", "fail"]);
  const joined = "{tb.down[7:6],tb.req}";
  expect(await verdicts(joined, DIAGRAM.replace("ack : 1", "ack : 3"))).toEqual([joined, "pass"]);
  for (const outside of ["tb.down[3]", "tb.down[8:4]", "tb.down[4:5]", "tb.up[2:1]"])
    await expect(verdicts(outside)).rejects.toThrow(/ack cannot be mapped to .*, as tb\.\w+ is declared \[\d:\d\]/);
});
