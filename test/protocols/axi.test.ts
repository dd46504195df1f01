// AXI's corners beyond Arm's list: orders of arrival, absent signals, byte lanes, AXI3 and atomics.
import { expect, test } from "vitest";
import { cases, checkRows } from "./rows.js";

cases("axi-stream", "tvalid tready tdata:16 tkeep:2=x tid:4=x tuser", [
  ["optional signals that nothing drives", "tvalid tdata=5 | tvalid tready tdata=5"],
  ["data that changes while TKEEP is not driven", "tvalid tdata=5 | tvalid tready tdata=6", { holds: 1 }],
  ["user bits that are unknown with the data", "tvalid tready | tvalid tready tdata=x tuser=x"],
  ["TVALID through a reset", "tvalid | rst tvalid | rst tvalid | rst tvalid | | tvalid tready", { reset_idle: 2 }],
  ["an optional signal that turns unknown", "tvalid tready tid=1 | tvalid tready", { source_known: 1 }],
]);

const LITE = "awvalid awready wvalid wready bvalid bready arvalid arready rvalid rready awaddr:8 araddr:8";
const [AW, W, B, AR, R] = ["aw", "w", "b", "ar", "r"].map((channel) => `${channel}valid ${channel}ready`);

cases("axi4-lite", `${LITE} wdata:32 wstrb:4 rdata:32`, [
  ["data well before its address", `${W} | ${W} | | ${AW} | ${B} ${AW} | ${B}`],
  ["a thousand reads under way", `${`${AR} |`.repeat(1000)} ${`${R} |`.repeat(1000)}`],
  ["a dump that ends with responses owed", `${AR} ${AW} ${W} | | `],
  ["unknown data, and unknown signals that nothing qualifies", `${AR} awaddr=x awready=x | ${R} rdata=x bready=z`],
  ["a response with only the address", `${AW} | ${B}`, { b_after_write: 1 }],
  ["a response with only the data", `${W} | ${B}`, { b_after_write: 1 }],
  ["two answers to one read", `${AR} | ${R} | ${R}`, { r_after_address: 1 }],
  ["an answer to a read from before a reset", `${AR} | rst | | ${R}`, { r_after_address: 1 }],
  [
    "one hasty answer, and nothing after it",
    `${AR} ${R} | | | ${AR} | ${R}`,
    { r_after_address: 1 },
    { MAX_WAIT: "1" },
  ],
  ["a VALID that is withdrawn", "arvalid | ", { ar_holds: 1 }],
  ["an address that changes as it is taken", `awvalid awaddr=4 | ${AW}`, { aw_holds: 1 }],
]);

cases("axi4-lite", "arvalid arready rvalid rready araddr:8 rdata:32", [
  ["an unknown VALID on a bus that only reads", `${AR} | rvalid=x`, { subordinate_known: 1 }],
]);

const address = (side) => `${side}id:2 ${side}len:8 ${side}size:3=2 ${side}burst:2=1 ${side}lock`;
const AXI = `${LITE.replaceAll(":8", ":32")} ${address("aw")} ${address("ar")} wdata:32 wlast rdata:32 rlast`;

