/** How to recognise a protocol's bus by the names of its signals. A role is the name that its diagrams use. */
export interface Protocol {
  readonly name: string;
  /** The roles that each party drives. The first party starts transfers. */
  readonly parties: Readonly<Record<string, readonly string[]>>;
  /** Other spellings of roles, in lower case with no separators. */
  readonly synonyms?: Readonly<Record<string, string>>;
  /** Every bus has a signal whose name matches; it spares most scopes a closer look. */
  readonly hint: RegExp;
  /** A bus has every role of one of these lists. */
  readonly needs: readonly (readonly string[])[];
  /** Roles that are not 0 while a transfer is under way. */
  readonly activity: readonly string[];
  /** Roles of one bit. */
  readonly flags: readonly string[];
  /** The protocol's own start for the names of its clock and reset, as in `pclk` and `presetn`. */
  readonly stem?: string;
  /** Its names are everyday words, so a match needs more care. */
  readonly generic?: boolean;
  readonly unclocked?: boolean;
  /** A param without which next to nothing can be checked. */
  readonly vitalParam?: string;
  /** A bus with any of these roles follows another set of diagrams. */
  readonly variant?: { readonly name: string; readonly roles: readonly string[] };
}

const words = (text: string): string[] => text.split(" ");
const lists = (...texts: string[]): string[][] => texts.map(words);
const prefixed = (stems: string, ends: string): string[] =>
  words(stems).flatMap((stem) => words(ends).map((end) => stem + end));

/** `spellings({ adr: "addr address" })` maps both spellings to `adr`. */
function spellings(byRole: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(byRole).flatMap(([role, others]) => words(others).map((other) => [other, role])),
  );
}

function shortHandshakes(stems: string): Record<string, string> {
  return Object.fromEntries(
    words(stems).flatMap((stem) => [
      [`${stem}vld`, `${stem}valid`],
      [`${stem}rdy`, `${stem}ready`],
    ]),
  );
}

const AXI_ADDRESS = "valid addr id len size burst lock cache prot qos region user";

