// Short runs of each protocol, as columns by role, and ways to check them under any names.
import { checkText, vcdOf } from "../check/support.js";

/** A column of a vector: its width, and one hexadecimal digit a cycle. */
export const wide = (width, digits) => ({ width, values: [...digits].map((digit) => Number.parseInt(digit, 16)) });

/** Each has two transfers that wait. With `fault`, what the second offers changes while it waits. */
export const TRAFFIC = {
  channel: (fault) => ({
    valid: "0001110011110000",
    ready: "0000010000010000",
    data: wide(8, fault ? "0003330055660000" : "0003330055550000"),
  }),
  fields: (fault) => ({ ...TRAFFIC.channel(false), addr: wide(8, fault ? "0001110022330000" : "0001110022220000") }),
  stream: (fault) => {
    const { valid, ready, data } = TRAFFIC.channel(fault);
    return { tvalid: valid, tready: ready, tdata: data };
  },
  apb: (fault) => ({
    psel: "0001110011110000",
    penable: "0000110001110000",
    pwrite: "1",
    paddr: wide(8, fault ? "0004440088cc0000" : "0004440088880000"),
    pwdata: wide(8, "0003330055550000"),
    pready: "0000010000010000",
  }),
  axi: (fault) => ({
    awvalid: "0001100011110000",
    awready: "0000100000010000",
    awaddr: wide(8, fault ? "0004400088cc0000" : "0004400088880000"),
    wvalid: "0001100011110000",
    wready: "0000100000010000",
    wdata: wide(8, "0003300055550000"),
    bvalid: "0000001000000100",
    bready: "1",
  }),
  ahb: (fault) => ({
    htrans: wide(2, "0002222000000000"),
    haddr: wide(8, fault ? "00048cc000000000" : "0004888000000000"),
    hwrite: "0",
    hsize: wide(3, "0"),
    hready: "1111001111111111",
  }),
  wishbone: (fault) => ({
    cyc: "0001110011110000",
    stb: "0001110011110000",
    we: "1",
    adr: wide(8, "0004440088880000"),
    dat_w: wide(8, fault ? "0003330055660000" : "0003330055550000"),
    ack: "0000010000010000",
    dat_r: wide(8, "0000070000090000"),
  }),
};

/** Columns by path under `tb`, in the form that `vcdOf` takes. */
export function columnsOf(byName) {
  return Object.fromEntries(
    Object.entries(byName).map(([name, column]) =>
      column.width ? [`tb.${name} [${column.width - 1}:0]`, column.values] : [`tb.${name}`, column],
    ),
  );
}

/** The columns under other names, given in the same order; `-` leaves one out. */
export function named(columns, names) {
  const list = typeof names === "string" ? names.split(" ") : Object.keys(columns).map(names);
  return Object.fromEntries(Object.values(columns).flatMap((each, at) => (list[at] === "-" ? [] : [[list[at], each]])));
}

export const CONTROLS = { clk: "clock", rst: "1100000000000000" };
export const SOUND_APB = named({ ...TRAFFIC.apb(false), pwrite: "0" }, (role) => `cfg_${role}`);

/** The report of a check with no diagram. */
export const reportOn = (byName, options) => checkText(vcdOf(columnsOf(byName)), undefined, options);

export const failing = ({ results }) =>
  results.filter(({ verdict }) => verdict === "fail").map(({ protocol, diagram }) => `${protocol}/${diagram}`);

/** A bus's signals, without the `tb.` that all have. */
export const signalsOf = ({ signals }) =>
  Object.fromEntries(Object.entries(signals).map(([role, path]) => [role, path.replaceAll("tb.", "")]));