cases("axi4", `${AXI} bid:2 rid:2 rresp:2 bresp:2`, [
  ["a burst that ends at 4 KB", `${AR} araddr=0xff9 arlen=1 | ${AR} araddr=0xffc arlen=15 arburst=0`],
  ["a burst that ends past it", `${AR} araddr=0xffc arlen=1`, { ar_burst: 1 }],
  ["a wrap of three beats", `${AW} awburst=2 awlen=2`, { aw_burst: 1 }],
  ["a wrap that is not aligned", `${AW} awburst=2 awlen=3 awaddr=2`, { aw_burst: 1 }],
  ["a fixed burst of 17 beats", `${AR} arburst=0 arlen=16`, { ar_burst: 1 }],
  ["the reserved burst type", `${AR} arburst=3`, { ar_burst: 1 }],
  ["a beat wider than the bus", `${AR} arsize=3`, { ar_burst: 1 }],
  ["an exclusive read that is not aligned to its length", `${AR} arlock arlen=1 araddr=4`, { ar_attributes: 1 }],
  ["EXOKAY for exclusive accesses", `${AR} arlock ${AW} awlock | ${W} wlast ${R} rlast rresp=1 | ${B} bresp=1`],
  ["EXOKAY for a normal read", `${AR} | ${R} rlast rresp=1`, { r_after_address: 1 }],
  ["EXOKAY for a normal write", `${AW} ${W} wlast | ${B} bresp=1`, { b_after_write: 1 }],
  ["256 beats before their address", `${`${W} |`.repeat(255)} ${W} wlast | ${AW} awlen=255 | ${B}`],
  ["an address shorter than the data before it", `${W} | ${W} wlast | ${AW}`, { w_last: 1 }],
  ["an address shorter than the data so far", `${W} | ${W} | ${AW} awlen=1`, { w_last: 1 }],
  [
    "a response to the write whose data is still to come",
    `${AW} | ${AW} awid=1 ${W} wlast | ${B} bid=1`,
    { b_after_write: 1 },
  ],
  ["reads of one ID answered out of order", `${AR} arlen=1 | ${AR} | ${R} rlast`, { r_last: 1 }],
  [
    "one hasty answer, and nothing after it",
    `${AR} ${R} rlast | ${AR} arlen=1 | ${R} | ${R} rlast`,
    { r_after_address: 1 },
  ],
]);

cases("axi4-lite", `${LITE} wdata:32 wstrb:4=z bresp:2=z rresp:2=z rdata:32`, [
  ["strobes and responses that float", `${AW} ${W} ${AR} | ${B} ${R}`],
  ["data that changes while WSTRB floats", `wvalid | ${W} wdata=1`, { w_holds: 1 }],
  ["a response that is x", `${AW} ${W} | ${B} bresp=x`, { subordinate_known: 1 }],
  ["responses within a reset", `${AR} | rst rvalid | rst rvalid | rst bvalid | | ${AR}`, { reset_quiet: 2 }],
  ["a drained bus", `${AR} ${AW} | ${W} ${R} | ${B}`, {}, { DRAINED: "1" }],
  ["one that is not", `${AR} ${AW} | `, { reads_drained: 1, writes_drained: 1 }, { DRAINED: "1" }],
  ["READYs that are known while idle", `${AR} | ${R} | `, {}, { KNOWN_READY: "1" }],
  [
    "READYs that are not",
    `${AR} | ${R} | arready=x rready=x`,
    { manager_ready_known: 1, subordinate_ready_known: 1 },
    { KNOWN_READY: "1" },
  ],
]);

const beats = (...strobes) =>
  strobes.map((lanes, beat) => `${W} wstrb=${lanes} wlast=${Number(beat + 1 === strobes.length)}`).join("|");
const BYTES = `${AW} awaddr=0x101 awsize=0 awlen=3`;
const stalled = (from, to) => `rvalid rdata=${from} | ${R} rdata=${to}`;

