// Verilog as text: identifiers that every tool accepts, comments that none obeys, layout, and lint waivers.

const VERILOG_WORDS = `always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config deassign default
defparam design disable edge else end endcase endconfig endfunction endgenerate endmodule endprimitive endspecify
endtable endtask event for force forever fork function generate genvar highz0 highz1 if ifnone incdir include initial
inout input instance integer join large liblist library localparam macromodule medium module nand negedge nmos nor
noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup
pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1
scalared showcancelled signed small specify specparam strong0 strong1 supply0 supply1 table task time tran tranif0
tranif1 tri tri0 tri1 triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor`;

const SYSTEM_VERILOG_WORDS = `accept_on alias always_comb always_ff always_latch assert assume before bind bins binsof bit
break byte chandle checker class clocking const constraint context continue cover covergroup coverpoint cross dist do
endchecker endclass endclocking endgroup endinterface endpackage endprogram endproperty endsequence enum eventually
expect export extends extern final first_match foreach forkjoin global iff ignore_bins illegal_bins implements implies
import inside int interconnect interface intersect join_any join_none let local logic longint matches modport nettype
new nexttime null package packed priority program property protected pure rand randc randcase randsequence ref
reject_on restrict return s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal soft solve
static string strong struct super sync_accept_on sync_reject_on tagged this throughout timeprecision timeunit type
typedef union unique unique0 until until_with untyped var virtual void wait_order weak wildcard with within`;

const ICARUS_WORDS = "bool wone wreal";

export const KEYWORDS: ReadonlySet<string> = new Set(
  `${VERILOG_WORDS} ${SYSTEM_VERILOG_WORDS} ${ICARUS_WORDS}`.split(/\s+/),
);

/** Verilator takes these for SystemVerilog's own even when they are escaped. */
export const UNESCAPABLE = ["this", "super", "process", "mailbox", "semaphore"];

export type Lines = readonly string[];

const PLAIN = /^[A-Za-z_][\w$]*$/;
/** Preprocessors act on quotes, backticks and comment marks even inside an escaped name. */
export const UNSAFE = /[^!-~]|["`\\]|\/(?=[/*])/g;
const LINE_LENGTH = 100;

/** A name as Verilog writes it: escaped if it is a keyword or has a dot or the like. */
export function identifier(name: string): string {
  return PLAIN.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
}

/** Hands out identifiers that are unique in one Verilog scope. */
export class Namer {
  private readonly taken: Set<string>;
  /** Verilator warns of names that differ only in case, so a name of our own never does. */
  private readonly takenInAnyCase = new Set<string>();
  private readonly given = new Map<string, string>();

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
  }

  /** Keeps a user's name if it can. `suffix` is added to one that is taken. */
  keep(name: string, suffix = ""): string {
    const safe = name.replace(UNSAFE, "_");
    return identifier(this.claim(this.taken.has(safe) ? safe + suffix : safe));
  }

  /** As `keep`, but a name that must change never takes the place of one that need not. */
  keepAll(names: readonly string[], suffix: string): string[] {
    const kept = names.map((name) => (this.taken.has(name) || name.match(UNSAFE) ? undefined : this.keep(name)));
    return names.map((name, index) => kept[index] ?? this.keep(name, suffix));
  }

  /** A new plain identifier much like `wanted`. */
  fresh(wanted: string): string {
    const stem = wanted
      .replace(/^:/, "")
      .replace(/\W+/g, "_")
      .replace(/^(?=\d)/, "_");
    return this.claim(KEYWORDS.has(stem) ? `${stem}_` : stem, true);
  }

  /** The identifier for `key`: a fresh one at first, then the same each time. */
  of(key: string): string {
    const name = this.given.get(key) ?? this.fresh(key);
    this.given.set(key, name);
    return name;
  }

  private claim(stem: string, isOurs = false): string {
    const isTaken = (name: string): boolean =>
      this.taken.has(name) || (isOurs && this.takenInAnyCase.has(name.toLowerCase()));
    let name = stem;
    for (let copy = 2; isTaken(name); copy++) name = `${stem}_${copy}`;
    this.taken.add(name);
    this.takenInAnyCase.add(name.toLowerCase());
    return name;
  }
}

