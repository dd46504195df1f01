// The values, times and faults of a VCD's body.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { seededDice } from "../../scripts/fuzz/engine/mutate.mjs";
import { fuzz } from "../support/mutate.js";
import { randomVcd } from "./random-vcd.js";
import { readNaively } from "./reference.js";
import { eventsOf, header, openText } from "./support.js";

const HEADER = header("wire 1 ! bit", "wire 4 # nibble", "real 64 r real", "string 0 s text", "wire 1 !! other");
const read = async (body, options) => eventsOf(await openText(HEADER + body), options);
const asText = (event) => Buffer.from(BigInt(`0b${event.slice(2)}`).toString(16), "hex").toString();

describe("values", () => {
  test.each([
    ["b1 #", "# 0001"],
    ["bx #", "# xxxx"],
    ["bz1 #", "# zzz1"],
    ["b0x #", "# 000x"],
    ["b1z #", "# 001z"],
    ["bU0 #", "# xxx0"],
    ["BHLZ- #", "# 10zx"],
    ["b0b101 #", "# 0101"],
    ["b000101 #", "# 0101"],
    ["x#", "# xxxx"],
    ["1#", "# 0001"],
    ["b1 !", "! 1"],
    ["1 !", "! 1"],
    [" 1!!", "!! 1"],
    ["b10\n#", "# 0010"],
    ["r-2 r", `r 11${"0".repeat(62)}`],
    ["rinf r", `r 0${"1".repeat(11)}${"0".repeat(52)}`],
  ])("%j reads as %s", async (change, event) => {
    expect(await read(`#0\n#1\n${change}\n`)).toEqual(["#0", "#1", event]);
  });

  test("strings are unescaped, and long ones that end alike still differ", async () => {
    const long = "y".repeat(100);
    const [, short, first, second] = await read(`#0\nsa\\040\\x41\\'b s\nsA${long} s\nsB${long} s\n`);
    expect(asText(short)).toBe("a A'b");
    expect(first).not.toBe(second);
  });

  test("times have 64 bits and a fraction, and changes before the first are at 0", async () => {
    const events = await read("1!\n#4294967296.5\n0!\n#18446744073709551615\n");
    expect(events).toEqual(["#0", "! 1", "#4294967296.5", "! 0", "#18446744073709551615"]);
  });

  test("idle times give no records, but for the first and the last", async () => {
    const dump = await openText(HEADER + Array.from({ length: 999 }, (_, time) => `#${time + 1}\n1!\n`).join(""));
    const records = [];
    await dump.read([], (batch) => records.push(...batch) > 0);
    expect(records).toEqual([-1, 1, 0, -1, 999, 0]);
  });

  test("changes that outgrow a batch all arrive", async () => {
    const events = await eventsOf(await openText(`${header("wire 65536 ! wide")}#0\n${"b1 !\nbz !\n".repeat(20)}`));
    const pair = [`! ${"1".padStart(65536, "0")}`, `! ${"z".repeat(65536)}`];
    expect(events.join() === ["#0", ...Array(20).fill(pair).flat()].join()).toBe(true);
  });
});

test("random dumps read as the naive reader has them, wherever the chunks are cut", async () => {
  for (let seed = 1; seed <= 150; seed++) {
    const dice = seededDice(seed);
    const { bytes, ids } = randomVcd(dice, { statements: dice.pick([20, 200, 2000]) });
    const wanted = new Set(ids.filter(() => dice.below(2) === 0));
    const wants = (id) => wanted.has(id);
    const expected = readNaively(bytes, wants).events.join("\n");
    for (const sizes of [[Infinity], [1 + dice.below(9), 1 + dice.below(300)]]) {
      const events = await eventsOf(await openText(bytes, sizes), { wants });
      expect(events.join("\n"), `seed ${seed}`).toBe(expected);
    }
  }
});

describe("a broken body is refused with its line", () => {
  const BEFORE = "#0\n0!\n#10\n1!\n";

  test.each([
    ["Error: test failed", 'expected a value change or a time, but found "Error:"'],
    ["\0\0\0\0\0\0\0\0\0\0", 'expected a value change or a time, but found "\\x00\\x00'],
    ["1\0\0\0\0\0\0\0\0\0\0", 'no $var has the identifier "\\x00'],
    ["1?", 'no $var has the identifier "?"'],
    ["b01 !!!", 'no $var has the identifier "!!!"'],
    ["b012 #", '"b012" is not a binary value'],
    ["b01#", '"b01#" is not a binary value'],
    ["#9", "time runs backwards, from #10 to #9"],
    ["#", '"#" is not a time'],
    ["#-20", '"#-20" is not a time'],
    ["#20x", '"#20x" is not a time'],
    ["#18446744073709551636", "is not a time from 0 to 2^64 - 1"],
    ["$var wire 1 % late $end", '"$var" cannot stand among the value changes'],
  ])("%j, whichever signals are read", async (line, cause) => {
    for (const wanted of [true, false]) {
      const reading = read(`${BEFORE}${line}\n#30\n`, { wants: () => wanted });
      await expect(reading).rejects.toThrow(/^t\.vcd:6: /);
      await expect(reading).rejects.toThrow(cause);
    }
  });

  test.each([
    ["b10000 #", '"b10000" is too wide for identifier "#", whose width is 4'],
    ["b #", '"b" is not a binary value'],
    ["r1.5 #", '"r1.5" is not a value for identifier "#", a vector'],
    ["r1..5 r", '"r1..5" is not a value for identifier "r", a real'],
  ])("%j, if that signal is read", async (line, cause) => {
    await expect(read(`${BEFORE}${line}\n#30\n`)).rejects.toThrow(`t.vcd:6: ${cause}`);
  });
});

