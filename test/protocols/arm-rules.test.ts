// Every rule of Arm's AXI4 and AXI4-Stream protocol checkers, against docs/axi-rules.md. The page says which diagram
// and param stand for a rule; here one run breaks that rule alone, and one comes as near as is legal.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cached, groupBy } from "../../src/base/index.js";
import { root } from "../support/run.js";
import { failuresOn } from "./rows.js";

const words = (text) => text.split(" ");
const request = (side) =>
  words("valid ready id:2 addr:32 len:8 size:3=4 burst:2=1 lock cache:4 prot:3 qos:4 region:4 user:2")
    .map((field) => side + field)
    .join(" ");

const SIGNALS = {
  axi4:
    `${request("aw")} ${request("ar")} wvalid wready wdata:128 wstrb:16=1 wlast=1 wuser:2 ` +
    "bvalid bready bid:2 bresp:2 buser:2 rvalid rready rid:2 rdata:128 rresp:2 rlast=1 ruser:2",
  "axi-low-power": "csysreq=1 csysack=1 cactive=1",
  "axi-stream": "tvalid tready tdata:16 tkeep:2=3 tstrb:2=1 tlast=1 tid:2 tdest:2 tuser:2",
};

/** For each rule, rows that break it and rows that do not. */
const RUNS = new Map();
const rule = (name, broken, legal, also = []) => RUNS.set(name.toUpperCase(), { broken, legal, also });

const moves = (channel) => `${channel}valid ${channel}ready`;
const [AW, W, B, AR, R, T] = words("aw w b ar r t").map(moves);

const ADDRESS = { id: 1, addr: 16, len: 1, size: 0, burst: 0, lock: 1, cache: 2, prot: 1, qos: 1, region: 1, user: 1 };

/** What comes before a transfer, what keeps the bus moving while it waits, and another legal value for each field. */
const CHANNELS = {
  aw: { before: "", meanwhile: `${W} wlast=0 awlen=9`, fields: ADDRESS },
  w: { before: "", meanwhile: AW, fields: { data: 1, strb: 0, last: 0, user: 1 } },
  b: { before: `${AW} ${W} | ${AW} awid=1 ${W}`, fields: { id: 1, resp: 2, user: 1 } },
  ar: { before: `${AW} awlen=9`, meanwhile: `${W} wlast=0`, fields: ADDRESS },
  r: { before: `${AR} | ${AR} arid=1`, fields: { id: 1, data: 1, resp: 2, last: 0, user: 1 } },
  t: { before: "", fields: { data: 1, keep: 1, strb: 3, last: 0, id: 1, dest: 1, user: 1 } },
};

for (const [channel, { before, meanwhile = "", fields }] of Object.entries(CHANNELS)) {
  const prefix = channel === "t" ? "AXI4STREAM" : "AXI4";
  const [sender, receiver] = "br".includes(channel) ? "SM" : "MS";
  const own = (name, broken, legal) => rule(`${prefix}_${name}`, `${before} | ${broken}`, `${before} | ${legal}`);
  const [valid, ready, go] = [`${channel}valid`, `${channel}ready`, moves(channel)];
  for (const [field, other] of Object.entries(fields)) {
    const signal = channel + field;
    own(
      `ERR${sender}_${signal}_STABLE`,
      `${valid} | ${go} ${signal}=${other}`,
      `${signal}=${other} | ${valid} | ${go}`,
    );
    own(`ERR${sender}_${signal}_X`, `${go} ${signal}=x`, `${signal}=x | ${go} | ${signal}=x`);
  }
  own(`ERR${sender}_${valid}_STABLE`, `${valid} | | ${go}`, `${valid} | ${go} | `);
  own(`ERR${sender}_${valid}_X`, `${go} | ${valid}=x`, `${go} | rst ${valid}=x | `);
  own(`ERR${receiver}_${ready}_X`, `${go} | ${ready}=x`, `${go} | rst ${ready}=x | `);
  own(`ERR${sender}_${valid}_RESET`, `${go} | rst | rst ${valid} | `, `${go} | rst ${valid} | rst | `);
  const waits = `${valid} ${meanwhile} |`;
  own(
    `REC${receiver}_${ready}_MAX_WAIT`,
    `${waits.repeat(3)} ${go} ${meanwhile}`,
    `${waits.repeat(2)} ${go} ${meanwhile}`,
  );
}

