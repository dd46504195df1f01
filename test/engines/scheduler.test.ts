// Whose turn ends when other jobs wait.
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Scheduler } from "../../src/engines/index.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Which of these jobs, none of which ends by itself, still have their first turn long after all were asked for. */
async function survivors(cores, jobs) {
  const scheduler = new Scheduler({ firstTurnMs: 10 }, cores);
  const over = new AbortController();
  const running = new Set();
  const work = (name) => async (turn) => {
    running.add(name);
    await new Promise((resolve) => turn.signal.addEventListener("abort", resolve));
    running.delete(name);
  };
  const all = Object.entries(jobs).map(([name, job]) =>
    scheduler.run({ round: 0, isMinor: () => false, strict: true, ...job }, over.signal, work(name)),
  );
  await vi.advanceTimersByTimeAsync(60_000);
  const left = [...running];
  over.abort();
  await Promise.all(all);
  return left;
}

test("a lasting job keeps its core while the others take turns on the rest", async () => {
  expect(await survivors(2, { joint: { lasting: true }, a: {}, b: {}, c: {} })).toEqual(["joint"]);
});

test("lasting jobs never have more than half of the cores", async () => {
  const jobs = { first: { lasting: true }, second: { lasting: true }, third: { lasting: true }, part: {} };
  expect(await survivors(1, jobs)).toEqual([]);
  expect(await survivors(3, jobs)).toEqual(["first"]);
  expect(await survivors(4, jobs)).toEqual(["first", "second"]);
});
