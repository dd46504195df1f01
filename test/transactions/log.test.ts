// What each bundled protocol, and one of a user's own, makes of its transfers; and the log's selections and forms.
import { appendFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadProtocol, PROTOCOL_NAMES, resolveProtocol } from "../../src/bind/index.js";
import { sampledIn } from "../../src/diagram/index.js";
import { dumpStatistics, logDump, logDumpAsCsv } from "../../src/transactions/index.js";
import {
  APB,
  AXI,
  apbRead,
  apbWrite,
  ar,
  aw,
  b,
  beat,
  dumpOf,
  linesOf,
  prefixed,
  r,
  recordsOf,
  saved,
  w,
} from "./dumps.js";

test.each(PROTOCOL_NAMES)("%s declares transactions, in its own roles", (name) => {
  const { transactions } = loadProtocol(name, { BIT: "1us", MODE: "0", READ_LATENCY: "1" });
  const roles = Object.values(resolveProtocol(name).parties).flat();
  const values = transactions.flatMap(sampledIn);
  expect(values.length).toBeGreaterThan(0);
  const named = values.flatMap(({ signals, ambient }) => [...signals.keys()].filter((each) => !ambient.has(each)));
  expect(named.filter((signal) => !roles.includes(signal))).toEqual([]);
});

describe("AXI4", () => {
  test("bursts give the address of each beat", async () => {
    const read = (request) => [ar({ len: 3, ...request }), ...[0, 0, 0, 1].map((last) => r({ last }))];
    const cycles = [
      ...read({ addr: 0x13 }),
      ...read({ addr: 0x18, burst: 2 }),
      ...read({ addr: 0x20, burst: 0 }),
      ...read({ addr: 0x31, size: 0 }),
    ];
    const records = await recordsOf(dumpOf(AXI, cycles));
    expect(records.map(({ addresses }) => addresses.map(Number))).toEqual([
      [0x13, 0x14, 0x18, 0x1c],
      [0x18, 0x1c, 0x10, 0x14],
      [0x20, 0x20, 0x20, 0x20],
      [0x31, 0x32, 0x33, 0x34],
    ]);
  });

  test("IDs match interleaved responses, and equal IDs keep their order", async () => {
    const requests = [ar({ id: 1, addr: 0x10, len: 1 }), ar({ id: 2, addr: 0x20 }), ar({ id: 1, addr: 0x30 })];
    const answers = [
      r({ id: 1, data: 1, last: 0 }),
      r({ id: 2, data: 2, resp: 3 }),
      r({ id: 1, data: 3 }),
      r({ id: 1, data: 4 }),
    ];
    expect(await recordsOf(dumpOf(AXI, [...requests, ...answers]))).toMatchObject([
      { address: "0x00000020", id: "0x2", data: ["0x00000002"], response: "DECERR", start: "40", end: "70", cycles: 3 },
      { address: "0x00000010", data: ["0x00000001", "0x00000003"], response: "OKAY" },
      { address: "0x00000030", data: ["0x00000004"] },
    ]);
  });

  test("a write begins with its first offer, of address or data", async () => {
    const data = [w({ data: 1, last: 0, ready: 0 }), w({ data: 1, last: 0 }), w({ data: 2, strb: 3 }), w({ data: 3 })];
    expect(
      await recordsOf(dumpOf(AXI, [...data, aw({ addr: 8, len: 1 }), aw({ addr: 0x40 }), b(), b({ resp: 2 })])),
    ).toMatchObject([
      { kind: "write", start: "30", end: "90", beats: 2, data: ["0x00000001", "0x00000002"], strobes: ["0xf", "0x3"] },
      { start: "60", data: ["0x00000003"], response: "SLVERR" },
    ]);
  });

  test("AXI3 pairs interleaved write data by WID", async () => {
    const data = [w({ id: 2, data: 5 }), w({ id: 1, data: 6, last: 0 }), w({ id: 1, data: 7 })];
    const cycles = [aw({ id: 1, len: 1 }), aw({ id: 2, addr: 16 }), ...data, b({ id: 1 }), b({ id: 2 })];
    const records = await recordsOf(dumpOf({ ...AXI, wid: 4, awlen: 4, arlen: 4 }, cycles));
    expect(records.map(({ data }) => data.map(Number))).toEqual([[6, 7], [5]]);
  });

  test("a reset aborts what is under way, and what never ends comes last", async () => {
    const records = await recordsOf(
      dumpOf(AXI, [ar({ addr: 4 }), { rst: 1 }, {}, ar({ addr: 8, len: 2 }), r({ last: 0 })]),
    );
    expect(records).toMatchObject([
      { aborted: true, end: "40" },
      { beats: 3, data: ["0x00000000"] },
    ]);
    expect(records[1].end).toBeUndefined();
  });

  test("an address declared [31:2] counts bytes, and one of 64 bits stays whole", async () => {
    const [short] = await recordsOf(dumpOf({ ...AXI, araddr: "31:2" }, [ar({ addr: 5 }), r()]));
    const [long] = await recordsOf(
      dumpOf({ ...AXI, araddr: 64 }, [ar({ addr: 0xfedcba9876543210n }), r({ data: "1x0000" })]),
    );
    expect([short.address, long.address, long.data[0]]).toEqual(["0x00000014", "0xfedcba9876543210", "0x000000x0"]);
  });
});

