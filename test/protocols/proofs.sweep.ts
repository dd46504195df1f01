// The proofs of every other protocol that has a clock.
import { expect, test } from "vitest";
import { rtdJson } from "../support/run.js";
import { bugFor, diagramsOf, fileOf, named, PROTOCOLS } from "./designs.js";
import { describeProofs, QUICK, verdictOf } from "./proofs.js";

describeProofs(PROTOCOLS.filter((protocol) => diagramsOf(protocol)[0].clock && !QUICK.includes(protocol)));

test("the sound AHB interconnect feeds HREADYOUT back", async () => {
  const diagram = diagramsOf("ahb-lite").find(({ name }) => name === "hready_follows");
  expect(await verdictOf("ahb-lite", diagram, 0, {})).toBe("proved");
});

test.each([
  ["loses", "b_comes"],
  ["invents", "r_after_address"],
])("the command refutes a subordinate that %s a response, with no diagram given", (_, diagram) => {
  const bug = `BUG=${bugFor("axi4-lite", diagram).number}`;
  const design = [fileOf("axi4-lite", "subordinate"), "--top", "axi4_lite_subordinate", "-G", bug];
  const { status, report } = rtdJson(["prove", "--protocol", "axi4-lite", "--timeout", "90", ...design]);
  expect(named(report.results, "fail")).toContain(diagram);
  expect(status).toBe(1);
});
