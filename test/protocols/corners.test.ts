// Legal traffic at the edge of each rule, and the least change that breaks it, for every protocol but AXI.
import { cases } from "./rows.js";

cases("apb", "psel:2 penable pwrite paddr:8 pwdata:16 pstrb:2 pready", [
  ["another subordinate's transfer", "paddr=x | penable paddr=x pready=x | psel | psel penable pready"],
  ["a dump that ends in a wait state", "psel | psel penable"],
  ["a reset in a transfer", "psel | psel penable | rst psel penable | | psel | psel penable pready"],
  ["write data that changes in a read", "psel pwdata=1 | psel penable pready pwdata=2"],
  [
    "a byte without a strobe that changes",
    "psel pwrite pstrb=1 pwdata=0x111 | psel penable pready pwrite pstrb=1 pwdata=0x211",
  ],
  [
    "a strobed byte that changes",
    "psel pwrite pstrb=2 pwdata=0x111 | psel penable pready pwrite pstrb=2 pwdata=0x211",
    { transfer: 1 },
  ],
  ["a select that moves to another subordinate", "psel=1 | psel=2 penable pready", { transfer: 1 }],
  ["a strobe that rises late in a read", "psel | psel penable | psel penable pready pstrb=1", { read_strobes: 1 }],
  ["two setup cycles", "psel | psel | psel penable pready", { transfer: 1 }],
  ["a transfer that is given up", "psel | psel penable | ", { transfer: 1 }],
  ["no setup cycle between transfers", "psel | psel penable pready | psel penable pready", { setup_first: 1 }],
  ["no wait state with MAX_WAIT=0", "psel | psel penable pready", {}, { MAX_WAIT: "0" }],
  ["MAX_WAIT wait states", "psel | psel penable | psel penable pready", {}, { MAX_WAIT: "1" }],
  ["one more", "psel | psel penable | psel penable | psel penable pready", { completes: 1 }, { MAX_WAIT: "1" }],
  ["one subordinate after the other", "psel=1 | psel=1 penable pready | psel=2 | psel=2 penable pready"],
  ["two selects at once", "psel=3 | psel=3 penable pready", { one_select: 2 }],
]);

cases("apb", "psel penable pready pwrite pnse pauser:2 pwuser:2 pwakeup", [
  ["PWAKEUP before a transfer, and without one", "pwakeup | | pwakeup | psel pwakeup | psel penable pready pwakeup | "],
  ["PWAKEUP that falls before PREADY", "psel pwakeup | psel penable pready", { wakeup_holds: 1 }],
  ["a PAUSER that changes", "psel | psel penable pready pauser=1", { transfer: 1 }],
  ["a PWUSER that changes in a read", "psel | psel penable pready pwuser=1"],
  ["a PWUSER that changes in a write", "psel pwrite | psel penable pready pwrite pwuser=1", { transfer: 1 }],
]);

cases("apb", "psel penable paddr:8 pwrite pprot:3=z pstrb:4=z pwdata:32 pslverr=z", [
  ["no PREADY, and signals that nothing drives", "psel pwrite | psel penable pwrite"],
  ["data that changes with no PSTRB", "psel pwrite | psel penable pwrite pwdata=1", { transfer: 1 }],
]);

const AHB = "htrans:2 haddr:16 hsize:3=2 hburst:3 hwrite hwdata:32 hrdata:32 hresp hready=1";
const INCR4 = "htrans=2 hburst=3 | htrans=3 hburst=3 haddr=4";

