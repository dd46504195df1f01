// Proofs of the designs in rtl/protocols: each sound party, and each seeded bug by the rule that it breaks.
import { describe, expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { proveDesign } from "../../src/prove/index.js";
import { bugFor, diagramsOf, fileOf, filesOf, moduleOf, named } from "./designs.js";

/** Enough for the AXI4 design, and far quicker to prove with than the defaults. */
const ROOM = { OUTSTANDING: "4", INTERLEAVED: "2" };

/** An address waits as long as the burst before it lasts, so a limit on waiting needs one on bursts. */
const SINGLE_BEATS = parseDiagrams(`diagram single_beats {
  clock posedge clk; when 1; wave lengths = awlen | arlen : 0; wave wlast : 1
}`).diagrams;

function designOf(protocol, part, bug = 0) {
  const files =
    part === "system" ? filesOf(protocol).filter((file) => !file.endsWith("tb.sv")) : [fileOf(protocol, part)];
  return { files, top: moduleOf(protocol, part), parameters: { BUG: `${bug}` } };
}

/** Proves one diagram on the part that holds its bug, assuming only what the other party must do. */
export async function verdictOf(protocol, diagram, bug, params) {
  const { part } = bugFor(protocol, diagram.name);
  const closed = part === "system";
  const assume = diagramsOf(protocol, { ...ROOM, ...params }).filter(({ party }) => !closed && party !== diagram.party);
  if (protocol === "axi4" && params.MAX_WAIT) assume.push(...SINGLE_BEATS);
  const scope = closed ? `${moduleOf(protocol, part)}.upper` : undefined;
  const report = await proveDesign(designOf(protocol, part, bug), {
    diagrams: [diagram],
    assume,
    scope,
    jobs: 1,
    outstanding: bug ? 4 : undefined,
  });
  return report.results.map((result) => result.verdict).join();
}

/** The rest are left to the sweep. */
export const QUICK = ["apb", "valid-ready"];

export const describeProofs = (protocols) =>
  describe.each(protocols)("%s", (protocol) => {
    const params = protocol === "axi4" ? ROOM : {};
    const always = diagramsOf(protocol, params);
    // Proofs have no unknown values, so only a simulation can break these.
    const provable = ({ name }) => !name.endsWith("_known");

    test.each([...new Set(always.map(({ party }) => party))])(
      "the sound %s is proved against the other party's rules",
      async (party) => {
        const { verdict, results } = await proveDesign(designOf(protocol, party), { protocols: [protocol] });
        const own = always.filter(
          (diagram) => diagram.party === party && bugFor(protocol, diagram.name).part === party,
        );
        expect(named(results, "proved")).toEqual(own.map(({ name }) => name).sort());
        expect(verdict).toBe("proved");
      },
    );

    for (const diagram of always.filter(provable)) {
      test(`${diagram.name} refutes its seeded bug`, async () => {
        expect(await verdictOf(protocol, diagram, bugFor(protocol, diagram.name).number, {})).toBe("fail");
      });
    }

    const optional = diagramsOf(protocol, { MAX_WAIT: "20", NO_ABORTS: "1" }).filter(
      ({ name }) => !always.some((diagram) => diagram.name === name),
    );
    for (const diagram of optional) {
      test(`${diagram.name}, once switched on, holds and refutes its seeded bug`, async () => {
        // How long one party waits depends on the other, which is assumed to be prompt.
        const prompt = { MAX_WAIT: "1" };
        expect(await verdictOf(protocol, diagram, bugFor(protocol, diagram.name).number, prompt)).toBe("fail");
        expect(await verdictOf(protocol, diagram, 0, prompt)).toBe("proved");
      });
    }
  });
