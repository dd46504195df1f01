// The second reader, vcd-stream, agrees with ours.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { seededDice } from "../../scripts/fuzz/engine/mutate.mjs";
import { openDump } from "../../src/trace/index.js";
import { hasShared, root, shared } from "../support/run.js";
import { randomVcd } from "./random-vcd.js";
import { channelsOf, eventsOf, eventsOfFile, header, openText } from "./support.js";

const PEER = { reader: "vcd-stream" };
const folder = join(shared, "dumps");

/** What a reader makes of the signals that both can read. */
async function outcome(opening) {
  try {
    const dump = await opening;
    const vectors = new Set(
      channelsOf(dump).flatMap((each) => (each.kind === "bits" && !each.isSpeltBoolean ? [each.id] : [])),
    );
    return [...(await eventsOf(dump, { wants: (id) => vectors.has(id) })), ...dump.warnings].join("\n");
  } catch (error) {
    return error.message;
  }
}

describe.skipIf(!hasShared)("dumps from real tools", () => {
  const names = hasShared ? readdirSync(folder, { recursive: true }) : [];

  test.each(names.filter((name) => name.endsWith(".vcd") && !name.includes("fractional")))("%s", async (name) => {
    const path = join(folder, name);
    expect(await outcome(openDump(path, PEER))).toBe(await outcome(openDump(path)));
  });

  test.each(["icarus/CPU.vcd", "verilator/vlt_dump.vcd"])(
    "the package alone sees the same numbers in %s",
    async (name) => {
      const parser = createRequire(join(root, ".cache", "peers", "package.json"))("vcd-stream").parser();
      const theirs = [];
      parser.change.any((id, time, command, value, mask) => {
        const scalar = { 14: 0n, 15: 1n }[command];
        if (scalar !== undefined || (command === 30 && mask === 0n)) theirs.push(`${time} ${id} ${scalar ?? value}`);
      });
      parser.write(readFileSync(join(folder, name)));
      let time = "";
      const ours = [];
      for (const [first, digits] of (await eventsOfFile(join(folder, name))).map((event) => event.split(" "))) {
        if (digits === undefined) time = first.slice(1);
        else if (/^[01]+$/.test(digits)) ours.push(`${time} ${first} ${BigInt(`0b${digits}`)}`);
      }
      expect(ours.length).toBeGreaterThan(1000);
      expect(ours.join("\n")).toBe(theirs.join("\n"));
    },
  );
});

test("random dumps, whole or cut off, read the same", async () => {
  for (let seed = 1; seed <= 100; seed++) {
    const dice = seededDice(seed);
    const whole = randomVcd(dice).bytes.toString("latin1").replaceAll(".25", "");
    const text = whole.slice(0, whole.length - dice.below(20));
    expect(await outcome(openText(text, [97], PEER)), `seed ${seed}`).toBe(await outcome(openText(text)));
  }
});

test.each([
  ["real 64 ! r", "#0 r1.5 !\n", "reals"],
  ["string 0 ! s", "#0 sA !\n", "strings"],
  ["wire 1 ! a", "#0.5 1!\n", "fractional times"],
])("what the package would misread is refused: %s", async (variable, body, what) => {
  const dump = await openText(header(variable) + body, [Infinity], PEER);
  await expect(eventsOf(dump)).rejects.toThrow(`vcd-stream cannot read ${what}`);
});
