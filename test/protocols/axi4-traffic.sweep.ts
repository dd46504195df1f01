// Random legal AXI traffic, made from lists of transactions and the specification's own formulas for byte lanes.
// It must pass, and fail after any one small change.
import fc from "fast-check";
import { expect, test } from "vitest";
import { failuresOn } from "./rows.js";

const BYTES = 8;
const [FIXED, INCR, WRAP] = [0, 1, 2];

const SIGNALS =
  "awvalid awready=1 awid:3 awlen:8 awaddr:16 awsize:3 awburst:2 wvalid wready=1 wlast wdata:64 wstrb:8 " +
  "bvalid bready=1 bid:3 arvalid arready=1 arid:3 arlen:8 araddr:16 arsize:3 arburst:2 rvalid rready=1 rid:3 rlast rdata:64";

const DIALECTS = {
  AXI4: { signals: SIGNALS },
  "AXI4 with no WLAST or RLAST": { signals: SIGNALS.replace(/ [wr]last/g, ""), unmarked: true },
  AXI3: { signals: `${SIGNALS.replaceAll("len:8", "len:4")} wid:3`, interleaves: true },
};

const request = fc
  .record({
    id: fc.nat(7),
    length: fc.nat(4),
    address: fc.nat(255),
    size: fc.nat(3),
    type: fc.constantFrom(FIXED, INCR, WRAP),
  })
  .map((each) =>
    each.type === WRAP
      ? { ...each, length: each.length < 2 ? 1 : 3, address: (each.address >> each.size) << each.size }
      : each,
  );
const requests = fc.array(request, { minLength: 1, maxLength: 30, size: "max" });
const plans = fc.record({
  reads: requests,
  writes: requests,
  /** How eager each channel is, so that any of them may run far ahead. */
  eagerness: fc.array(fc.integer({ min: 1, max: 10 }), { minLength: 5, maxLength: 5 }),
  dice: fc.infiniteStream(fc.noBias(fc.nat(999))),
});

/** The byte lanes of a burst's present beat, as a mask (IHI 0022, A3.4.1). */
function lanesOf({ address, size, type, length, beat }) {
  const [bytes, total] = [2 ** size, 2 ** size * (length + 1)];
  let at = beat === 0 || type === FIXED ? address : address - (address % bytes) + beat * bytes;
  if (type === WRAP && at >= address - (address % total) + total) at -= total;
  let lanes = 0;
  for (let byte = at; byte < at - (at % bytes) + bytes; byte++) lanes |= 1 << (byte % BYTES);
  return lanes;
}

const onesIn = (lanes) =>
  [...Array(BYTES).keys()].reduce((word, lane) => word | (BigInt((lanes >> lane) & 1) << BigInt(8 * lane)), 0n);

const asking = (side, { id, length, address, size, type }) =>
  `${side}valid ${side}id=${id} ${side}len=${length} ${side}addr=${address} ${side}size=${size} ${side}burst=${type}`;

