// One design gives the same paths, and the same names of values, whichever tool dumped it and in whichever format.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { signalPath, walkSignals } from "../../src/base/index.js";
import { openDump } from "../../src/trace/index.js";
import { scratch } from "../support/run.js";
import { historyOf } from "./fst/history.js";
import { fstOf, hierarchyBlock, Type, varint } from "./fst/write-fst.js";

async function signalsOf(path) {
  const dump = await openDump(path);
  await dump.close();
  return new Map([...walkSignals(dump.root)].map((signal) => [signalPath(signal), signal]));
}

const savedVcd = (header, body = "#0\n") =>
  join(scratch({ "run.vcd": `${header}\n$enddefinitions $end\n${body}` }), "run.vcd");

/** Entries of an FST's hierarchy. */
const entry = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const scope = (kind, name, ...inside) => entry([254, kind], `${name}\0\0`, ...inside, [255]);
const bits = (name, width) => entry([16, 0], `${name}\0`, varint(width), [0]);
const attribute = (subtype, text, number) => entry([252, 0, subtype], `${text}\0`, varint(number));
const [MODULE, STRUCT, ARRAY] = [0, 6, 22];

function savedFst(...entries) {
  const bytes = fstOf({ signals: [], blocks: [], hierarchy: hierarchyBlock(entry(...entries)) });
  return join(scratch({ "run.fst": bytes }), "run.fst");
}

const tablesOf = (signals) =>
  Object.fromEntries(
    [...signals].map(([path, { enumeration }]) => [path, enumeration && Object.fromEntries(enumeration)]),
  );

describe("enums", () => {
  const TABLE = "pkg::state_t 4 IDLE Busy two\\040words LOST 00 01 11 xx";
  const STATE = { IDLE: 0n, Busy: 1n, "two words": 3n };

  test("a table in a VCD belongs to each variable that refers to it, and to no other", async () => {
    const path = savedVcd(
      `$attrbegin misc 07 ${TABLE} 1 $end $attrbegin misc 07 wide_t 1 FAR 1${"0".repeat(69)} 2 $end
       $attrbegin misc 07 "" 1 $end $var logic 2 a state [1:0] $end
       $var logic 2 b plain [1:0] $end
       $attrbegin misc 07 "" 2 $end $var logic 70 c wide [69:0] $end
       $attrbegin misc 07 "" 9 $end $var logic 2 d undefined [1:0] $end`,
    );
    expect(tablesOf(await signalsOf(path))).toEqual({ state: STATE, wide: { FAR: 2n ** 69n } });
  });

  test("so does one in an FST, and a broken table is none", async () => {
    const path = savedFst(
      ...[attribute(7, TABLE, 1), attribute(7, "short_t 3 A B 0 1", 2)],
      ...[attribute(7, "", 1), bits("state", 2), bits("plain", 2), attribute(7, "", 2), bits("short", 1)],
    );
    expect(tablesOf(await signalsOf(path))).toEqual({ state: STATE });
  });

  function booleansInFst() {
    const text = (name) => entry([Type.string, 0], `${name}\0`, [0, 0]);
    const declared = [attribute(2, "boolean", 1025), bits("ghdl", 1), attribute(2, "BOOLEAN", 1025), text("nvc")];
    const bytes = fstOf({
      signals: [{ width: 1 }, { type: Type.string }, { type: Type.string }],
      blocks: [
        [
          [0, ["0", "false", "idle"]],
          [5, ["1", "TRUE"]],
          [9, ["0", "false"]],
        ],
      ],
      hierarchy: hierarchyBlock(entry(...declared, attribute(2, "STATE_T", 1024), text("state"))),
    });
    return join(scratch({ "run.fst": bytes }), "run.fst");
  }

  const booleansInVcd = () =>
    savedVcd(
      `$attrbegin misc 02 boolean 1025 $end $var reg 1 ! ghdl $end
       $attrbegin misc 02 BOOLEAN 1025 $end $var string 0 " nvc $end
       $attrbegin misc 02 STATE_T 1024 $end $var string 0 # state $end`,
      '#0 0! sfalse " sidle # #5 1! sTRUE " #9 0! sfalse "\n',
    );

  test.each([
    ["VCD", booleansInVcd],
    ["FST", booleansInFst],
  ])("a VHDL boolean is one bit, whether stored as GHDL or as NVC does: %s", async (_, save) => {
    const path = save();
    expect((await historyOf(path)).changes).toEqual({ ghdl: "0:0 5:1 9:0", nvc: "0:0 5:1 9:0", state: "0:idle" });
    expect(tablesOf(await signalsOf(path))).toEqual({ ghdl: { false: 0n, true: 1n }, nvc: { false: 0n, true: 1n } });
  });
});

test("a viewer can be told each variable as it was declared", async () => {
  const vcd = savedVcd("$scope module \\a.b $end $scope sv_array m $end $var wire 4 ! m[0] [3:0] $end");
  const fst = savedFst(scope(MODULE, "\\a.b", scope(ARRAY, "m", bits("m[0] [3:0]", 4))));
  for (const [format, path] of Object.entries({ vcd, fst })) {
    const declared = [];
    const dump = await openDump(path, { onVariable: (variable) => declared.push(variable) });
    await dump.close();
    const [channel] = dump.root.scopes.get("a.b").signals.get("m[0]").pieces;
    expect([dump.format, declared]).toEqual([
      format,
      [{ scopes: ["\\a.b", "m"], reference: "m[0] [3:0]", type: "wire", channel }],
    ]);
  }
});

describe("an array adds no scope", () => {
  const PATHS = ["tb.mem[0]", "tb.grid[1][2]", "tb.lane[0][3].full", "tb.lane[0][3].word[1]", "tb.after"];

  test("in an FST", async () => {
    const element = scope(STRUCT, "[3]", bits("full", 1), scope(ARRAY, "word", bits("[1] [3:0]", 4)));
    const path = savedFst(
      scope(
        MODULE,
        "tb",
        scope(ARRAY, "mem", bits("mem[0] [3:0]", 4)),
        scope(ARRAY, "grid", scope(ARRAY, "[1]", bits("grid[1][2] [3:0]", 4))),
        scope(ARRAY, "lane", scope(ARRAY, "[0]", element)),
        bits("after", 1),
      ),
    );
    expect([...(await signalsOf(path)).keys()].sort()).toEqual(PATHS.toSorted());
  });

  test.each(["$scope sv_array", "$attrbegin array unpacked bounds 1 $end $scope module"])(
    "in a VCD that was converted from one: %s",
    async (array) => {
      const path = savedVcd(
        `$scope module tb $end ${array} mem $end $var logic 4 a mem[0] [3:0] $end $upscope $end
         ${array} lane $end $scope struct [0] $end $var logic 1 b full $end $upscope $end $upscope $end $upscope $end`,
      );
      expect([...(await signalsOf(path)).keys()]).toEqual(["tb.mem[0]", "tb.lane[0].full"]);
    },
  );
});