/** In the order in which they claim signals. */
export const CATALOG: readonly Protocol[] = [
  {
    name: "axi4-lite",
    variant: { name: "axi4", roles: words("awlen arlen wlast rlast") },
    parties: {
      manager: [...prefixed("aw ar", AXI_ADDRESS), ...words("wvalid wdata wstrb wlast wuser bready rready")],
      subordinate: words("awready arready wready bvalid bresp bid buser rvalid rdata rresp rlast rid ruser"),
    },
    synonyms: { ...shortHandshakes("aw w b ar r"), ...spellings({ wstrb: "wstrobe wstb" }) },
    hint: /a[wr]_?v/i,
    needs: lists("awvalid awready wvalid wready", "arvalid arready rvalid"),
    activity: words("awvalid wvalid arvalid"),
    flags: prefixed("aw w b ar r", "valid ready"),
    stem: "a",
  },
  {
    name: "axi-stream",
    parties: { source: words("tvalid tdata tkeep tstrb tlast tid tdest tuser"), sink: ["tready"] },
    synonyms: shortHandshakes("t"),
    hint: /t_?v(alid|ld)/i,
    needs: lists("tvalid tready", "tvalid tdata"),
    activity: ["tvalid"],
    flags: words("tvalid tready tlast"),
    stem: "a",
  },
  {
    name: "ahb-lite",
    parties: {
      manager: words("htrans haddr hwrite hsize hburst hprot hwdata hmastlock hsel"),
      subordinate: words("hrdata hresp hreadyout"),
      // An input of the manager and of the subordinate alike, so its direction says nothing of either.
      interconnect: ["hready"],
    },
    synonyms: spellings({ hready: "hreadyin hreadymux hrdy", hreadyout: "hreadyresp hrdyout", hmastlock: "hlock" }),
    hint: /h_?trans/i,
    needs: lists("htrans haddr hready", "htrans haddr hreadyout"),
    activity: ["htrans"],
    flags: words("hwrite hready hreadyout hsel"),
    stem: "h",
  },
  {
    name: "apb",
    parties: {
      manager: words("psel penable paddr pwrite pwdata pstrb pprot"),
      subordinate: words("prdata pready pslverr"),
    },
    synonyms: spellings({
      psel: "pselect",
      penable: "pen penb pena",
      paddr: "paddress",
      pready: "prdy",
      pslverr: "pslver pslverror perr perror pslaveerr pslaveerror",
      pstrb: "pstrobe pwstrb",
    }),
    hint: /p_?sel/i,
    needs: lists("psel penable"),
    activity: ["psel"],
    flags: words("penable pwrite pready pslverr"),
    stem: "p",
  },
  {
    name: "wishbone",
    variant: { name: "wishbone-pipelined", roles: ["stall"] },
    // `dat` becomes `dat_w` or `dat_r` by its direction.
    parties: { manager: words("cyc stb we adr sel dat_w cti bte dat"), subordinate: words("ack err rty stall dat_r") },
    synonyms: spellings({
      cyc: "cycle",
      stb: "strobe",
      we: "wen",
      adr: "addr address",
      dat: "data",
      dat_w: "datw datwr wdat wdata dataw datmosi datm2s datms writedata",
      dat_r: "datr datrd rdat rdata datar datmiso dats2m datsm readdata",
      err: "error",
      rty: "retry",
    }),
    hint: /cyc/i,
    needs: lists("cyc stb ack"),
    activity: ["stb"],
    flags: words("cyc stb we ack err rty stall"),
    stem: "wb",
  },
  {
    name: "spi",
    parties: { controller: words("sclk cs_n mosi"), target: ["miso"] },
    synonyms: spellings({
      sclk: "sck spiclk spck",
      cs_n: "cs csn csb ncs ss ssn ssb nss ssel",
      mosi: "copi pico",
      miso: "cipo poci",
    }),
    hint: /mosi|miso|copi|cipo|pico|poci/i,
    needs: lists("sclk mosi", "sclk miso"),
    activity: ["sclk"],
    flags: words("sclk cs_n mosi miso"),
    unclocked: true,
  },
  {
    name: "i2c",
    parties: { controller: words("scl sda"), target: [] },
    hint: /sda/i,
    needs: lists("scl sda"),
    activity: ["scl"],
    flags: words("scl sda"),
    generic: true,
    unclocked: true,
  },
  {
    name: "uart",
    parties: { transmitter: ["line"] },
    synonyms: spellings({ line: "tx rx txd rxd" }),
    hint: /[tr]x/i,
    needs: lists("line"),
    activity: ["line"],
    flags: ["line"],
    vitalParam: "BIT",
    generic: true,
    unclocked: true,
  },
  {
    name: "valid-ready",
    parties: { source: words("valid data"), sink: ["ready"] },
    synonyms: spellings({ valid: "vld", ready: "rdy", data: "payload bits dat" }),
    hint: /valid|vld/i,
    needs: lists("valid ready"),
    activity: ["valid"],
    flags: words("valid ready"),
    generic: true,
  },
  {
    name: "handshake",
    parties: { requester: words("req data"), responder: ["ack"] },
    synonyms: spellings({ req: "request", ack: "acknowledge" }),
    hint: /req/i,
    needs: lists("req ack"),
    activity: ["req"],
    flags: words("req ack"),
    generic: true,
  },
];

export const PROTOCOL_NAMES: readonly string[] = CATALOG.flatMap(({ name, variant }) =>
  variant ? [name, variant.name] : name,
).sort();

const ROLES = new Map(CATALOG.map((protocol) => [protocol, Object.values(protocol.parties).flat()]));

export function rolesOf(protocol: Protocol): readonly string[] {
  return ROLES.get(protocol) ?? [];
}
