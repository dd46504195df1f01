// The command and its files: statuses, counterexamples, witnesses and shards.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { mergeProveReports } from "../../src/prove/index.js";
import { rtd, rtdJson, scratch } from "../support/run.js";
import { HANDSHAKE, prover, RESPONDER, verdicts } from "./support.js";

const check = (path, text, options = {}) => checkDump(path, { diagrams: parseDiagrams(text).diagrams, ...options });

test("a counterexample fails rtd check with the same diagrams and flags, whatever the files are called", () => {
  const inner = RESPONDER.replace("module top", "module unit").replace(/\b(req|ack)\b/g, "bus_$1");
  const outer = `module top(input clock, rst_n, a, b); unit u0(clock, rst_n, a, 1'b0, ), u1(clock, rst_n, a, b, ); endmodule`;
  const cwd = scratch({ "a 'b';c.v": `${inner}\n${outer}`, "bus.rtd": HANDSHAKE });
  const flags = (scope) => ["--scope", scope, "--prefix", "bus_", "--map", "clk=top.clock", "--param", "LIMIT=3"];
  const prove = (scope) => [
    "prove",
    "bus.rtd",
    "a 'b';c.v",
    "--top",
    "top",
    "--assume",
    "requester",
    "--cex",
    "c <1>.vcd",
    ...flags(scope),
  ];
  expect(rtd(prove("top.u0"), { cwd }).status).toBe(0);
  expect(existsSync(join(cwd, "c <1>.vcd"))).toBe(false);

  const { status, stdout } = rtd([...prove("top.u1"), "--junit", "out.xml", "--html", "out.html"], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/assuming that\n(.*\n)* {2}!top.u1.rst_n is true for the first step/);
  expect(stdout).toMatch(/fail +start -> grant \[1, 3\] +[\d.]+ s +\d+ state bits +\d+ gates/);
  expect(stdout).toContain("grant must follow start within 3 cycles");
  for (const file of ["out.xml", "out.html"])
    expect(readFileSync(join(cwd, file), "utf8")).toContain("within 3 cycles");
  const replay = rtdJson(["check", "bus.rtd", "c <1>.vcd", ...flags("top.u1")], { cwd });
  expect(replay.status).toBe(1);
  expect(replay.report.results.map(({ failed }) => failed)).toEqual([0, 1]);
});

test("exit statuses, and assumptions from a file", () => {
  const [given, claimed] = HANDSHAKE.split(/(?=diagram prompt)/);
  const idle = "\ndiagram idle { when rose(ack) && !past(req) && past(rst_n); wave req : 1 }";
  const cwd = scratch({
    "top.v": RESPONDER,
    "given.rtd": given,
    "bus.rtd": `clock posedge clk\nreset !rst_n\nparam LIMIT = 4\n${claimed}${idle}`,
  });
  const args = ["prove", "bus.rtd", "top.v", "--assume", "given.rtd"];
  const { status, report } = rtdJson(args, { cwd });
  expect([status, report.format, report.verdict, verdicts(report)]).toEqual([
    0,
    1,
    "proved",
    { prompt: "proved", idle: "vacuous" },
  ]);
  expect(rtd([...args, "--strict"], { cwd }).status).toBe(3);
});

test("bad input gets one message with its place", () => {
  const cwd = scratch({
    "top.v": RESPONDER,
    "broken.v": "module top(input a);\n  assign = a;\nendmodule",
    "bus.rtd": HANDSHAKE,
    "typo.rtd": HANDSHAKE.replace("0 1@grant", "0 1@grant; wave slaw : 0"),
  });
  for (const [args, message] of [
    [["bus.rtd", "broken.v"], /broken\.v:2: .*(syntax error|expected expression)/],
    [["bus.rtd", "top.v", "--top", "tap"], /tap.*top/s],
    [["typo.rtd", "top.v"], /typo\.rtd:10:\d+: .*slaw.*nearest: top\.slow/s],
    [["bus.rtd"], /no RTL is given/],
    [["bus.rtd", "top.v", "--emit", "out.smt"], /must end in \.aig/],
    [["bus.rtd", "--cex", "top.v"], /\.vcd file/],
  ]) {
    const { status, stdout, stderr } = rtd(["prove", ...args], { cwd });
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at |internal/);
  }
});