// Of two levels of RLAST on one beat, one is on the wrong beat too.
rule("AXI4_ERRS_RLAST_STABLE", `${AR} | rvalid rlast=0 | ${R}`, `${AR} | rlast=0 | rvalid | ${R}`, ["r_last"]);
rule("AXI4_ERRM_WVALID_RESET", `${AW} | rst | ${W}`, `${AW} | rst | | ${W}`);

for (const side of words("aw ar")) {
  const asks = (fields) =>
    `${moves(side)} ${words(fields)
      .map((field) => side + field)
      .join(" ")}`;
  const own = (name, broken, legal) => rule(`AXI4_ERRM_${side}${name}`, asks(broken), asks(legal));
  own("ADDR_BOUNDARY", "addr=0xff0 len=1", "addr=0xfef len=1");
  own("ADDR_WRAP_ALIGN", "burst=2 len=1 addr=8", "burst=2 len=1 addr=16");
  own("BURST", "burst=3 len=1", "burst=2 len=1");
  own("CACHE", "cache=4", "cache=6");
  own("LEN_FIXED", "burst=0 len=16", "burst=0 len=15");
  own("LEN_LOCK", "lock size=0 len=31", "lock size=0 len=15");
  own("LEN_WRAP", "burst=2 len=2", "burst=2 len=15");
  own("SIZE", "size=5", "size=4");
}

rule("AXI4_ERRM_WDATA_NUM", `${AW} awlen=1 | ${W}`, `${AW} awlen=1 | ${W} wlast=0 | ${W}`);
rule("AXI4_ERRM_WSTRB", `${AW} awaddr=4 awsize=2 | ${W} wstrb=0x1f0`, `${AW} awaddr=4 awsize=2 | ${W} wstrb=0xf0`);
rule("AXI4_ERRS_BRESP_AW", `${W} | ${AW} ${B}`, `${W} | ${AW} | ${B}`);
rule("AXI4_ERRS_BRESP_WLAST", `${AW} | ${W} ${B}`, `${AW} | ${W} | ${B}`);
rule("AXI4_ERRS_BRESP_EXOKAY", `${AW} ${W} | ${B} bresp=1`, `${AW} awlock ${W} | ${B} bresp=1`);
rule("AXI4_ERRS_BRESP_ALL_DONE_EOS", `${AW} ${W} | bvalid`, `${AW} ${W} | ${B}`);
rule("AXI4_ERRS_RDATA_NUM", `${AR} arlen=1 | ${R}`, `${AR} arlen=1 | ${R} rlast=0 | ${R}`);
rule("AXI4_ERRS_RID", `${AR} arid=1 | ${R}`, `${AR} arid=1 | ${R} rid=1`);
rule("AXI4_ERRS_RRESP_EXOKAY", `${AR} | ${R} rresp=1`, `${AR} arlock | ${R} rresp=1`);
rule("AXI4_ERRS_RLAST_ALL_DONE_EOS", `${AR} arlen=1 | ${R} rlast=0`, `${AR} arlen=1 | ${R} rlast=0 | ${R}`);

const [LOAD, STORE] = [`${AR} arlock`, `${AW} awlock`];
rule("AXI4_ERRM_EXCL_ALIGN", `${LOAD} arlen=1 araddr=16`, `${LOAD} arlen=1 araddr=32`);
rule("AXI4_ERRM_EXCL_LEN", `${LOAD} arlen=2`, `${LOAD} arlen=3`);
rule("AXI4_ERRM_EXCL_MAX", `${LOAD} arlen=15`, `${LOAD} arlen=7`);
rule("AXI4_RECM_EXCL_PAIR", `${LOAD} | ${R} ${STORE}`, `${LOAD} | ${R} | ${STORE}`);
rule(
  "AXI4_RECM_EXCL_MATCH",
  `${LOAD} | ${R} | ${LOAD} araddr=16 | ${R} | ${STORE}`,
  `${LOAD} | ${R} | ${LOAD} araddr=16 | ${R} | ${STORE} awaddr=16`,
);
rule("AXI4_RECM_EXCL_R_W", `${LOAD} | ${R} | ${LOAD} ${STORE}`, `${LOAD} | ${R} | ${LOAD} arid=1 ${STORE}`);