const WRITE = { kind: "write", address: "0x04", data: ["0x11"] };
const READ = { kind: "read", address: "0x08", data: ["0x22"] };
const WISHBONE = { cyc: 1, stb: 1, we: 1, adr: 8, dat_w: 8, dat_r: 8, ack: 1, err: 1 };
const ASK = { cyc: 1, stb: 1 };

test.each([
  [
    "axi4-lite",
    {
      awvalid: 1,
      awready: 1,
      awaddr: 8,
      wvalid: 1,
      wready: 1,
      wdata: 8,
      bvalid: 1,
      bready: 1,
      arvalid: 1,
      arready: 1,
      araddr: 8,
      rvalid: 1,
      rready: 1,
      rdata: 8,
    },
    [
      { awvalid: 1, awready: 1, awaddr: 4, wvalid: 1, wready: 1, wdata: 0x11 },
      { bvalid: 1, bready: 1, arvalid: 1, arready: 1, araddr: 8 },
      { rvalid: 1, rready: 1, rdata: 0x22 },
    ],
    [WRITE, READ],
  ],
  [
    "apb",
    { ...APB, paddr: 8, pwdata: 8, prdata: 8, pstrb: 1 },
    [...apbWrite(4, 0x11, { pstrb: 1, waits: 2 }), ...apbRead(8, 0x22, { pslverr: 1 })],
    [
      { ...WRITE, cycles: 3 },
      { ...READ, response: "SLVERR" },
    ],
  ],
  [
    "ahb-lite",
    { htrans: 2, haddr: 8, hwrite: 1, hwdata: 8, hrdata: 8, hready: 1 },
    [
      { htrans: 2, haddr: 4, hwrite: 1, hready: 1 },
      { htrans: 2, haddr: 8, hwdata: 0x11 },
      { htrans: 2, haddr: 8, hwdata: 0x11, hready: 1 },
      { hrdata: 0x22, hready: 1 },
    ],
    [
      { ...WRITE, cycles: 2 },
      { ...READ, cycles: 1 },
    ],
  ],
  [
    "wishbone",
    WISHBONE,
    [
      { ...ASK, we: 1, adr: 4, dat_w: 0x11, ack: 1 },
      { ...ASK, adr: 8 },
      { ...ASK, adr: 8, dat_r: 0x22, err: 1 },
    ],
    [
      { ...WRITE, response: "ACK" },
      { ...READ, response: "ERR", cycles: 1 },
    ],
  ],
  [
    "wishbone-pipelined",
    { ...WISHBONE, stall: 1 },
    [
      { ...ASK, we: 1, adr: 4, dat_w: 0x11 },
      { ...ASK, adr: 8 },
      { ...ASK, adr: 12, ack: 1 },
      { cyc: 1, ack: 1, dat_r: 0x22 },
      {},
    ],
    [WRITE, READ, { address: "0x0c", aborted: true }],
  ],
  [
    "obi",
    { req: 1, gnt: 1, addr: 8, we: 1, wdata: 8, rvalid: 1, rdata: 8 },
    [
      { req: 1, gnt: 1, addr: 4, we: 1, wdata: 0x11 },
      { req: 1, gnt: 1, addr: 8, rvalid: 1, rdata: 9 },
      { rvalid: 1, rdata: 0x22 },
    ],
    [WRITE, READ],
  ],
  [
    "avalon-mm",
    { read: 1, write: 1, address: 8, writedata: 8, readdata: 8, waitrequest: 1, readdatavalid: 1, burstcount: 3 },
    [
      { write: 1, address: 4, writedata: 0x11, burstcount: 2 },
      { write: 1, writedata: 0x12, waitrequest: 1 },
      { write: 1, writedata: 0x12 },
      { read: 1, address: 8, burstcount: 1 },
      { readdatavalid: 1, readdata: 0x22 },
    ],
    [{ ...WRITE, data: ["0x11", "0x12"], addresses: ["0x04", "0x05"] }, READ],
  ],
  [
    "tilelink-ul",
    { a_valid: 1, a_opcode: 3, a_source: 2, a_address: 8, a_data: 8, d_valid: 1, d_opcode: 3, d_source: 2, d_data: 8 },
    [
      { a_valid: 1, a_opcode: 4, a_source: 1, a_address: 8 },
      { a_valid: 1, a_source: 2, a_address: 4, a_data: 0x11 },
      { d_valid: 1, d_source: 2 },
      { d_valid: 1, d_opcode: 1, d_source: 1, d_data: 0x22 },
    ],
    [
      { ...WRITE, id: "0x2" },
      { ...READ, id: "0x1" },
    ],
  ],
  [
    "axi-stream",
    { tvalid: 1, tready: 1, tdata: 8, tlast: 1, tid: 2, tuser: 1 },
    [beat({ data: 1, id: 1, user: 1 }), beat({ data: 2, id: 2, last: 1 }), beat({ data: 3, id: 1, last: 1 })],
    [
      { kind: "frame", id: "0x2", data: ["0x02"] },
      { id: "0x1", data: ["0x01", "0x03"], fields: { user: "0x1 0x0" } },
    ],
  ],
  [
    "valid-ready",
    { valid: 1, ready: 1, data: 8 },
    [
      { valid: 1, data: 7 },
      { valid: 1, ready: 1, data: 7 },
      { valid: 1, ready: 1, data: 7 },
    ],
    [{ data: ["0x07"], cycles: 1 }, { cycles: 0 }],
  ],
  [
    "handshake",
    { req: 1, ack: 1, data: 8 },
    [{ req: 1, data: 7 }, { req: 1, ack: 1, data: 7 }, { req: 1, ack: 1 }, { ack: 1 }],
    [{ data: ["0x07"], cycles: 1 }],
  ],
  [
    "axi-low-power",
    { csysreq: 1, csysack: 1 },
    [{ csysreq: 1 }, { csysreq: 1, csysack: 1 }, { csysack: 1 }],
    [{ fields: { csysreq: "0x1" }, cycles: 1 }, { fields: { csysreq: "0x0" } }],
  ],
])("%s", async (protocol, widths, cycles, expected) => {
  expect(await recordsOf(dumpOf(widths, cycles), { protocols: [protocol] })).toMatchObject(expected);
});