/** Any ID may go next, and each ID goes in order. Every read beat waits a cycle, in which its idle lanes change. */
function traffic({ reads, writes, eagerness, dice }, { unmarked, interleaves }) {
  const roll = (sides) => dice.next().value % sides;
  const oldestOfSomeId = (list) => {
    const { id } = list[roll(list.length)];
    return list.find((each) => each.id === id);
  };
  const last = (name, { beat, length }) => (unmarked ? "" : `${name}=${Number(beat === length)}`);
  const [unasked, unaddressed] = [reads, writes].map((list) => list.map((each) => ({ ...each, beat: 0 })));
  let [reading, unsent, unanswered, offered] = [[], [...unaddressed], [...unaddressed], undefined];
  const [rows, judgedStrobes] = [[], []];
  while (unasked.length + reading.length + unanswered.length > 0) {
    const [aw, w, b, ar, r] = eagerness.map((chance) => roll(10) < chance);
    const row = [];
    if (offered) {
      row.push(`rvalid rid=${offered.id} ${last("rlast", offered)} rdata=${onesIn(~lanesOf(offered))}`);
      reading = reading.filter((each) => each !== offered || each.beat++ < each.length);
      offered = undefined;
    } else if (r && reading.length > 0) {
      offered = oldestOfSomeId(reading);
      row.push(`rvalid rready=0 rid=${offered.id} ${last("rlast", offered)}`);
    }
    const answered = b && unanswered.length > 0 && oldestOfSomeId(unanswered);
    if (answered && !unsent.includes(answered) && !unaddressed.includes(answered)) {
      row.push(`bvalid bid=${answered.id}`);
      unanswered = unanswered.filter((each) => each !== answered);
    }
    for (const read of unasked.splice(0, Number(ar))) {
      row.push(asking("ar", read));
      reading.push(read);
    }
    for (const write of unaddressed.splice(0, Number(aw))) row.push(asking("aw", write));
    if (w && unsent.length > 0) {
      // Bursts begin in the order of their addresses.
      const open = unsent.filter(({ beat }) => beat > 0).length;
      const write = interleaves ? oldestOfSomeId(unsent.slice(0, Math.min(open + 1, 4))) : unsent[0];
      const lanes = lanesOf(write);
      row.push(`wvalid ${last("wlast", write)} wstrb=${lanes} ${interleaves ? `wid=${write.id}` : ""}`);
      const isJudged = !unaddressed.includes(write) || (!unmarked && !interleaves && write.beat < 4);
      // A fixed burst's early beats are held only to the block of its size.
      const spare = ~lanesOf({ ...write, address: (write.address >> write.size) << write.size }) & 255;
      if (isJudged && spare !== 0) judgedStrobes.push({ at: rows.length, spare });
      if (write.beat++ === write.length) unsent = unsent.filter((each) => each !== write);
    }
    rows.push(row.join(" "));
  }
  return { rows, judgedStrobes };
}

/** Runs that each differ from the legal one in one place, with the diagram that must fail. */
function faultsOf({ rows, judgedStrobes }, pick) {
  const faults = [];
  const change = (diagram, pattern, replace) => {
    const places = [...rows.keys()].filter((index) => pattern.test(rows[index]));
    const at = places[pick % places.length];
    if (at !== undefined) faults.push({ diagram, rows: rows.with(at, rows[at].replace(pattern, replace)) });
  };
  change("w_last", /wlast=(.)/, (_, level) => `wlast=${1 - level}`);
  change("r_last", /rlast=(.)/, (_, level) => `rlast=${1 - level}`);
  change("r_holds", /rdata=(\d+)/, (_, word) => {
    const inUse = onesIn(255) ^ BigInt(word);
    return `rdata=${BigInt(word) | (pick % 2 ? inUse & -inUse : 1n << BigInt(inUse.toString(2).length - 1))}`;
  });
  if (judgedStrobes.length > 0) {
    const { at, spare } = judgedStrobes[pick % judgedStrobes.length];
    faults.push({
      diagram: "w_strobes",
      rows: rows.with(at, rows[at].replace(/wstrb=\d+/, `wstrb=${spare & -spare}`)),
    });
  }
  return faults;
}

test.each(Object.entries(DIALECTS))(
  "%s: reordered and interleaved bursts pass, and any one fault fails",
  async (_, dialect) => {
    const property = fc.asyncProperty(plans, fc.nat(), async (plan, pick) => {
      const run = traffic(plan, dialect);
      const faults = faultsOf(run, pick);
      const extra = [...run.rows, `bvalid bid=${pick % 8} rvalid rid=${pick % 8} ${dialect.unmarked ? "" : "rlast"}`];
      const lists = [run.rows, extra, ...faults.map(({ rows }) => rows)];
      const [legal, invented, ...broken] = await failuresOn("axi4", dialect.signals, lists);
      expect(legal).toEqual({});
      expect(invented).toEqual({ b_after_write: 1, r_after_address: 1 });
      for (const [index, { diagram }] of faults.entries()) expect(broken[index]).toHaveProperty(diagram);
    });
    await fc.assert(property, { seed: 4, numRuns: 15, endOnFailure: true });
  },
);