cases("ahb-lite", AHB, [
  [
    "a wrapping burst with a BUSY",
    "htrans=2 hburst=2 haddr=0x38 | htrans=3 hburst=2 haddr=0x3c | htrans=1 hburst=2 haddr=0x30 |" +
      "htrans=3 hburst=2 haddr=0x30 | htrans=3 hburst=2 haddr=0x34 | ",
  ],
  ["IDLE that becomes NONSEQ in a wait", "htrans=2 | hready=0 haddr=7 | hready=0 htrans=2 haddr=8 | htrans=2 haddr=8"],
  [
    "an open burst that ends in a waited BUSY",
    "htrans=2 hburst=1 | htrans=1 hburst=1 haddr=4 hready=0 | htrans=2 haddr=0x40 hready=0 | htrans=2 haddr=0x40",
  ],
  ["an open burst whose last BUSY is past 1 KB", "htrans=2 hburst=1 haddr=0x3fc | htrans=1 hburst=1 haddr=0x400 | "],
  ["a burst cancelled by an ERROR", `${INCR4} hready=0 hresp | hresp | `],
  [
    "a burst that goes on after an ERROR",
    `${INCR4} hready=0 hresp | htrans=3 hburst=3 haddr=4 hresp | htrans=3 hburst=3 haddr=8`,
  ],
  ["inactive bytes that change", "htrans=2 hwrite hsize=0 haddr=1 | hready=0 hwdata=0x1234 | hwdata=0xff12ff"],
  [
    "an active byte that changes",
    "htrans=2 hwrite hsize=0 haddr=1 | hready=0 hwdata=0x1234 | hwdata=0x1334",
    { hwdata_holds: 1 },
  ],
  ["a manager that ends a burst early", `${INCR4} | `, { burst_length: 1 }],
  [
    "a fifth beat of four",
    `${INCR4} | htrans=3 hburst=3 haddr=8 | htrans=3 hburst=3 haddr=12 | htrans=3 hburst=3 haddr=16`,
    { seq_in_burst: 1 },
  ],
  ["BUSY after a SINGLE", "htrans=2 | htrans=1 haddr=4", { seq_in_burst: 1 }],
  [
    "a wrapping burst that does not wrap",
    "htrans=2 hburst=2 haddr=12 | htrans=3 hburst=2 haddr=16",
    { burst_address: 1 },
  ],
  ["a burst that changes direction", `${INCR4} hwrite`, { burst_address: 1 }],
  ["an ERROR of one cycle", "htrans=2 | hresp | ", { error_response: 1 }],
  ["an ERROR that turns OKAY", "htrans=2 | hresp hready=0 | ", { error_response: 1 }],
]);

cases("ahb-lite", `${AHB} hsel=1 hreadyout=1`, [
  ["an interconnect that ends a burst early", `${INCR4} | `],
  ["a transfer cancelled by another subordinate's ERROR", "hsel=0 htrans=2 | htrans=2 hready=0 | | htrans=2"],
  ["any outputs while another is selected", "hsel=0 htrans=2 | hsel=0 htrans=3 hreadyout=0 hresp=x | htrans=2"],
  ["HSEL tied high while another waits", "| hready=0 | htrans=2 | "],
]);

cases("ahb-lite", "htrans:2 haddr:4 hsize:3=2 hburst:3 hsel=1 hreadyout=1", [
  ["a burst that runs off a narrow address", "htrans=2 hburst=1 haddr=12 | htrans=3 hburst=1 haddr=0 | "],
  ["a wait after IDLE, with only HREADYOUT", "htrans=2 | | hreadyout=0 | ", { idle_okay: 1 }],
]);

cases("ahb-lite", "htrans:2 haddr:10@2 hsize:3=2 hburst:3 hready=1", [
  ["a port with no byte address", "htrans=2 hburst=1 haddr=1 | htrans=3 hburst=1 haddr=2 | "],
]);

cases("ahb-lite", "htrans:2 haddr:10@2 hwrite=1 hwdata:32 hready=1", [
  ["a burst with no HBURST or HSIZE", "htrans=2 | htrans=3 haddr=1 | "],
  ["SEQ after IDLE with no HBURST", "htrans=2 | | htrans=3 | ", { seq_in_burst: 1 }],
  ["a top byte that changes with no HSIZE", "htrans=2 | hready=0 | hwdata=0x1000000", { hwdata_holds: 1 }],
]);