const printable = (text: string): string => text.replace(/\t/g, "  ").replace(/[\p{Cc}\u2028\u2029]/gu, "?");

/** Tools obey comments that begin with certain words, so `text` must begin with our own. */
export function comment(text: string): string {
  return `// ${printable(text)}`.trimEnd();
}

/** A user's text, as a comment that no tool takes for a directive. */
export function quoted(text: string): Lines {
  return text.split("\n").map((line) => comment(`| ${line}`));
}

/** A format string that prints as `text`. */
export function formatString(text: string): string {
  return `"${text.replace(/[^ -~]|[`"\\]/g, "?").replaceAll("%", "%%")}"`;
}

export function indent(lines: Lines): Lines {
  return lines.flatMap((line) => line.split("\n")).map((line) => (line === "" || line[0] === "`" ? line : `  ${line}`));
}

/** Joins those that are not empty, with a blank line between. */
export function paragraphs(...groups: Lines[]): Lines {
  return groups.filter((group) => group.length > 0).flatMap((group, index) => (index > 0 ? ["", ...group] : group));
}

/** `lines` under a comment, or nothing if there are none. */
export function section(heading: string, lines: Lines): Lines {
  return lines.length > 0 ? [comment(heading), ...lines] : [];
}

export function block(head: string, body: Lines): Lines {
  return [`${head} begin`, ...indent(body), "end"];
}

/** Gives registers their first value. */
export function initialZeros(registers: Lines): Lines {
  const assignments = registers.map((register) => `${register} = 0;`);
  return assignments.length > 1 ? block("initial", assignments) : assignments.map((line) => `initial ${line}`);
}

function commaList(items: Lines): Lines {
  return indent(items.map((item, index) => (index + 1 < items.length ? `${item},` : item)));
}

/** `head` and the terms on one line if they fit, or else with a line for each term. */
export function statement(head: string, terms: Lines, operator = "||"): string {
  const line = `${head} ${terms.join(` ${operator} `)};`;
  return line.length <= LINE_LENGTH || terms.length < 2 ? line : `${head}\n    ${terms.join(` ${operator}\n    `)};`;
}

/** The head of a module or an instance: `before #(parameters) after (ports);`. */
export function header(before: string, parameters: Lines, after: string, ports: Lines): Lines {
  const opening = `${after && `${after} `}(`;
  const head =
    parameters.length > 0 ? [`${before} #(`, ...commaList(parameters), `) ${opening}`] : [`${before} ${opening}`];
  return [...head, ...commaList(ports), ");"];
}

/** Verilator's warnings that a right monitor can draw, each with the reason. */
const REASONS = {
  DECLFILENAME: "a file may hold several monitors",
  MULTITOP: "each of them is a top module",
  SYMRSVDWORD: "ports keep their signals' names",
  SYNCASYNCNET: "a monitor samples the design's reset, even an asynchronous one",
  TIMESCALEMOD: "a monitor has no delays, so it suits any timescale",
  UNUSED: "a diagram need not read every bit",
  WIDTH: "operands widen by Verilog's rules, at any value of the parameters",
  LITENDIAN: "ports keep their signals' ranges",
  SELRANGE: "a select reads x outside the width that an instance gives",
  UNSIGNED: "a comparison may be constant at some widths",
  CMPCONST: "likewise",
  PINCONNECTEMPTY: "not every output is needed",
};

export type Waiver = keyof typeof REASONS;

export const ALWAYS_WAIVED: readonly Waiver[] = [
  "DECLFILENAME",
  "MULTITOP",
  "SYMRSVDWORD",
  "SYNCASYNCNET",
  "TIMESCALEMOD",
  "UNUSED",
  "WIDTH",
];

/** Turns these warnings off for `lines`, and for nothing after them. */
export function waive(waivers: ReadonlySet<Waiver>, lines: Lines): Lines {
  const reasons = Object.entries(REASONS).filter(([name]) => waivers.has(name as Waiver));
  return [
    "/* verilator lint_save */",
    ...reasons.map(([name, reason]) => `${`/* verilator lint_off ${name} */`.padEnd(37)} // ${reason}`),
    "",
    ...lines,
    "",
    "/* verilator lint_restore */",
  ];
}
