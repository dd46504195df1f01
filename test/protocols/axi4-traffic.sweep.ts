import fc from "fast-check";
import { expect, test } from "vitest";
import { dumpOfRows, failuresOn } from "./cycles.js";
import { checkProtocol } from "./designs.js";

const SIGNALS =
  "awvalid awready=1 awid:3 awlen:8 awaddr:16 wvalid wready=1 wlast wdata:8 bvalid bready=1 bid:3 " +
  "arvalid arready=1 arid:3 arlen:8 araddr:16 rvalid rready=1 rid:3 rlast rdata:8";

const requests = fc.array(fc.record({ id: fc.nat(7), length: fc.nat(4) }), {
  minLength: 1,
  maxLength: 30,
  size: "max",
});
const plans = fc.record({
  reads: requests,
  writes: requests,
  /** How eager each channel is, so that any of them may run far ahead. */
  eagerness: fc.array(fc.integer({ min: 1, max: 10 }), { minLength: 5, maxLength: 5 }),
  dice: fc.infiniteStream(fc.noBias(fc.nat(999))),
});

/** Legal traffic, from lists of transactions: any ID may go next, and each ID goes in order. */
function traffic({ reads, writes, eagerness, dice }) {
  const roll = (sides) => dice.next().value % sides;
  const oldestOfSomeId = (list) => {
    const { id } = list[roll(list.length)];
    return list.find((each) => each.id === id);
  };
  const [unasked, unaddressed, unsent] = [reads, writes, writes].map((list) =>
    list.map((each) => ({ ...each, beat: 0 })),
  );
  let [reading, whole, completed] = [[], [], 0];
  const rows = [];
  while (unasked.length + reading.length + whole.length > 0 || completed < writes.length) {
    const [aw, w, b, ar, r] = eagerness.map((chance) => roll(10) < chance);
    const row = [];
    if (r && reading.length > 0) {
      const read = oldestOfSomeId(reading);
      row.push(`rvalid rid=${read.id} rlast=${Number(read.beat === read.length)}`);
      reading = reading.filter((each) => each !== read || each.beat++ < each.length);
    }
    if (b && whole.length > 0) {
      const write = oldestOfSomeId(whole);
      row.push(`bvalid bid=${write.id}`);
      whole = whole.filter((each) => each !== write);
    }
    for (const read of unasked.splice(0, Number(ar))) {
      row.push(`arvalid arid=${read.id} arlen=${read.length}`);
      reading.push(read);
    }
    for (const write of unaddressed.splice(0, Number(aw))) row.push(`awvalid awid=${write.id} awlen=${write.length}`);
    if (w && unsent.length > 0) {
      const isLast = unsent[0].beat++ === unsent[0].length;
      row.push(`wvalid wlast=${Number(isLast)}`);
      if (isLast) unsent.shift();
    }
    if (completed < writes.length - Math.max(unaddressed.length, unsent.length)) whole.push({ ...writes[completed++] });
    rows.push(row.join(" "));
  }
  return rows;
}

test("many reordered and interleaved bursts pass, and any one LAST flipped or response added fails", async () => {
  const property = fc.asyncProperty(plans, fc.nat(), async (plan, pick) => {
    const rows = traffic(plan);
    expect(await failuresOn("axi4", SIGNALS, rows)).toEqual({});

    for (const [signal, diagram] of Object.entries({ wlast: "w_last", rlast: "r_last" })) {
      const beats = [...rows.keys()].filter((index) => rows[index].includes(signal));
      const at = beats[pick % beats.length];
      const flipped = rows[at].replace(new RegExp(`${signal}=(.)`), (_, level) => `${signal}=${1 - level}`);
      expect(await failuresOn("axi4", SIGNALS, rows.with(at, flipped))).toHaveProperty(diagram);
    }
    const extra = `bvalid bid=${pick % 8} rvalid rid=${pick % 8} rlast`;
    expect(await failuresOn("axi4", SIGNALS, [...rows, extra])).toEqual({ b_after_write: 1, r_after_address: 1 });
  });
  await fc.assert(property, { seed: 4, numRuns: 15, endOnFailure: true });
});

test("more reads under way than there is room for is never a pass, and OUTSTANDING makes room", async () => {
  const dump = dumpOfRows(SIGNALS, ["rst", "", ...Array(100).fill("arvalid"), ...Array(100).fill("rvalid rlast")]);
  expect((await checkProtocol(dump, "axi4", {})).verdict).toBe("error");
  expect((await checkProtocol(dump, "axi4", { OUTSTANDING: "100" })).verdict).toBe("pass");
});
