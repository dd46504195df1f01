// The FST reader against GTKWave's converter, on simulated and random dumps.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { scratch } from "../../support/run.js";
import { design, expectAgreement, succeed } from "./converter.js";
import { historyOf } from "./history.js";
import { fstOf, Type, wrapped } from "./write-fst.js";

function icarus(folder, dump, ...flags) {
  succeed("iverilog", [`-DDUMP="${dump}"`, "-o", "sim", design], folder);
  succeed("vvp", ["sim", ...flags], folder);
  return join(folder, dump);
}

describe("dumps from installed tools", () => {
  test.each(["-fst", "-fst-speed", "-fst-space"])("Icarus with %s", async (flag) => {
    const folder = scratch();
    const { switches, changes, warnings } = await expectAgreement(icarus(folder, "run.fst", flag), folder);
    expect(switches).toEqual(["3005:off", "3205:on", "30005:off", "30015:on"]);
    expect(changes["top.floating"]).toContain(":1xz0");
    expect(warnings).toEqual([]);
  });

  test.each(["--fourpack", "--fastpack", "--zlibpack", "--compress"])(
    "vcd2fst %s keeps a VCD's history",
    async (flag) => {
      const folder = scratch();
      const original = await historyOf(icarus(folder, "run.vcd"));
      succeed("vcd2fst", [flag, "run.vcd", "run.fst"], folder);
      expect(await expectAgreement(join(folder, "run.fst"), folder)).toEqual(original);
    },
  );

  test("a hierarchy large enough to be packed twice", async () => {
    const names = Array.from({ length: 5000 }, (_, index) => `${"long_name_".repeat(90)}${index}`);
    const variables = names.map((name, index) => `$var wire 1 s${index} ${name} $end\n`).join("");
    const folder = scratch({
      "big.vcd": `$timescale 1ns $end\n${variables}$enddefinitions $end\n#0\n1s4999\n#7\n0s4999\n`,
    });
    succeed("vcd2fst", ["big.vcd", "big.fst"], folder);
    const bytes = readFileSync(join(folder, "big.fst"));
    let last = 0;
    for (let at = 0; at < bytes.length; at += 1 + Number(bytes.readBigUInt64BE(at + 1))) last = at;
    expect(bytes[last]).toBe(7);
    expect((await expectAgreement(join(folder, "big.fst"), folder)).changes[names[4999]]).toBe("0:1 7:0");
  });
});

function anyValue({ type, width }) {
  if (type === Type.real) return fc.integer({ min: -999, max: 999 }).map((number) => number / 8);
  if (type === Type.string) return fc.stringMatching(/^[a-z_]{1,80}$/);
  const digits = (alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), minLength: width, maxLength: width });
  return fc.oneof(digits("01"), digits("01xzhluw-"));
}

const shape = fc.oneof(
  fc.constantFrom({ type: Type.real }, { type: Type.string }, { width: 1 }),
  fc.record({ width: fc.integer({ min: 1, max: 100 }) }),
);
const gap = fc.oneof(fc.bigInt(1n, 300n), fc.bigInt(1n, 2n ** 58n));

/** Every signal is there three times with the same changes, so that the index has aliases. */
const dumps = fc.array(shape, { minLength: 1, maxLength: 5 }).chain((shapes) => {
  const step = fc.tuple(
    gap,
    fc.tuple(anyValue(shapes[0]), ...shapes.slice(1).map((one) => fc.option(anyValue(one), { nil: undefined }))),
  );
  return fc.array(fc.array(step, { minLength: 1, maxLength: 8 }), { minLength: 1, maxLength: 3 }).map((blocks) => {
    let time = 0n;
    const thrice = (items) => items.flatMap((item) => [item, item, item]);
    const timed = ([distance, values]) => {
      time += distance;
      return [time, thrice(values)];
    };
    return {
      signals: thrice(shapes).map((one, id) => ({ ...one, name: `s${id}` })),
      blocks: blocks.map((steps) => steps.map(timed)),
    };
  });
});

test("random dumps agree with fst2vcd in every block type and byte order, whichever signals are wanted", async () => {
  const folder = scratch();
  const form = fc.record({ type: fc.constantFrom(1, 5, 8), bigEndian: fc.boolean(), wrap: fc.boolean() });
  const property = fc.asyncProperty(
    dumps,
    form,
    fc.integer({ min: 1, max: 4 }),
    async (dump, { wrap, ...rest }, nth) => {
      const bytes = fstOf({ ...dump, ...rest });
      writeFileSync(join(folder, "run.fst"), wrap ? wrapped(bytes) : bytes);
      await expectAgreement(join(folder, "run.fst"), folder, ({ name }) => Number(name.slice(1)) % nth === nth - 1);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 100 });
});