cases("axi4", `${AXI} bid:2 rid:2 wstrb:4`, [
  ["bytes that move through the lanes", `${BYTES} | ${beats(2, 4, 8, 1)}`],
  ["bytes that do not", `${BYTES} | ${beats(2, 2, 8, 1)}`, { w_strobes: 1 }],
  ["the same bytes before their address", `${beats(2, 4, 8, 1)} | ${BYTES}`],
  ["a stray one before its address", `${beats(2, 4, 4, 1)} | ${BYTES}`, { w_strobes: 1 }],
  ["a stray one in a burst that has begun", `${W} wstrb=1 | ${BYTES}`, { w_strobes: 1 }],
  ["a stray sixth one before its address", `${beats(1, 2, 4, 8, 1, 4)} | ${AW} awsize=0 awlen=5`, { w_strobes: 1 }],
  ["six in their lanes before their address", `${beats(2, 12, 3, 12, 3, 12)} | ${AW} awaddr=1 awsize=1 awlen=5`],
  [
    "a fixed burst that strobes below its address, before it",
    `${beats(2, 1)} | ${AW} awaddr=1 awsize=1 awlen=1 awburst=0`,
    { w_strobes: 1 },
  ],
  ["an unaligned start", `${AW} awaddr=1 awlen=1 | ${beats(14, 15)}`],
  ["a strobe below it", `${AW} awaddr=1 awlen=1 | ${beats(15, 15)}`, { w_strobes: 1 }],
  ["a wrap within the bus", `${AW} awaddr=3 awsize=0 awlen=1 awburst=2 | ${beats(8, 4)}`],
  ["a fixed burst whose lanes move", `${AW} awsize=1 awlen=1 awburst=0 | ${beats(3, 12)}`, { w_strobes: 1 }],
  [
    "idle read lanes that change",
    `${AR} araddr=1 arsize=0 arlen=2 | ${stalled(0, 0xffff00ff)} | ${stalled(0, 0xff00ffff)}`,
  ],
  ["a lane in use that changes", `${AR} araddr=1 arsize=0 arlen=2 | ${R} | ${stalled(0, 0x10000)}`, { r_holds: 1 }],
  [
    "a lane that changes after another ID cut in",
    `${AR} arsize=1 arlen=2 | ${AR} arid=1 | ${R} | ${R} rid=1 rlast | ${stalled(0, 0x10000)}`,
    { r_holds: 1 },
  ],
  ["VALID at the first edge of a reset", `arvalid | rst arvalid | rst | | ${AR}`],
  ["VALID through a reset", `arvalid | rst arvalid | rst arvalid | rst arvalid | | ${AR}`, { reset_idle: 2 }],
]);

const BARE = `${LITE.replaceAll(":8", ":32")} awid:2 awlen:8 arid:2 arlen:8 wdata:64 rdata:64`;

cases("axi4", BARE, [
  ["bursts with no WLAST", `${AW} awlen=1 | ${AW} ${W} | ${W} | ${W} ${B} | ${B}`],
  ["data for two of them before either address", `${W} | ${W} | ${W} | ${AW} awlen=1 | ${AW} ${B} | ${B}`],
  ["a response before the last beat", `${AW} awlen=1 | ${W} | ${B}`, { b_after_write: 1 }],
  ["a second response", `${AW} awlen=1 ${W} | ${W} | ${B} | ${B}`, { b_after_write: 1 }],
  ["reads with no RLAST, and no RID for their ARID", `${AR} arid=1 arlen=1 | ${AR} arid=2 | ${R} | ${R} | ${R}`],
  ["a beat too many", `${AR} arlen=1 | ${R} | ${R} | ${R}`, { r_after_address: 1 }],
  ["beats as wide as the bus that end at 4 KB", `${AR} araddr=0xff0 arlen=1`],
  ["one more of them", `${AW} awaddr=0xff0 awlen=2`, { aw_burst: 1 }],
]);

cases("axi4", `${BARE} wlast=z rlast=z awsize:3=z awburst:2=z`, [
  ["LASTs, a size and a type that float", `${AW} awlen=1 ${W} ${AR} arlen=1 | ${W} ${R} | ${B} ${R}`],
  ["a beat too many there", `${AR} arlen=1 | ${R} | ${R} | ${R}`, { r_after_address: 1 }],
]);

cases("axi4", "arvalid arready araddr:30@2 arlen:8 arsize:3=2 arburst:2=1 rvalid rready rlast rdata:32", [
  ["a word address that ends at 4 KB", `${AR} araddr=0x3fe arlen=1 | ${AR} araddr=1 arlen=1 arburst=2`],
  ["one that ends past it", `${AR} araddr=0x3ff arlen=1`, { ar_burst: 1 }],
  ["the reserved type with a word address", `${AR} arburst=3`, { ar_burst: 1 }],
]);

cases("axi4", `${AXI} bid:2 rid:2 awqos:4 arqos:4`, [
  ["IDs that float behind registers", `${AR} arid=z ${AW} awid=z ${W} wlast | ${R} rlast rid=z ${B} bid=z`],
  ["an attribute that floats behind a register", `${AR} arqos=z | ${AR} arqos=z`],
  ["one that floats after a transfer used it", `${AR} | ${AR} arqos=z`, { manager_known: 1 }],
]);