const bitsOf = (value, count) => [...value.toString(2).padStart(count, "0")].map(Number);

test("i2c gives each message with its address, direction and acknowledge", async () => {
  const start = [{ sda: 1 }, { scl: 1 }, { sda: 0 }, { scl: 0 }];
  const byte = (value, nack = 0) => [...bitsOf(value, 8), nack].flatMap((sda) => [{ sda }, { scl: 1 }, { scl: 0 }]);
  const stop = [{ sda: 0 }, { scl: 1 }, { sda: 1 }];
  const changes = [
    { scl: 1, sda: 1 },
    ...start,
    ...byte(0xa0),
    ...byte(7),
    ...start,
    ...byte(0xa1),
    ...byte(0x5c),
    ...byte(0xc3, 1),
    ...stop,
    ...start,
    ...byte(0x20, 1),
    ...stop,
  ];
  expect(await recordsOf(linesOf(["scl", "sda"], changes))).toMatchObject([
    { kind: "write", address: "0x50", data: ["0x07"], response: "ACK" },
    { kind: "read", address: "0x50", data: ["0x5c", "0xc3"], response: "ACK" },
    { address: "0x10", beats: 0, response: "NACK" },
  ]);
});

test.each([0, 1, 2, 3])("spi in mode %i gives both lines' bytes, told the mode or not", async (mode) => {
  const [idle, late] = [mode >> 1, mode & 1];
  const bits = bitsOf(0xa5c, 12).flatMap((mosi) => {
    const data = { mosi, miso: 1 - mosi };
    return late ? [{ sclk: 1 - idle, ...data }, { sclk: idle }] : [{ sclk: idle, ...data }, { sclk: 1 - idle }];
  });
  const dump = linesOf(
    ["cs_n", "sclk", "mosi", "miso"],
    [{ cs_n: 1, sclk: idle, mosi: 0, miso: 0 }, {}, { cs_n: 0 }, ...bits, { sclk: idle, cs_n: 1 }],
  );
  for (const params of [{}, { MODE: String(mode) }]) {
    expect(await recordsOf(dump, { params })).toMatchObject([
      { data: ["0xa5", "0x0c"], fields: { miso: "0x5a 0x03", last_bits: "0x4" } },
    ]);
  }
});