test("a lasso is an unfinished transaction to the checker, and a folder gets a dump for each diagram", async () => {
  const prove = await prover(RESPONDER);
  const folder = scratch();
  const text = `${HANDSHAKE}\ndiagram released { must finish; wave req : 1 0 }`;
  const { files } = await prove(text, { cex: folder });
  expect(readdirSync(folder).sort()).toEqual(["patient", "prompt", "released"].map((name) => `top.${name}.cex.vcd`));
  for (const { path, diagram } of files) {
    const result = (await check(path, text)).results.find((one) => one.diagram === diagram);
    expect(result.failures.at(-1).kind).toBe(diagram === "released" ? "unfinished" : "level");
  }
});

test("a witness passes every diagram and leaves nothing owed", async () => {
  const prove = await prover(RESPONDER);
  const witness = join(scratch(), "witness.vcd");
  const text = `${HANDSHAKE}\ndiagram released { by requester; must finish; wave req : 1 0 }`;
  await prove(text, { witness, assume: ["requester"] });
  const report = await check(witness, text);
  expect(report.results.map(({ passed, failed }) => [passed, failed])).toEqual(Array(3).fill([1, 0]));
  const stuck = await prove("diagram stuck { clock posedge clk; wave req : 0 1@up; start -> up [1]; wave ack : 1 }", {
    witness: join(scratch(), "other.vcd"),
    assume: parseDiagrams("diagram low { clock posedge clk; when 1; wave req : 0 }").diagrams,
  });
  expect(stuck).toMatchObject({ files: [], warnings: ["no witness was found in which stuck passes"] });
});

test("shards divide the parts, none proves alone, and together they give the whole verdict", async () => {
  const prove = await prover(RESPONDER);
  const outline = ({ verdict, results }) => [
    verdict,
    results.map((one) => [one.verdict, one.failures.length, one.parts.map((part) => [part.name, part.verdict])]),
  ];
  const runs = new Set();
  for (const text of [HANDSHAKE, HANDSHAKE.replace("= 4", "= 3")]) {
    const options = { assume: ["requester"] };
    const shards = await Promise.all(
      [1, 2, 3, 4, 5].map((index) => prove(text, { ...options, shard: { index, count: 5 } })),
    );
    expect(shards.flatMap(({ results }) => results.map(({ verdict }) => verdict))).not.toContain("proved");
    expect(outline(mergeProveReports(shards))).toEqual(outline(await prove(text, options)));
    for (const { shard } of shards) runs.add(shard.run);
  }
  expect(runs.size).toBe(2);
});

const APB = (
  body,
  reset = "presetn",
) => `module top(input pclk, ${reset}, psel, penable, pwrite, input [3:0] paddr, pwdata, output [3:0] prdata, output pready);
  reg [1:0] waited; assign prdata = 0;
  always @(posedge pclk) if (!${reset}) waited <= 0; else waited <= psel && penable && !pready ? waited + 1 : 0;
  assign pready = ${body}; endmodule`;

test("with a protocol, port directions decide who is assumed, and the design tells its reset's polarity", async () => {
  for (const reset of ["presetn", "reset"]) {
    const report = await (await prover(APB("waited == 2", reset)))(undefined, { protocols: ["apb"] });
    expect(report.verdict).toBe("proved");
    expect(new Set(report.results.map(({ party }) => party))).toEqual(new Set(["subordinate"]));
    expect(report.assumptions.map(({ text }) => text).join("\n")).toMatch(
      new RegExp(`!top.${reset} is true.*the manager obeys`, "s"),
    );
  }
  const hangs = await prover(APB("waited == 2 && paddr != 9"));
  const report = await hangs(undefined);
  expect(report.results.flatMap(({ failures }) => failures.map(({ kind }) => kind))).toEqual(["unfinished"]);
  expect(await hangs(undefined, { protocols: ["axi4"] })).toMatchObject({
    verdict: "unknown",
    unchecked: [{ reason: "no axi4 bus was found", requested: true }],
  });
  await expect(hangs(undefined, { protocols: ["uart"] })).rejects.toThrow(/measure time/);
});