cases("ahb-lite", `${AHB} hexcl hexokay hnonsec hwstrb:4=15`, [
  ["an exclusive transfer that succeeds", "htrans=2 hexcl | hready=0 | hexokay"],
  ["an exclusive burst", "htrans=2 hexcl hburst=1 | htrans=3 hexcl hburst=1 haddr=4 | ", { exclusive_single: 1 }],
  ["HEXOKAY for a normal transfer", "htrans=2 | hexokay", { exokay_asked: 1 }],
  ["HEXOKAY in a wait state", "htrans=2 hexcl | hready=0 hexokay | ", { exokay_asked: 1 }],
  ["HNONSEC that changes in a wait", "htrans=2 | htrans=2 hready=0 | htrans=2 hnonsec | ", { address_holds: 1 }],
  ["a byte without a strobe that changes", "htrans=2 hwrite | hready=0 hwstrb=2 | hwstrb=2 hwdata=1"],
  ["strobes that change", "htrans=2 hwrite | hready=0 hwstrb=2 | hwstrb=3", { hwdata_holds: 1 }],
]);

const burst = (tags, addresses) =>
  addresses.map((adr, beat) => `cyc stb ack ${tags} adr=${adr} cti=${beat + 1 < addresses.length ? 2 : 7}`).join("|");

cases("wishbone", "cyc stb we adr:8 sel:4 dat_w:32 dat_r:32 ack err cti:3 bte:2", [
  ["another subordinate's cycle", "cyc adr=x | cyc adr=x | cyc stb ack"],
  ["STB sent to all, if told so", "stb | cyc stb ack", {}, { SHARED_STB: "1" }],
  ["bursts over word addresses", `${burst("", [6, 7, 8])} | ${burst("bte=1", [6, 7, 4, 5])}`],
  ["bursts over byte addresses", `${burst("", [8, 12, 16])} | ${burst("bte=1", [8, 12, 0, 4])}`],
  ["a wrap that moves on after a lap", burst("bte=1", [1, 2, 3, 0, 5, 6, 7, 4])],
  ["a wrap that moves on too soon", burst("bte=1", [2, 3, 4]), { burst_address: 1 }],
  ["ACK ahead of STB in a burst", "cyc stb ack cti=1 | cyc ack | cyc stb ack cti=7"],
  ["a burst that an ERR ends", "cyc stb ack cti=1 | cyc stb err cti=1 | "],
  ["a burst that just stops", "cyc stb ack cti=1 | ", { burst_ends: 1 }],
  ["an ACK that outlasts its request", "cyc stb | cyc stb ack | ack | ", { answer_in_request: 1 }],
  ["a request that is withdrawn", "cyc stb | ", { request_holds: 1 }],
  ["a burst that steps by words, then by bytes", burst("", [0, 1, 5, 6]), { burst_address: 1 }],
  ["a burst that steps by bytes, then by words", burst("", [0, 4, 5]), { burst_address: 1 }],
  ["ACK that is held from some time after the reset", "| | ack | cyc stb ack | ack | cyc stb ack | ack"],
  ["a stray ACK before any request", "ack | | cyc stb | cyc stb ack", { answer_in_request: 1 }],
  ["ACK that sticks after a wait state", "cyc stb | cyc stb ack | ack | ack", { answer_in_request: 2 }],
  ["CYC at the first edge of a reset", "cyc stb | rst cyc stb | rst | | cyc stb ack"],
  ["STB alone in a reset", "rst | rst stb | | cyc stb ack", { reset_idle: 1 }],
  ["CYC at the second", "cyc stb | rst cyc stb | rst cyc stb | rst | | cyc stb ack", { reset_idle: 1 }],
]);

cases("wishbone", "cyc stb adr:8 ack=1", [["ACK tied high", "cyc stb | | cyc | cyc stb"]]);