test("uart gives each word, and marks a low stop bit", async () => {
  const word = (value, stop) => [0, ...bitsOf(value, 8).reverse(), stop, 1];
  const dump = linesOf(
    ["uart_tx"],
    [1, ...word(0x4b, 1), ...word(1, 0), ...word(0xff, 1)].map((uart_tx) => ({ uart_tx })),
  );
  expect(await recordsOf(dump, { params: { BIT: "10ns" } })).toMatchObject([
    { data: ["0x4b"], response: "OKAY", start: "10", end: "105" },
    { data: ["0x01"], response: "FRAMING" },
    { data: ["0xff"] },
  ]);
});

test("a protocol of the user's own gets transactions from its file", async () => {
  const protocol = saved(
    `protocol mail {
      party sender : post tag put where what
      party office : reply ticket found
      needs post reply
    }
    clock posedge clk
    transaction letter {
      request post : id = tag, write = put, address = where, wdata = what
      response reply : id = ticket, rdata = found
    }
    diagram steady { when post; always known(where) }`,
    "mail.rtd",
  );
  const widths = prefixed("m_", { post: 1, tag: 2, put: 1, where: 8, what: 8, reply: 1, ticket: 2, found: 8 });
  const cycles = [
    { post: 1, tag: 1, where: 8 },
    { post: 1, tag: 2, put: 1, where: 4, what: 0x11 },
    { reply: 1, ticket: 2 },
    { reply: 1, ticket: 1, found: 0x22 },
  ];
  const dump = dumpOf(
    widths,
    cycles.map((cycle) => prefixed("m_", cycle)),
  );
  expect(await recordsOf(dump, { protocols: [protocol] })).toMatchObject([WRITE, READ]);
});