describe("a dump that is cut off", () => {
  test.each([
    ["b10", true, []],
    ["b10 ", true, []],
    ["1", true, []],
    ["1!", true, []],
    ["$dumpo", true, []],
    ["$comment unclosed\n", true, []],
    ["#", false, []],
    ["#2", false, []],
    ["#25", false, ["#25"]],
    ["1!!", false, ["!! 1"]],
  ])("in %j keeps what is certain, and warns", async (tail, incomplete, kept) => {
    const dump = await openText(`${HEADER}#0\n#10\n0!\n${tail}`);
    expect(await eventsOf(dump)).toEqual(["#0", "#10", "! 0", ...kept]);
    expect(dump.warnings).toEqual([expect.stringMatching(/cut off.*it was read up to #(10|25)$/)]);
    expect(dump.lastTimeIncomplete).toBe(incomplete);
  });

  test("at any byte of its body gives a beginning of its changes", async () => {
    const { bytes } = randomVcd(seededDice(7), { statements: 60, rarity: 8 });
    const changes = (events) => events.filter((event) => !/^#[\d.]+$/.test(event));
    const all = changes(readNaively(bytes).events);
    for (let size = bytes.indexOf("$enddefinitions") + 20; size < bytes.length; size++) {
      const some = changes(await eventsOf(await openText(bytes.subarray(0, size))));
      expect(some, `${size} bytes`).toEqual(all.slice(0, some.length));
    }
  });

  test("inside gzip is read as far as it unpacks", async () => {
    const { bytes } = randomVcd(seededDice(3), { statements: 5000, rarity: 1000 });
    const dump = await openText(gzipSync(bytes).subarray(0, -40));
    const events = (await eventsOf(dump)).slice(0, -1);
    expect(events.length).toBeGreaterThan(4000);
    expect(events).toEqual(readNaively(bytes).events.slice(0, events.length));
    expect(dump.warnings).toEqual([expect.stringContaining("the compressed dump is cut off")]);
  });
});

test("mutated dumps are read or refused, alike by the fast and the general path", () => {
  const { accepted, refused } = fuzz("vcd", 400);
  expect(Math.min(accepted, refused)).toBeGreaterThan(40);
});

describe("lines of unwanted signals are dropped by their identifiers' first bytes, or else by a hash", () => {
  /** Numbers in base 94, as simulators count: most with the first character fastest. */
  function identifier(number, firstIsFastest) {
    const digits = [];
    for (let rest = number + 1; rest > 0; rest = Math.floor((rest - 1) / 94)) digits.push(33 + ((rest - 1) % 94));
    return String.fromCharCode(...(firstIsFastest ? digits : digits.reverse()));
  }

  test.each([
    ["three bytes, counted from the first", 20_000, (n) => identifier(n, true), "\n"],
    ["three bytes, counted from the last", 20_000, (n) => identifier(n, false), "\n"],
    ["two bytes and CRLF", 3000, (n) => identifier(n, true), "\r\n"],
    ["five bytes", 3000, (n) => `id${identifier(n + 9000, true)}`, "\n"],
  ])("%s", async (_, count, idOf, end) => {
    const ids = Array.from({ length: count }, (_, n) => idOf(n));
    const [undeclared] = ids.splice(count - 100, 1);
    const declarations = header(ids.map((id, n) => `wire ${1 + (n % 3)} ${id} s${n}`).join(" $end $var "));
    const changes = ids.map((id, n) => (n % 3 === 0 ? `1${id}\n` : `b10 ${id}\n`)).join("");
    const text = `${declarations}#0\n${changes}`.replaceAll("\n", end);
    const wanted = new Set(ids.filter((_, n) => n % 97 === 5));
    const wants = (id) => wanted.has(id);
    expect(await eventsOf(await openText(text), { wants })).toEqual(readNaively(Buffer.from(text), wants).events);
    for (const line of [`1${undeclared}`, `1${ids[count >> 1]}~~`, `b12 ${ids[0]}`, `?${ids[0]}`]) {
      await expect(eventsOf(await openText(`${text}${line}${end}#1${end}`), { wants })).rejects.toThrow(
        `:${count + 2}: `,
      );
    }
  });
});