cases("wishbone-pipelined", "cyc stb adr:8 ack err stall", [
  ["an answer in the cycle of its request", "cyc stb ack | cyc stb | cyc stb ack | cyc ack"],
  ["an abandoned cycle, with its answer on the way", "cyc stb | ack | "],
  ["a stalled request that is abandoned as its answer comes", "cyc stb stall | ack | "],
  ["an answer a cycle later", "cyc stb stall | | ack", { answer_after_request: 1 }],
  ["an abandoned cycle, if told so", "cyc stb | ", { cycle_holds: 1 }, { NO_ABORTS: "1" }],
  ["one that a proof would not assume", "cyc stb | ", { cycle_completes: 1 }, { FAIR: "1" }],
  ["an answer carried into the next cycle", "cyc stb | | cyc ack", { answer_after_request: 1 }],
  ["an answer to a stalled request", "cyc stb stall ack | cyc stb | cyc ack", { answer_after_request: 1 }],
]);

cases("handshake", "req ack", [
  ["a responder that follows within the cycle", "req ack | | req | req ack | ack | "],
  ["req that falls as ack rises", "req | req ack | ack | | req | ack | ", { req_holds: 1 }],
]);

// A row lasts 10 ns. Each I2C bit is three rows, and SDA changes as SCL falls.
const bits = (text) => [...text].map((bit) => `scl=0 sda=${bit} | sda=${bit} | sda=${bit}`).join("|");
const STOP = `${bits("0")} | sda=z`;

cases("i2c", "scl=z sda=z", [
  ["floating lines, and no hold time", `sda=0 | ${bits("z0z000000")} | ${STOP}`],
  ["a read of no bytes", `sda=0 | ${bits("z0z0000z0")} | ${STOP}`],
  ["clock pulses on a free bus", `${bits("zzz")} | sda=0 | ${bits("z0z000000")} | ${STOP}`],
  ["a STOP straight after a START", "sda=0 | sda=z", { whole_bytes: 1 }],
  ["a byte without its ninth pulse", `sda=0 | ${bits("z0z00000")} | ${STOP}`, { whole_bytes: 1 }],
  ["a STOP after an address that nobody has", `sda=0 | ${bits("z0z00000z")} | ${STOP}`],
  ["a repeated START after it", `sda=0 | ${bits("z0z00000zz")} | sda=0 | ${bits("z0z000000")} | ${STOP}`],
  ["a byte after it", `sda=0 | ${bits("z0z00000z")} | ${bits("z0z000000")} | ${STOP}`, { ends_after_nack: 1 }],
  [
    "a read that goes on after a byte is declined",
    `sda=0 | ${["z0z0000z0", "00000000z", "00000000z"].map(bits).join("|")} | ${STOP}`,
    { ends_after_nack: 1 },
  ],
]);

cases("spi", "sclk cs_n=1 mosi", [
  ["another target's frame", "sclk mosi | mosi=x | sclk | | cs_n=0 | cs_n=0 sclk | cs_n=0 | "],
  ["CS that rises with the last edge", "cs_n=0 | cs_n=0 sclk | cs_n=0 | cs_n=0 sclk | ", {}, { MODE: "0", WORD: "2" }],
]);

cases("spi", "sclk mosi", [
  ["a target with no select", "mosi | sclk mosi | | sclk | mosi"],
  ["MOSI that changes with both edges there", "sclk mosi | | sclk", { mosi_edge: 1 }],
]);

const OBI = "req gnt addr:8 we be:4=15 wdata:32 aid:2 atop:6 rvalid rready=1 rdata:32 err rid:2 exokay";
const ASK = "req gnt";

