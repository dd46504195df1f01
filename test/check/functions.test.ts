// The functions that keep state, and values that are not plain bits, against simple models.
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkText, resultOf } from "./support.js";

/** The expression has these values, one a cycle, and the test would notice if it did not. */
async function expectValues(expression, columns, values, before = "") {
  const body = `${before}; when 1; wave same = (${expression}) === wanted : 1`;
  const inReset = [...(columns.rst ?? [])].filter((bit) => Number(bit)).length;
  const result = await resultOf(body, { ...columns, "wanted [31:0]": values });
  expect(result).toMatchObject({ failures: [], errors: [], passed: values.length - inReset });
}

const bit = fc.integer({ min: 0, max: 1 });
const key = fc.integer({ min: 0, max: 2 });
const steps = fc.array(
  fc.record({ a: bit, b: bit, j: key, k: key, v: fc.nat(255), rst: fc.nat(19).map((n) => Number(n === 0)) }),
  { minLength: 30, maxLength: 40 },
);
const column = (rows, name) => rows.map((row) => row[name]);
const columnsOf = (rows) => ({
  a: column(rows, "a"),
  b: column(rows, "b"),
  rst: column(rows, "rst"),
  "j [1:0]": column(rows, "j"),
  "k [1:0]": column(rows, "k"),
  "v [7:0]": column(rows, "v"),
});
const holds = (check) => fc.assert(fc.asyncProperty(steps, check), { seed: 7, numRuns: 20 });

test.each([true, false])("oldest and queued agree with a list (keyed: %s)", (keyed) =>
  holds(async (rows) => {
    let list = [];
    const values = rows.map(({ a, b, j, k, v, rst }) => {
      const index = list.findIndex((entry) => !keyed || entry.j === k);
      const value = index < 0 ? 0 : 256 + list[index].v;
      if (b && index >= 0) list.splice(index, 1);
      if (a && !(b && index < 0 && (!keyed || j === k))) list.push({ j, v });
      if (rst) list = [];
      return value;
    });
    const keys = keyed ? ", j, k" : "";
    await expectValues(`{queued(40, a, b${keys}), oldest(40, a, v, b${keys})}`, columnsOf(rows), values, "reset rst");
  }),
);

test("tally agrees with a table", () =>
  holds(async (rows) => {
    let table = {};
    const values = rows.map(({ a, b, j, k, rst }) => {
      const value = table[k] ?? 0;
      table[k] = b && j === 0 ? 0 : value + a;
      if (rst) table = {};
      return value;
    });
    await expectValues("tally(3, a, b && j == 0, k)", columnsOf(rows), values, "reset rst");
  }));

test("a full queue or tally gives no verdict, rather than a wrong one", async () => {
  const columns = { a: "1111", "k [1:0]": [0, 1, 2, 3] };
  for (const call of ["queued(N, a, 0)", "tally(N, a, 0, k)"]) {
    const { errors } = await resultOf(`param N = 2; when 1; wave w = ${call} : X`, columns);
    expect(errors[0].message).toMatch(/not checked beyond 25 ns: a \w+ of depth 2 ran out of room; raise --param N/);
  }
});

test("latest, reg, lanes and width", async () => {
  await expectValues("latest(a, v)", { a: "01001", "v [7:0]": [1, 2, 3, 4, 5] }, [0, 0, 2, 2, 2]);
  await expectValues(
    "r",
    { a: "111111", rst: "000010" },
    [0, 1, 2, 3, 0, 0],
    "reset rst; let more = r + a; reg r[2] = more",
  );
  await expectValues("lanes(v, s)", { "v [15:0]": [0xabcd], "s [1:0]": [0, 1, 2, "x1"] }, [0, 0xcd, 0xab00, 0xcd]);
  await expectValues("width(v) + width({v, a})", { "v [9:3]": [0], a: "0" }, [15]);
});

test("selects go by the declared range, and read x outside it", async () => {
  await expectValues("{v[9:8], v[2]}", { "v [9:2]": [0b10000001] }, [0b101]);
  await expectValues("{v[0:1], v[7]}", { "v [0:7]": [0b10000001] }, [0b101]);
  await expectValues("v[i]", { "v [5:2]": [0b1001], "i [2:0]": [1, 2, 3, 5, 6] }, ["0x", 1, 0, 1, "0x"]);
  await expectValues("v[i]", { "v [2:5]": [0b1100], "i [2:0]": [1, 2, 4, 6] }, ["0x", 1, 0, "0x"]);
  await expect(resultOf("wave v[0:3] : 1", { "v [7:0]": [0] })).rejects.toThrow(/runs against the range \[7:0\]/);
});

test("strings compare with string literals, and reals only with themselves", async () => {
  const vcd =
    "$var string 1 s state $end $var real 64 r level $end $enddefinitions $end\n#0 sIDLE s r0.5 r\n#1 sBUSY s\n#2 r0.75 r\n#3 sIDLE s\n";
  const [result] = (await checkText(vcd, 'diagram d { wave state : "IDLE" "BUSY" "IDLE"; wave level : $v }')).results;
  expect(result.failures).toMatchObject([{ time: "2", part: { name: "wave level" } }]);
  await expect(checkText(vcd, "diagram d { when level > 1; wave state : X }")).rejects.toThrow(
    /level is level in .*, a real/,
  );
});

test("an enum that is stored as text compares in any letter case, and a failure shows its names", async () => {
  const vcd =
    "$var wire 1 c clk $end $var string 0 s state $end $enddefinitions $end #0 0c sidle s #1 1c #2 0c sbroken s #3 1c\n";
  const [{ passed, failures }] = (await checkText(vcd, 'diagram d { clock posedge clk; never state == "BROKEN" }'))
    .results;
  expect([passed, failures[0].values[0].value]).toEqual([1, '"broken"']);
  expect(failures[0].waveform.rows[0].texts).toEqual(['"idle"', '"broken"']);
});
