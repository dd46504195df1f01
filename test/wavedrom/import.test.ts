// `rtd import`: what pictures become, in files and pages, and what is refused.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readEdgeBounds, writeBounds } from "../../src/wavedrom/edge-bounds.js";
import { importWaveDrom } from "../../src/wavedrom/index.js";
import { root, rtd, scratch } from "../support/run.js";
import { PICTURES } from "./pictures.js";

function imported(source, options = {}) {
  const { text, notes } = importWaveDrom(typeof source === "string" ? source : JSON.stringify(source), options);
  const lines = text.split("\n").filter((line) => line.startsWith("  "));
  return { lines: lines.map((line) => line.trim().replace(/ +/g, " ")), notes: notes.join("\n") };
}

const clocked = (lanes, edge = []) => ({ signal: [{ name: "clk", wave: "p........" }, ...lanes], edge });

describe("a drawn picture", () => {
  it("takes its timing from arrows, where it has them", () => {
    expect(imported(PICTURES.handshake).lines).toEqual([
      'rule "A \\"quoted\\" title"',
      "clock posedge clk",
      "wave req : 0 1@a 0@c",
      "wave addr : X $A0@a X@c",
      "wave ack : 0 1@b 0@d",
      "a -> b [1, 8]",
      "b -> c",
      "c -> d",
    ]);
  });

  it("keeps drawn distances, but not across a gap, and reads numbers on buses", () => {
    expect(imported(PICTURES.burst)).toEqual({
      lines: [
        "clock negedge clk",
        "wave valid : 0 1@valid_rise 0@valid_fall 1@valid_rise_2 0@valid_fall_2",
        "wave kind : X 2'b00@valid_rise 2'b10@kind_change X@valid_fall 2'b11@valid_rise_2 X@valid_fall_2",
        "wave word : X 42@valid_rise 8'h2b@kind_change X@valid_fall 0x2C@valid_rise_2 X@valid_fall_2",
        "valid_rise -> kind_change [1]",
        "kind_change -> valid_fall [1]",
        "valid_fall -> valid_rise_2",
        "valid_rise_2 -> valid_fall_2 [1]",
      ],
      notes: "",
    });
  });

  it("is unclocked without a clock, and lists all that it loses", () => {
    const { lines, notes } = imported(PICTURES.memory);
    expect(lines).toEqual([
      "wave CE_n : 1 0@a 1@d",
      "wave WE : 1 0@b 1@c",
      "wave A : X $addr@a X@d",
      "wave D : X $D@c X@d",
      "a -> b [2ns, inf)",
      "b -> c [15ns, inf)",
      "a -> d [0, 1us]",
    ]);
    for (const loss of [
      "`CE#` became signal `CE_n`",
      "`z` on `D` became X",
      "there is no clock",
      "`D` is checked for less long than drawn",
      "`e<->c tDW = 8ns` was left out: nothing tells when",
      "`a->q` was left out: it names a node that no lane has",
      "`c->b` was left out: it points back in time",
    ]) {
      expect(notes).toContain(loss);
    }
  });

  it("counts the clock's edges through periods and phases", () => {
    expect(imported(PICTURES.periods).lines.slice(1)).toEqual([
      "wave cmd : 1 0@A",
      "wave q : X $Q@B X@q_end",
      "A -> B [2]",
      "B -> q_end [1]",
    ]);
  });

  it("finds a clock drawn by hand in a Markdown page, and ties equal data together", () => {
    const { lines, notes } = imported(PICTURES.pipeline);
    expect(lines).toEqual([
      "clock posedge clock",
      "wave din : $D0 X@din_end",
      "wave dout : X $D0@dout_change X@dout_end",
      "start -> din_end [1]",
      "din_end -> dout_change [1]",
      "dout_change -> dout_end [1]",
    ]);
    expect(notes).toContain("add a `when`");
  });

  it("counts no cycle while the clock is stopped", () => {
    const signal = [
      { name: "sck", wave: "p.0..p." },
      { name: "cs", wave: "01....0" },
    ];
    expect(imported({ signal }).lines.at(-1)).toBe("cs_rise -> cs_fall [2]");
  });

  it("says when no clock edge samples a level, and when digits may be hexadecimal", () => {
    const signal = [
      { name: "sck", wave: "0.p.." },
      { name: "ss", wave: "10..1" },
      { name: "io", wave: "x.==x", data: "14 c" },
    ];
    expect(imported({ signal }).notes).toMatch(
      /`ss` shows a level that no clock edge samples.*`io` were read as decimal/s,
    );
  });

  it("makes columns the cycles of a clock that is named but not drawn", () => {
    const { lines } = imported({ signal: [{ name: "go", wave: "01..0" }] }, { clock: "aclk" });
    expect(lines).toEqual(["clock posedge aclk", "wave go : 0 1@go_rise 0@go_fall", "go_rise -> go_fall [3]"]);
  });

  it("drops bounds that no run could meet, a time among cycles and a footnote", () => {
    const lanes = [{ name: "s", wave: "01.0.1.0", node: ".a.b.c.d" }];
    const { lines, notes } = imported(clocked(lanes, ["a->c max 2", "a-b 10 ns", "c<->d 7"]));
    expect(lines.slice(2)).toEqual(["a -> b [2]", "b -> c [2]", "c -> d [2]"]);
    expect(notes).toMatch(/is a time, but a clocked diagram counts cycles\n.*footnote\n.*no run could meet it/);
  });

  it("becomes what the manual says", () => {
    const [, source, text] = /```json5\n(.*?)```.*?```rtd\n(.*?)```/s.exec(
      readFileSync(join(root, "docs", "drawing.md"), "utf8"),
    );
    expect(importWaveDrom(source, { file: "read.json5" }).text).toBe(text);
  });

  it("keeps a name with a line break out of the diagram", () => {
    const { text } = importWaveDrom(JSON.stringify(clocked([{ name: 'a\n} "b" \u001b<', wave: "010" }])));
    expect(text).toMatch(/^(\/\/ .*\n)*\/\/ Note: lane `a } "b" .<` became signal `a_b`.*\ndiagram text \{\n/);
  });
});

describe("one run is not the only one", () => {
  const read = clocked([
    { name: "req", wave: "01.0..." },
    { name: "addr", wave: "x=.x...", data: "0x10" },
    { name: "gnt", wave: "0.10..." },
    { name: "rvalid", wave: "0..10.." },
    { name: "rdata", wave: "x..=x..", data: "D" },
    { name: "we", wave: "0......" },
  ]);

  it("the output starts with all that was taken as exact, and the way to loosen each", () => {
    const { text, exact } = importWaveDrom(JSON.stringify(read));
    expect(exact).toEqual([
      expect.stringMatching(/^the distances drawn: req_rise -> gnt_rise \[1\], .*Widen them/),
      expect.stringMatching(/^the order of events: req_rise, gnt_rise, req_fall, rvalid_fall\. Remove/),
      expect.stringMatching(/^changes drawn together: req with gnt with rvalid\. Give each/),
      expect.stringMatching(/^the numbers on buses: addr = 0x10\. Write a variable/),
      expect.stringMatching(/^levels that never change: we = 0\. Remove/),
      expect.stringMatching(/req = 0, gnt = 0, rvalid = 0, we = 0\. Add a `when`/),
    ]);
    expect(text.split("\n").slice(1, 8)).toEqual([
      ...exact.map((line) => `// - ${line}`),
      expect.stringContaining("--loose"),
    ]);
  });

  it("--loose keeps the order alone, and lets data follow its own valid", () => {
    expect(imported(read, { loose: true }).lines.slice(1)).toEqual([
      "wave req : 0 1@req_rise 0@req_fall",
      "wave addr : X $addr_0x10@req_rise X@req_fall",
      "wave gnt : 0 1@gnt_rise 0@gnt_fall",
      "wave rvalid : 0 1@rvalid_rise 0@rvalid_fall",
      "wave rdata : X $D@rvalid_rise X@rvalid_fall",
      "wave we : 0",
      "req_rise -> gnt_rise",
      ...["req_fall", "gnt_fall", "rvalid_rise"].map((label) => `gnt_rise -> ${label}`),
      ...["req_fall", "gnt_fall", "rvalid_rise"].map((label) => `${label} -> rvalid_fall`),
    ]);
  });

  it("--loose keeps the bounds on arrows, the numbers of a state, and changes that an edge joins", () => {
    const lanes = [
      { name: "go", wave: "01.0", node: ".a.c" },
      { name: "state", wave: "=.==", data: "0 1 2", node: "..bd" },
    ];
    expect(imported(clocked(lanes, ["a->b max 4", "c-d"]), { loose: true }).lines.slice(1)).toEqual([
      "wave go : 0 1@a 0@c",
      "wave state : 0 1@b 2@c",
      "a -> b [1, 4]",
      "b -> c",
    ]);
  });

  it("a picture that no run could fail is refused", () => {
    expect(() => imported(clocked([{ name: "a", wave: "1..." }]))).toThrow(/no run could fail it/);
  });
});

describe("a page with several pictures", () => {
  const source = (name) => `{ signal: [\n{ name: '${name}', wave: '010' } ] }`;
  const sources = ["{ reg: [{ bits: 8 }] }", source("first"), source("second")];
  const indented = (text, by) => text.replace(/^/gm, " ".repeat(by));
  const PAGES = {
    Markdown: sources.map(
      (each, n) =>
        `Text {${n}}.\n\n${["```wavedrom", "~~~ wavejson", "````{wavedrom}\n:alt: x"][n]}\n${each}\n${["```", "~~~", "````"][n]}\n`,
    ),
    HTML: [
      '<script src="wavedrom.min.js"></script>',
      ...sources.map((each) => `<script type="WaveDrom">${each}</script>`),
    ],
    reStructuredText: sources.map((each, n) =>
      indented(`.. wavedrom::\n   :caption: a caption\n\n${indented(each, 3)}\n\nText {${n}}.\n`, 2 * n),
    ),
    AsciiDoc: sources.map((each) => `[wavedrom, , svg]\n....\n${each}\n....\n`),
  };

  it.each(Object.keys(PAGES))("in %s gives the one asked for, or else the first with waves", (kind) => {
    const page = PAGES[kind].join("\n");
    expect(imported(page, { picture: 3 }).lines[0]).toMatch(/^wave second /);
    expect(imported(page).lines[0]).toMatch(/^wave first /);
    expect(imported(page).notes).toContain("3 pictures; number 2 was read, and --picture N");
    expect(() => imported(page, { picture: 1 })).toThrow(/draws a register/);
    expect(() => imported(page, { picture: 4 })).toThrow(/no picture 4; it holds 3 pictures/);
    const line = page.slice(0, page.indexOf("'second'")).split("\n").length;
    expect(() => imported(page.replace("'second'", "second"), { picture: 3 })).toThrow(`<text>:${line}:`);
  });

  it("may show them as plain code, or have none", () => {
    const page = ["# Bus", "```sh", "make", "```", "```json", sources[1], "```", "```", sources[2], "```"].join("\n");
    expect(imported(page, { picture: 2 }).lines[0]).toMatch(/^wave second /);
    expect(() => imported("# Bus\n", { file: "bus.md" })).toThrow("bus.md: this page holds no WaveDrom picture");
  });

  it("names the file that a directive takes its picture from", () => {
    expect(() => imported(".. wavedrom:: bus.json\n   :caption: x\n\nText.")).toThrow(/is kept in bus\.json/);
  });

  it("is read by the command", () => {
    const cwd = scratch({ "page.rst": PAGES.reStructuredText.join("\n") });
    expect(rtd(["import", "page.rst", "--picture", "3", "--loose"], { cwd }).stdout).toMatch(
      /diagram page_3 .*second/s,
    );
    expect(rtd(["import", "page.rst", "--picture", "0"], { cwd }).status).toBe(2);
  });
});

it.each([
  ["[1, 8]", "[1, 8]"],
  ["[1, 8)", "[1, 8)"],
  ["[2, inf)", "[2, inf)"],
  ["2 clk cycles", "[2]"],
  ["Delay: 3T", "[3]"],
  ["1-4", "[1, 4]"],
  ["2 to 4 clocks", "[2, 4]"],
  ["≤ 8", "[1, 8]"],
  ["within 16 cycles", "[1, 16]"],
  ["max delay: 5 cycles", "[1, 5]"],
  ["tmin = 5ns", "[5ns, inf)"],
  ["< 4", "[1, 4)"],
  ["> 4", "[5, inf)"],
  ["2+ cycles", "[2, inf)"],
  ["1.5..20 ns", "[1.5ns, 20ns]"],
  ["500 ns - 2 µs", "[500ns, 2us]"],
  ["10ns (max)", "[0, 10ns]"],
  ["t1", undefined],
  ["time 3", undefined],
  ["10 + delay", undefined],
  ["N + 1 cycles", undefined],
  ["1.5 cycles", undefined],
  ["8 bits", undefined],
  ["addr = 5", undefined],
])("the edge text %j gives bounds %s", (label, expected) => {
  const bounds = readEdgeBounds(label);
  expect(bounds && writeBounds(bounds)).toBe(expected);
});

describe("rtd import", () => {
  it.each(Object.keys(PICTURES))("writes %s as a file that passes lint", (name) => {
    const cwd = scratch({ "in.json5": `\ufeff${PICTURES[name].replaceAll("\n", "\r\n")}` });
    const { status, stderr } = rtd(["import", "in.json5", "-o", "out.rtd", "--name", name], { cwd });
    const { text, notes } = importWaveDrom(PICTURES[name], { name });
    const pointer = "a picture shows one run; the top of out.rtd says what was taken as exact";
    expect({ status, stderr }).toEqual({
      status: 0,
      stderr: [pointer, ...notes].map((note) => `note: ${note}\n`).join(""),
    });
    expect(readFileSync(join(cwd, "out.rtd"), "utf8")).toBe(text);
    expect(rtd(["lint", "out.rtd"], { cwd }).status).toBe(0);
  });

  const lane = (fields) => JSON.stringify({ signal: [{ name: "a", wave: "01", ...fields }] });
  it.each([
    ["code", "{ signal: [\n require('fs').writeFileSync('ran', '') ] }", /in\.json:2:2: .*never run/],
    ["an empty file", "", /in\.json:1:1: invalid end of input/],
    ["a register", "{ reg: [{ bits: 8 }] }", /draws a register/],
    ["only a clock", lane({ wave: "p..." }), /nothing to check/],
    ["a wave that is no string", lane({ wave: 101 }), /signal\[0\]\.wave: this must be a string/],
    ["a period below 0", lane({ period: -1 }), /period: this must be above 0/],
    ["deep groups", `{ signal: ${"[".repeat(200_000)}${"]".repeat(200_000)} }`, /nested more than 64 deep/],
    ["too many lanes", JSON.stringify({ signal: Array(1025).fill({}) }), /more than 1024 lanes/],
    ["too many edges", JSON.stringify({ signal: [], edge: Array(4097).fill("a-b") }), /more than 4096 edges/],
    ["too many changes", lane({ wave: "01".repeat(30_000) }), /may have 4096 changes, at 1024 different times/],
    ["a long wave", lane({ wave: "01".repeat(400_000) }), /wave: this is longer than 65536 characters/],
    ["a long name", lane({ name: "n".repeat(4097) }), /longer than 4096 characters/],
    ["a large file", " ".repeat(2 ** 20 + 1), /larger than the limit of 1 MiB/],
  ])("refuses %s in one line, under a memory cap", (_, source, message) => {
    const cwd = scratch({ "in.json": source });
    const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=200" };
    const { status, stderr } = rtd(["import", "in.json", "-o", "out.rtd"], { cwd, env });
    expect(status).toBe(2);
    expect(stderr).toMatch(message);
    expect(stderr).toMatch(/^error: in\.json.*\n$/);
    expect(["ran", "out.rtd"].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });
});