cases("obi", OBI, [
  ["a grant that comes and goes before the request", `gnt | | req | ${ASK} | rvalid`],
  ["a request that is withdrawn", `req | | ${ASK} | rvalid`, { request_holds: 1 }],
  ["write data that changes in a read", `req wdata=1 | ${ASK} wdata=2 | rvalid`],
  ["write data that changes in a write", `req we wdata=1 | ${ASK} we wdata=2 | rvalid`, { request_holds: 1 }],
  ["a request at the first edge after a reset", `rst | ${ASK} | rvalid`],
  ["a request within a reset", `rst | rst req | | ${ASK} | rvalid`, { reset_idle: 1 }],
  ["a response within a reset", `${ASK} | rst rvalid | rst rvalid | | ${ASK} | rvalid`, { reset_quiet: 1 }],
  ["bytes above the address", `${ASK} addr=1 be=12 | ${ASK} addr=2 be=12`],
  ["a byte below it", `${ASK} addr=2 be=6`, { address_fits_bytes: 1 }],
  ["scattered bytes", `${ASK} be=5 | ${ASK} be=0`],
  ["scattered bytes, if told so", `${ASK} be=5 | ${ASK} be=0 | ${ASK} be=14`, { bytes_adjacent: 2 }, { BE_FULL: "0" }],
  [
    "LR, SC and AMOMAXU",
    `${ASK} atop=0x22 | rvalid exokay | ${ASK} we atop=0x23 | rvalid exokay | ${ASK} we atop=0x3c`,
  ],
  ["an atop that names nothing", `${ASK} we atop=0x25`, { atomic_legal: 1 }],
  ["an LR that writes", `${ASK} we atop=0x22`, { atomic_legal: 1 }],
  ["exokay for an AMO", `${ASK} we atop=0x20 | rvalid exokay`, { exokay_asked: 1 }],
  ["exokay with err", `${ASK} atop=0x22 | rvalid exokay err`, { exokay_asked: 1 }],
  ["a response in the cycle of its grant", `${ASK} rvalid`, { response_after_request: 1 }],
  ["responses in order", `${ASK} aid=1 | ${ASK} aid=2 rvalid rid=1 | rvalid rid=2`],
  ["responses out of order", `${ASK} aid=1 | ${ASK} aid=2 | rvalid rid=2 | rvalid rid=1`, { response_in_order: 2 }],
  ["rdata that changes after a write", `${ASK} we | rvalid rready=0 | rvalid rdata=1`],
  ["rdata that changes after a read", `${ASK} | rvalid rready=0 | rvalid rdata=1`, { response_holds: 1 }],
]);

cases("obi", "req gnt addr:32 rvalid rdata:32", [
  ["an instruction port", `${ASK} addr=2 | ${ASK} rvalid | rvalid`],
  ["a second response there", `${ASK} | rvalid | rvalid`, { response_after_request: 1 }],
]);

const AVALON = "read write address:8 writedata:32 byteenable:4=15 burstcount:3=1 waitrequest readdata:32 readdatavalid";

cases("avalon-mm", `${AVALON} writeresponsevalid response:2`, [
  [
    "waitrequest while idle, and pipelined reads",
    "waitrequest | read waitrequest | read | read readdatavalid | readdatavalid",
  ],
  ["a read that is withdrawn", "read waitrequest | | write", { request_holds: 1 }],
  ["a read that becomes a write", "read waitrequest | write", { request_holds: 1 }],
  ["an address that changes in a wait", "write waitrequest | write address=4", { request_holds: 1 }],
  ["any address after a burst's first beat", "write burstcount=2 | | write waitrequest address=x | write burstcount=0"],
  ["read and write together", "read write", { read_or_write: 1 }],
  ["a read within a write burst", "write burstcount=2 | read", { read_or_write: 1 }],
  ["the longest burst", `read burstcount=4 ${"| readdatavalid ".repeat(4)}`],
  ["a longer one", "read burstcount=5", { burst_length: 1 }],
  ["an empty one", "write burstcount=0", { burst_length: 1 }],
  ["a word too many", `read burstcount=2 ${"| readdatavalid ".repeat(3)}`, { data_after_read: 1 }],
  ["data in the cycle of its read", "read readdatavalid", { data_after_read: 1 }],
  ["bytes with a gap", "write byteenable=6 | write byteenable=5", { bytes_adjacent: 1 }],
  ["one response for a burst", "write burstcount=2 | write | writeresponsevalid response=3"],
  ["a response before the last beat", "write burstcount=2 | write writeresponsevalid", { response_after_write: 1 }],
  ["the reserved response", "read | readdatavalid response=1", { response_legal: 1 }],
  ["two responses at once", "read | write | readdatavalid writeresponsevalid", { response_legal: 1 }],
]);

