// A user's own protocol: the manual's example as it stands, and the ways in which one is chosen.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundledProtocols, loadProtocol, resolveProtocol, unusedKeys } from "../../src/bind/index.js";
import { root, rtd, rtdJson, scratch } from "../support/run.js";
import { CONTROLS, failing, named, reportOn, SOUND_APB, signalsOf, TRAFFIC } from "./support.js";

const page = readFileSync(join(root, "docs/own-protocol.md"), "utf8");
const blocks = [...page.matchAll(/^```(\w+)\n([\s\S]*?)^```/gm)].map(([, kind, text]) => ({ kind, text }));
const block = (kind) => blocks.find((each) => each.kind === kind).text;
const files = Object.fromEntries(
  blocks.flatMap(({ text }) => [...text.matchAll(/^\/\/ (\S+)\n/g)].map(([, name]) => [name, text])),
);

test("the manual's commands end as it says", { timeout: 120_000 }, () => {
  const cwd = scratch(files);
  const commands = [...block("sh").matchAll(/^rtd (.*?) +# (\d)(?:: (?:finds )?(\S+[/*]\S+))?/gm)];
  expect(commands.length).toBe(9);
  for (const [line, words, status, shown = ""] of commands) {
    const result = rtd(words.split(" "), { cwd });
    expect([line, result.status], result.stderr).toEqual([line, Number(status)]);
    expect(result.stdout).toContain(shown);
  }
  const project = scratch({ ...files, "rtd.config.json": block("json") });
  expect(failing(rtdJson(["check", join(cwd, "bad.vcd")], { cwd: project }).report)).toEqual([
    "regbus/answer_in_request",
  ]);
});

const fileOf = (text) => join(scratch({ "own.rtd": text }), "own.rtd");
const HOLDS = "diagram holds { by a; when go && !take; wave go : 1; wave take : 0 1; wave word : $w }";
const own = (name = "own", controls = "clock posedge clk; reset rst") =>
  fileOf(`protocol ${name} { party a : go word; party b : take; needs go take; bit go take }\n${controls}\n${HOLDS}`);
const broken = named(TRAFFIC.channel(true), "x_go x_take x_word");

test("a known protocol joins the search, and need not be there", async () => {
  const report = await reportOn({ ...CONTROLS, ...SOUND_APB, ...broken }, { known: [own()] });
  expect([report.buses.map(({ protocol }) => protocol), failing(report)]).toEqual([["apb", "own"], ["own/holds"]]);
  expect((await reportOn({ ...CONTROLS, ...SOUND_APB }, { known: [own()] })).verdict).toBe("pass");
  await expect(reportOn({ ...CONTROLS, ...SOUND_APB }, { protocols: ["apb", own()] })).rejects.toThrow(/no own bus/);
});

test("its clock and reset may have any names, and either polarity", async () => {
  const protocols = [own("own", "clock posedge phi; reset !live")];
  const report = await reportOn({ phi: "clock", rst: "110", ...broken }, { protocols });
  expect([signalsOf(report.buses[0]), failing(report)]).toMatchObject([{ phi: "phi", live: "!rst" }, ["own/holds"]]);
  const low = await reportOn({ phi: "clock", live: "001", ...broken }, { protocols });
  expect([signalsOf(low.buses[0]).live, failing(low)]).toEqual(["live", ["own/holds"]]);
});

test("it may build on a bundled one, or replace it", async () => {
  const rule = "clock posedge clk\ndiagram awake { by manager; when psel; always pwakeup }";
  const known = [fileOf(`protocol apb5 { extends apb when pwakeup; party manager : pwakeup }\n${rule}`)];
  const report = await reportOn({ ...CONTROLS, ...SOUND_APB, ...TRAFFIC.apb(false), pwakeup: "0" }, { known });
  expect([report.buses.map(({ protocol }) => protocol), failing(report)]).toEqual([["apb", "apb5"], ["apb5/awake"]]);
  expect(failing(await reportOn({ ...CONTROLS, ...SOUND_APB, ...broken }, { known: [own("apb")] }))).toEqual([
    "apb/holds",
  ]);
});

test("a file that is no protocol, or whose rules and header disagree, is refused", () => {
  expect(() => resolveProtocol(fileOf(HOLDS))).toThrow(/own\.rtd: it has no `protocol NAME/);
  expect(() => resolveProtocol("axi5")).toThrow(/no protocol axi5; choose from .*apb.*\.rtd file/);
  const header = "protocol own { party a : go word; party b : take; needs go take }\nclock posedge clk\n";
  expect(() => loadProtocol(fileOf(header + HOLDS.replace("word", "wrod")))).toThrow(
    /:3:\d+: `wrod` is no role[\s\S]*nearest: word/,
  );
  expect(() => loadProtocol(fileOf(header + HOLDS.replace("by a", "by c")))).toThrow(/has no party `c`/);
});

test("every bundled header agrees with its rules, and is plain data", () => {
  for (const protocol of bundledProtocols()) {
    expect(structuredClone(protocol)).toEqual(protocol);
    expect(loadProtocol(protocol).params.toSorted()).toEqual(protocol.params.toSorted());
  }
});

test("keys that nothing takes are listed with the nearest", () => {
  const unused = (options) => unusedKeys(options).map(({ kind, name, nearest }) => `${kind} ${name} ${nearest[0]}`);
  expect(unused({ params: { MAX_WAIT: "1", MAX_WIAT: "1" }, map: { clk: "a", clken: "1", pselect: "b" } })).toEqual([
    "param MAX_WIAT MAX_WAIT",
    expect.stringMatching(/^map pselect /),
  ]);
  expect(unused({ protocols: ["wishbone"], map: { stall: "a" }, params: { NO_ABORTS: "1" } })).toEqual([]);
  expect(unused({ protocols: ["apb"], map: { tvalid: "a" } })).toHaveLength(1);
});