const [ASKED, ASLEEP, WOKEN] = ["csysreq=0", "csysreq=0 csysack=0", "csysack=0"];
const ROUND = `${ASKED} | ${ASLEEP} | ${WOKEN} | `;
rule("AXI4_ERRL_CSYSREQ_FALL", `${ASKED} | ${ASLEEP} | ${WOKEN} | ${ASLEEP}`, `${ROUND} | ${ASKED}`);
rule("AXI4_ERRL_CSYSREQ_RISE", `${ASKED} | `, ROUND);
rule("AXI4_ERRL_CSYSACK_FALL", `${ROUND} | ${WOKEN}`, `${ASLEEP} | `);
rule("AXI4_ERRL_CSYSACK_RISE", `${ASLEEP} | ${ASKED}`, `${ASLEEP} | ${WOKEN} | `);
for (const signal of words("csysreq csysack cactive"))
  rule(`AXI4_ERRL_${signal}_X`, `${ROUND} | ${signal}=x`, `${ROUND} | rst ${signal}=x | `);

rule("AXI4STREAM_ERRM_TKEEP_TSTRB", `${T} tkeep=2`, `${T} tkeep=1 | tkeep=2`);
rule("AXI4STREAM_ERRM_STREAM_ALL_DONE_EOS", `${T} tlast=0 | ${T} tid=1`, `${T} tlast=0 | ${T} tid=1 | ${T}`);

/** Rules about the checker's own ports and parameters. */
const UNSEEN = [
  ...words("M_AWID M_ARID S_BID S_RID M_AWUSER M_WUSER S_BUSER M_ARUSER S_RUSER").map((end) => `AXI4_ERR${end}_TIEOFF`),
  ...words("DATA KEEP STRB ID DEST USER").map((field) => `AXI4STREAM_ERRM_T${field}_TIEOFF`),
  ...words("DATA_WIDTH ADDR_WIDTH EXMON_WIDTH MAXRBURSTS MAXWBURSTS EXCL_OVERFLOW").map((end) => `AXI4_AUX_${end}`),
  ...words("RCAM WCAM").flatMap((store) => [`AXI4_AUX_${store}_OVERFLOW`, `AXI4_AUX_${store}_UNDERFLOW`]),
  "AXI4STREAM_AUXM_TID_TDEST_WIDTH",
];

const text = readFileSync(join(root, "docs", "axi-rules.md"), "utf8");

/** Each name in the first column of the page's tables, with the rest of its line. */
const page = text.split("\n").flatMap((line) => {
  const [, names = "", ...rest] = line.split("|");
  const [, protocol, diagram] = /^ `([\w-]+)\/(\w+)`/.exec(rest[0]) ?? [];
  const param = /^ `(\w+)`/.exec(rest[1])?.[1];
  const params = param ? { [param]: param === "MAX_WAIT" ? "2" : "1" } : {};
  return [...names.matchAll(/`(AXI4\w+)`/g)].map(([, name]) => ({ name, protocol, diagram, params, rest }));
});
const covered = page.filter(({ diagram }) => diagram);

test("the page has each rule once, with a diagram or a reason", () => {
  expect(covered.map(({ name }) => name).sort()).toEqual([...RUNS.keys()].sort());
  const explained = page.filter(({ diagram, rest }) => !diagram && rest[0].trim() !== "");
  expect(explained.map(({ name }) => name).sort()).toEqual(UNSEEN.toSorted());
  expect(page.length).toBe(RUNS.size + UNSEEN.length);
});

test.each([
  ["AXI4", "AXI4_"],
  ["AXI4-Stream", "AXI4STREAM_"],
])("the page counts the rules of %s", (checker, prefix) => {
  const switched = covered.filter(({ params }) => Object.keys(params).length > 0);
  const counts = [page, covered, switched].map((rules) => rules.filter(({ name }) => name.startsWith(prefix)).length);
  expect(text).toContain(`| ${checker} | ${counts.join(" | ")} |`);
});

const checks = new Map();
const groups = groupBy(covered, ({ protocol, params }) => `${protocol} ${Object.keys(params)}`);

describe.each([...groups])("%s", (key, group) => {
  const [{ protocol, params }] = group;
  const lists = group
    .flatMap(({ name }) => [RUNS.get(name).broken, RUNS.get(name).legal])
    .map((rows) => rows.split("|"));

  test.each(group.map((each, index) => ({ ...each, index })))("$name", async ({ name, diagram, index }) => {
    const found = await cached(checks, key, () => failuresOn(protocol, SIGNALS[protocol], lists, params));
    const [broken, legal] = found.slice(2 * index).map(Object.keys);
    expect({ broken, legal }).toEqual({ broken: [diagram, ...RUNS.get(name).also], legal: [] });
  });
});