const AXI3 = `${AXI.replaceAll("len:8", "len:4").replaceAll("lock", "lock:2")} wid:2 wstrb:4 bid:2 bresp:2`;
const TWO = `${AW} awid=1 awlen=1 | ${AW} awid=2 awlen=2`;
const MIXED = `${W} wid=1 | ${W} wid=2 | ${W} wid=2 | ${W} wid=2 wlast | ${W} wid=1 wlast`;

cases("axi4", AXI3, [
  ["AXI3's interleaved writes", `${TWO} | ${MIXED} | ${B} bid=2 | ${B} bid=1`],
  ["the same before their addresses", `${MIXED} | ${TWO} | ${B} bid=2 | ${B} bid=1`],
  [
    "a response before the address is taken",
    `awvalid awid=1 ${W} wid=1 wlast | awvalid awid=1 ${B} bid=1 | ${AW} awid=1`,
  ],
  ["an interleaved burst that is short", `${TWO} | ${W} wid=1 | ${W} wid=2 | ${W} wid=2 wlast`, { w_last: 1 }],
  ["an address that is longer than its data", `${W} wid=1 wlast | ${AW} awid=1 awlen=1`, { w_last: 1 }],
  ["a response to the burst that has not ended", `${TWO} | ${W} wid=1 | ${B} bid=1`, { b_after_write: 1 }],
  ["a WID that changes in a wait", `${TWO} | wvalid wid=1 | ${W} wid=2`, { w_holds: 1 }],
  ["a stray strobe there", `${AW} awid=1 awlen=1 awsize=0 | ${W} wid=1 | ${W} wid=1 wlast wstrb=1`, { w_strobes: 1 }],
  ["a locked access of any length", `${AR} arlock=2 arlen=2`],
  ["the reserved lock", `${AR} arlock=3`, { ar_attributes: 1 }],
]);

cases("axi4", `${AXI} wid:2 bid:2`, [
  ["a WID that AXI4 ties off", `${AW} awid=1 ${W} wlast | ${B} bid=1`],
  ["a response before the address there", `awvalid ${W} wlast | awvalid ${B}`, { b_after_write: 1 }],
]);

const atomic = (operation, rest = "") => `${AW} awid=3 awatop=${operation} ${rest}`;

cases("axi4", `${AXI} awatop:6 wstrb:4 bid:2 rid:2`, [
  ["an AtomicLoad beside a read", `${atomic(0x20)} ${AR} ${W} wlast | ${R} rid=3 rlast | ${R} rlast ${B} bid=3`],
  ["an AtomicSwap of two beats", `${atomic(0x30, "awlen=1")} | ${beats(15, 15)} | ${R} rid=3 | ${R} rid=3 rlast`],
  ["an AtomicCompare, which returns half", `${atomic(0x31, "awlen=1")} | ${beats(15, 15)} | ${R} rid=3 rlast`],
  ["one that wraps in a beat", `${atomic(0x31, "awaddr=2 awburst=2")} | ${beats(15)} | ${R} rid=3 rlast`],
  ["read data for an AtomicStore", `${atomic(0x10)} ${W} wlast | ${R} rid=3 rlast`, { r_after_address: 1 }],
  ["an AtomicLoad answered twice", `${atomic(0x20)} | ${R} rid=3 rlast | ${R} rid=3 rlast`, { r_after_address: 1 }],
  ["one that is never answered", `${atomic(0x20)} ${W} wlast | ${B} bid=3 | | | `, { r_comes: 1 }, { MAX_WAIT: "3" }],
]);

test("more reads under way than there is room for is never a pass, and OUTSTANDING makes room", async () => {
  const rows = [...Array(100).fill(AR), ...Array(100).fill(`${R} rlast`)];
  expect((await checkRows("axi4", AXI, [rows])).verdict).toBe("error");
  expect((await checkRows("axi4", AXI, [rows], { OUTSTANDING: "100" })).verdict).toBe("pass");
});
