// A VCD that is cut into blocks for several threads reads as it does whole.
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { seededDice } from "../../scripts/fuzz/engine/mutate.mjs";
import { openDump } from "../../src/trace/index.js";
import { BLOCK_BYTES } from "../../src/trace/vcd/blocks.js";
import { BodyReader } from "../../src/trace/vcd/body.js";
import { scratch } from "../support/run.js";
import { randomVcd } from "./random-vcd.js";
import { readNaively } from "./reference.js";
import { channelsOf, eventsOfFile, header } from "./support.js";

const THREADS = { threads: 3, bytesPerThread: 1 };
const HEADER = header("wire 1 ! a", "wire 64 1! b", "wire 20000 % wide");
const save = (content) => join(scratch({ "t.vcd": content }), "t.vcd");

/** Comment text that brings `text` to `size` bytes. */
const padded = (text, size) => `${text}$comment ${"p".repeat(size - text.length - 15)} $end\n`;

/** A body in which `before` ends the second block and `after` begins the third. */
const acrossBlocks = (before, after) =>
  padded("#1\n0!\n", 2 * BLOCK_BYTES - 50) + padded("#5\n", 50 - before.length) + before + after;

async function expectNaiveReading(text, wants = () => true) {
  const bytes = Buffer.from(text);
  const events = await eventsOfFile(save(bytes), { ...THREADS, wants });
  expect(events.join("\n") === readNaively(bytes, wants).events.join("\n")).toBe(true);
}

test.each([2, 1000])("a long random dump, odd once in %i, reads the same on threads", async (rarity) => {
  const adopt = vi.spyOn(BodyReader.prototype, "adopt").mockClear();
  const { bytes, ids } = randomVcd(seededDice(rarity), { statements: 400_000, rarity });
  await expectNaiveReading(bytes, (id) => ids.indexOf(id) % 4 === 0);
  expect(adopt.mock.calls.length).toBeGreaterThan(bytes.length / BLOCK_BYTES / 3);
});

const REST = "0!\n".repeat(BLOCK_BYTES / 2);

test.each([
  ["a comment that looks like changes", "$comment\n", `#7\n${REST}$end\n#6\n1!\n`],
  ["a value and its identifier", "b101\n", `1!\n${REST}`],
  ["a line longer than the overlap", "b1", `${"0".repeat(19999)} %\n${REST}`],
  [
    "more changes than a block's records hold",
    "",
    "b1 1!\n".repeat(BLOCK_BYTES / 2).replace(/b1 1!/, "bx %\n".repeat(200)),
  ],
])("blocks may part %s", async (_, before, after) => {
  await expectNaiveReading(HEADER + acrossBlocks(before, after));
});

test.each([
  ["", "#4", "time runs backwards, from #5 to #4"],
  ["#5.5\n", "#5.25", "time runs backwards, from #5.5 to #5.25"],
  ["", "1?", '"1?" is not a change'],
])("a fault at a block's start has its line: %j %s", async (before, fault, cause) => {
  const text = HEADER + acrossBlocks(before, `${fault}\n${REST}`);
  const line = text.split("\n").indexOf(fault) + 1;
  await expect(eventsOfFile(save(text), THREADS)).rejects.toThrow(`t.vcd:${line}: ${cause}`);
});

test("the sink can stop the threads early", async () => {
  const dump = await openDump(save(`${HEADER}#0\n${REST.repeat(40)}`));
  let batches = 0;
  await dump.read(channelsOf(dump), () => ++batches < 8, THREADS);
  await dump.close();
  expect(batches).toBe(8);
});