describe("selection", () => {
  const both = (cycle) => ({ ...prefixed("left_", cycle), ...prefixed("right_", { ...cycle, paddr: 0 }) });
  const dump = () =>
    dumpOf({ ...prefixed("left_", APB), ...prefixed("right_", APB) }, [
      ...[4, 8, 12].flatMap((address) => apbWrite(address, 1)).map(both),
      ...apbRead(4, 1).map((cycle) => prefixed("left_", cycle)),
    ]);

  test("by a unique part of a name, and by the time of the start", async () => {
    const records = await recordsOf(dump(), { buses: ["lef"], from: "50ns", to: "70" });
    expect(records.map(({ bus, address }) => `${bus} ${address}`)).toEqual(["tb.left_* 0x008", "tb.left_* 0x00c"]);
  });

  test("two buses that share a handshake and differ in their payload are both listed", async () => {
    expect(await recordsOf(dump())).toHaveLength(7);
  });

  test.each([
    [{ buses: ["t_"] }, /2 buses; choose from tb.left_\*, tb.right_\*/],
    [{ buses: ["middle"] }, /no bus has "middle" in its name; choose from tb.left_/],
    [{ from: "soon" }, /"soon" is no time/],
    [{ from: "2us", to: "1us" }, /1us is before 2us/],
  ])("refuses %j", (options, message) => expect(recordsOf(dump(), options)).rejects.toThrow(message));
});

test("CSV holds what the records do, and a name stays text in a spreadsheet", async () => {
  const cycles = [
    aw({ addr: 8, len: 1, id: 3 }),
    w({ data: 0xdeadbeef, last: 0 }),
    w({ data: 2, strb: 1 }),
    b({ id: 3 }),
    ar({}),
  ];
  const chunks = [];
  await logDumpAsCsv(dumpOf({ ...AXI, awprot: 3 }, cycles, { top: '=cmd,"x"' }), {}, (bytes) =>
    chunks.push(Buffer.from(bytes)),
  );
  expect(Buffer.concat(chunks).toString().split("\n")).toEqual([
    "bus,kind,timescale,start,end,cycles,address,id,beats,addresses,data,strobes,response,fields,outcome",
    `"'=cmd,""x"".*",write,1 ns,30,60,3,0x00000008,0x3,2,0x00000008 0x0000000c,0xdeadbeef 0x00000002,0xf 0x1,OKAY,prot=0x0,complete`,
    `"'=cmd,""x"".*",read,1 ns,70,,,0x00000000,0x0,1,,,,,,unfinished`,
    "",
  ]);
});

test("statistics give counts, latencies, throughput and who stalled", async () => {
  const waits = [...Array(97).fill(0), 2, 5, 9];
  const cycles = [
    ...waits.flatMap((count) => apbWrite(0, 0, { waits: count, pstrb: 3 })),
    ...apbRead(0, 0, { pslverr: 1 }),
  ];
  const [bus] = (await dumpStatistics(dumpOf(APB, cycles))).statistics;
  expect(bus.kinds).toMatchObject([
    { kind: "write", count: 100, bytes: 200, latency: { least: 1, median: 1, p99: 6, most: 10 } },
    { kind: "read", count: 1, failed: 1, bytes: 4 },
  ]);
  expect(bus.stalls).toEqual([
    { party: "subordinate", transfer: "transfer response", stalls: 3, cycles: 16, longest: 9 },
  ]);
  expect(bus.span.cycles).toBe(cycles.length);
  expect(bus.bytesPerSecond).toBeCloseTo(204 / (cycles.length * 10e-9), 0);
});

test("a bus with too much under way is given up, with the cause", async () => {
  const dump = dumpOf({ arvalid: 1, arready: 1, rvalid: 1, rready: 1 }, []);
  const edges = Array.from({ length: 17_000 }, (_, index) => `#${10 * index + 105}\n0v0\n#${10 * index + 110}\n1v0\n`);
  appendFileSync(dump, `#100\n1v2\n1v3\n${edges.join("")}`);
  const { problems } = await logDump(dump, {}, () => {});
  expect(problems).toEqual([expect.stringMatching(/more than 16384 transactions are under way/)]);
});
