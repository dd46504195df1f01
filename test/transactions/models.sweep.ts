// Flows, memories and diffs against random cycle models, which compute addresses and lanes in their own way. A sound
// model must pass at any widths and in any legal order, and one with a single fault must fail.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apb, axi, bridge, Dump, dice, fifo, manager, ram } from "../../scripts/bench/transactions-traffic.mjs";
import { checkTraffic } from "../../src/transactions/index.js";
import { scratch } from "../support/run.js";

/** RTD_SEEDS=100 tries more of them. */
const SEEDS = Array.from({ length: Number(process.env.RTD_SEEDS ?? 8) }, (_, index) => index + 1);
const FLOW = { flows: [{ from: "s_", to: "m_" }] };
const MEMORY = { memories: [{ bus: "s_" }] };

async function resultsOf(seed, build, options, cycles = 1500) {
  const dump = new Dump();
  build(dump, dice(seed));
  const { results } = await checkTraffic(dump.write(join(scratch(), "run.vcd"), cycles), { ...options, rules: false });
  return results;
}

async function expectSound(seed, build, options) {
  for (const { failures, verdict, passed } of await resultsOf(seed, build, options)) {
    expect(failures.map(({ message }) => message)).toEqual([]);
    expect(verdict).toBe("pass");
    expect(passed).toBeGreaterThan(10);
  }
}

async function expectFailure(seed, build, options) {
  const [result] = await resultsOf(seed, build, options);
  expect(result.verdict).toBe("fail");
}

/** Applies `fault` to the tenth list that it can, which it says by returning one. */
function once(fault) {
  let chances = 0;
  return (list) => (chances < 10 && fault(list) && ++chances === 10 ? fault(list) : list);
}

const widthOf = (roll) => 1 << roll(5);
const refused = (address) => address >= 192 && address < 256;

describe.each(SEEDS)("seed %i", (seed) => {
  const streams = (change) => (dump, roll) =>
    fifo(dump, roll, { widths: [1 + roll(9), 1 + roll(9)], gaps: seed % 2 === 0, change });

  test("a FIFO passes at any two widths", () => expectSound(seed, streams(), FLOW));

  test.each([
    ["loses a byte", (tokens) => tokens.length > 0 && tokens.slice(1)],
    ["doubles a byte", (tokens) => tokens.length > 0 && [tokens[0], ...tokens]],
    ["flips a bit", ([first, ...rest]) => typeof first === "number" && [first ^ 16, ...rest]],
    ["joins two frames", (tokens) => tokens.includes("end") && tokens.slice(0, -1)],
  ])("a FIFO that %s fails", (_, fault) => expectFailure(seed, streams(once(fault)), FLOW));

  const memory = (stored) => (dump, roll) => {
    const width = widthOf(roll);
    const bus = [axi, axi, apb][seed % 3](dump, "s_", roll, {
      width,
      lite: seed % 6 === 1,
      serve: ram(dump, roll, width, { refused, stored }),
    });
    manager(dump, bus, roll);
  };

  test("a RAM passes, though reads and writes overlap, pass each other and fail", () =>
    expectSound(seed, memory(), MEMORY));
  test("a RAM with a stuck bit fails", () =>
    expectFailure(
      seed,
      memory((byte) => byte | 4),
      MEMORY,
    ));

  const bridged = (change) => (dump, roll) => {
    const [near, width] = [widthOf(roll), widthOf(roll)];
    const far = [axi, axi, apb][seed % 3](dump, "m_", roll, {
      width,
      lite: seed % 3 === 1,
      serve: ram(dump, roll, width, { refused }),
    });
    manager(dump, axi(dump, "s_", roll, { width: near, lite: seed % 5 === 0, serve: bridge(far, near, change) }), roll);
  };
  const isSoundPart = ({ part }, write) => part.write === write && part.address < 128;
  const onFirst = (write, change) => (parts) =>
    parts.length > 0 && parts.every((each) => isSoundPart(each, write)) && [...change(parts[0]), ...parts.slice(1)];

  test("a bridge passes at any two widths, and so does the memory through it", async () => {
    for (const { failures, verdict } of await resultsOf(seed, bridged(), { ...FLOW, ...MEMORY }, 4000)) {
      expect(failures.map(({ message }) => message)).toEqual([]);
      expect(verdict).toBe("pass");
    }
  });

  test.each([
    ["loses a write", onFirst(true, () => [])],
    ["doubles a write", onFirst(true, (first) => [first, first])],
    [
      "misplaces a write",
      onFirst(true, (first) => [{ ...first, part: { ...first.part, address: first.part.address + 1024 } }]),
    ],
    ["answers a read unasked", onFirst(false, () => [])],
    [
      "reads elsewhere too",
      onFirst(false, (first) => [first, { finish() {}, part: { ...first.part, address: 2048 } }]),
    ],
  ])("a bridge that %s fails", async (_, fault) => {
    const [result] = await resultsOf(seed, bridged(once(fault)), FLOW, 12_000);
    expect(result.verdict).toBe("fail");
  });
});