cases("avalon-mm", "read write address:8 chipselect waitrequest", [
  ["another agent's transfers", "read waitrequest | write | chipselect read waitrequest | chipselect read"],
  ["a select that falls in a wait", "chipselect read waitrequest | read | chipselect read", { request_holds: 1 }],
]);

const tileLink = (size) =>
  `a_valid a_ready a_opcode:3=4 a_param:3 a_size:${size}=2 a_source:2 a_address:8 a_mask:4=15 a_data:32 a_corrupt ` +
  `d_valid d_ready d_opcode:3=1 d_param:2 d_size:${size}=2 d_source:2 d_data:32 d_denied d_corrupt`;
const [A, D] = ["a_valid a_ready", "d_valid d_ready"];

cases("tilelink-ul", tileLink(2), [
  ["messages that are withdrawn or changed", `a_valid | | a_valid a_address=4 | ${A} | d_valid | | ${D}`],
  ["a response together with its request", `a_valid d_valid | ${A} ${D} | ${A} | ${D}`],
  ["a response taken before its request", `a_valid ${D}`, { response_after_request: 1 }],
  ["a response to another source", `${A} | ${D} d_source=1`, { response_after_request: 1 }],
  ["responses out of order", `${A} | ${A} a_source=1 a_opcode=0 | ${D} d_source=1 d_opcode=0 | ${D}`],
  ["a source used again as it is answered", `${A} | ${A} ${D} | ${D} | ${A}`],
  ["a source used again sooner", `${A} | ${A}`, { source_free: 1 }],
  ["a Get answered with no data", `${A} | ${D} d_opcode=0`, { response_fits: 1 }],
  ["a response of another size", `${A} | ${D} d_size=1`, { response_fits: 1 }],
  ["denied data that is corrupt", `${A} | ${D} d_denied d_corrupt`],
  ["denied data that is not", `${A} | ${D} d_denied`, { response_fits: 1 }],
  ["an atomic", `${A} a_opcode=2`, { request_legal: 1 }],
  ["an atomic, if told so", `${A} a_opcode=2 a_param=4 | ${D}`, {}, { TL_UH: "1" }],
  ["a param", `${A} a_param=1`, { request_legal: 1 }],
  ["a corrupt Get", `${A} a_corrupt`, { request_legal: 1 }],
  ["a size beyond the bus", `${A} a_size=3`, { request_legal: 1 }],
  ["a half word in its lanes", `${A} a_opcode=0 a_size=1 a_address=2 a_mask=12`],
  ["a half word at an odd address", `${A} a_size=1 a_address=1 a_mask=2`, { aligned: 1 }],
  ["a mask outside them", `${A} a_opcode=1 a_size=1 a_address=2 a_mask=6`, { mask_fits: 1 }],
  ["a PutPartialData with a gap", `${A} a_opcode=1 a_mask=9`],
  ["a PutFullData with a gap", `${A} a_opcode=0 a_mask=9`, { mask_fits: 1 }],
]);

cases("tilelink-ul", tileLink(4), [
  ["TL-UH's read burst", `${A} a_size=3 | ${D} d_size=3 | ${D} d_size=3 | ${A} | ${D}`],
  ["a beat too many", `${A} a_size=3 ${`| ${D} d_size=3`.repeat(3)}`, { response_after_request: 1 }],
  ["TL-UH's write burst", `${A} a_opcode=0 a_size=3 | ${A} a_opcode=0 a_size=3 | ${D} d_opcode=0 d_size=3 | ${A}`],
  ["an Acquire with no channel C", `${A} a_opcode=6`, { request_legal: 1 }],
]);

cases("tilelink-ul", `${tileLink(4)} c_valid`, [
  ["TL-C's Acquire and Release", `${A} a_opcode=6 a_param=1 | ${D} d_opcode=5 d_param=1 | c_valid | ${D} d_opcode=6`],
]);
