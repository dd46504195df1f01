// The request behind a rule's failure or a hang, found in the same pass or a second, on this thread or another.
import { join } from "node:path";
import { expect, test } from "vitest";
import { axi, Dump, dice, manager, ram } from "../../scripts/bench/transactions-traffic.mjs";
import { checkTraffic } from "../../src/transactions/index.js";
import { scratch } from "../support/run.js";
import { AXI, ar, aw, b, dumpOf, r, w } from "./dumps.js";

const earlier = [{ ...aw({ addr: 0x100 }), ...w({}) }, b()];
const reads = [ar({ id: 1, addr: 0x10, len: 1 }), ar({ id: 2, addr: 0x20, len: 2 })];

test.each([
  ["r_last", [...reads, r({ id: 2 })], { address: "0x00000020", id: "0x2" }],
  [
    "r_holds",
    [...reads, r({ id: 2, last: 0, ready: 0 }), r({ id: 2, last: 0, data: 1 })],
    { address: "0x00000020", beats: 3 },
  ],
  ["ar_holds", [...reads, ar({ addr: 0x30, ready: 0 }), ar({ addr: 0x34 })], { address: "0x00000030" }],
  ["ar_burst", [...reads, ar({ addr: 0xffc, len: 1 })], { address: "0x00000ffc", beats: 2 }],
  ["w_last", [...reads, aw({ addr: 0x40, len: 3 }), w({})], { kind: "write", address: "0x00000040" }],
  ["r_after_address", [...reads, r({ id: 7 })], undefined],
])("a failure of %s carries its request, however it is found", async (rule, cycles, request) => {
  const dump = dumpOf(AXI, [...earlier, ...cycles]);
  const [second, same] = await Promise.all(
    [false, true].map(
      async (traffic) =>
        (await checkTraffic(dump, { traffic })).results.find(({ diagram }) => diagram === rule).failures[0],
    ),
  );
  expect(second.request).toEqual(request && expect.objectContaining(request));
  expect(second.before).toMatchObject([{ kind: "write", address: "0x00000100" }]);
  expect(same).toEqual(second);
});

test("a hang names the request that was never answered", async () => {
  const { results } = await checkTraffic(dumpOf(AXI, [...earlier, ar({ addr: 0x44, id: 5 }), ...Array(150).fill({})]));
  expect(results.filter(({ hang }) => hang).map(({ hang }) => hang.request)).toMatchObject([
    { address: "0x00000044", id: "0x5" },
  ]);
});

test("a thread gives the same report, whose traffic is bounded and adds up", async () => {
  const [dump, roll] = [new Dump(), dice(3)];
  manager(dump, axi(dump, "s_", roll, { serve: ram(dump, roll, 4, { stored: (byte) => byte | 1 }) }), roll);
  const path = dump.write(join(scratch(), "run.vcd"), 50_000);
  const options = { memories: [{ bus: "s_" }], traffic: true };
  const local = await checkTraffic(path, { ...options, threads: 1 });
  expect(await checkTraffic(path, { ...options, threads: 2, bytesPerThread: 1 << 20 })).toEqual(local);

  const [{ count, kinds }] = local.traffic;
  const ended = kinds.flatMap(({ slices }) => slices).reduce((sum, each) => sum + each);
  expect(count).toBeGreaterThan(10_000);
  expect(count - ended).toBeLessThanOrEqual(6);
  expect(kinds.flatMap(({ latencies }) => latencies).reduce((sum, each) => sum + each.count, 0)).toBe(ended);
  expect(JSON.stringify(local.traffic).length).toBeLessThan(60_000);
});
