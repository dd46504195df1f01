// Binding a design, whose ports have directions and whose traffic is unknown.
import { expect, test } from "vitest";
import { bindDesign, describeSources } from "../../src/bind/index.js";

/** A design `d` from words such as `<clk`, `>m_data:8` and `u.valid`: an input, an output and an inner wire. */
function designOf(text) {
  const scopeIn = (parent, name, module) => {
    if (!parent.scopes.has(name))
      parent.scopes.set(name, { name, parent, module, scopes: new Map(), signals: new Map() });
    return parent.scopes.get(name);
  };
  const root = { name: "", scopes: new Map(), signals: new Map() };
  const top = scopeIn(root, "d", "d");
  for (const word of text.split(/\s+/)) {
    const [, mark, path, width = 1] = /^([<>]?)([^:]+)(?::(\d+))?$/.exec(word);
    const names = path.split(".");
    const scope = names
      .slice(0, -1)
      .reduce((outer, name) => scopeIn(outer, name, name === "u" ? "sub" : undefined), top);
    const direction = { "<": "input", ">": "output" }[mark];
    scope.signals.set(names.at(-1), {
      name: names.at(-1),
      scope,
      width: +width,
      left: width - 1,
      right: 0,
      direction,
      path,
    });
  }
  return { name: "the design d", root, top, identity: ({ path }) => path };
}

const bound = (text, selection = {}, hints = undefined) =>
  bindDesign(designOf(text), selection, hints).buses.map(({ sources }) =>
    Object.values(describeSources(sources)).join(" ").replaceAll("d.", ""),
  );

test.each([
  ["<i_valid >o_ready >o_valid <i_ready", ["i_valid o_ready", "o_valid i_ready"]],
  ["<i_valid >i_ready >o_valid <o_ready", ["i_valid i_ready", "o_valid o_ready"]],
  ["<valid_in >ready_in >valid_out <ready_out", ["valid_in ready_in", "valid_out ready_out"]],
  ["<in_valid >out_ready >out_valid <in_ready", ["in_valid out_ready", "out_valid in_ready"]],
  ["<cmd_valid >cmd_ready <cmd_colour:4 <cmd_odd >cmd_result:8", ["cmd_valid {cmd_colour,cmd_odd} cmd_ready"]],

  ["<wb_cyc <wb_stb >wb_ack >wb_dat_i:8 <wb_dat_o:8", ["wb_cyc wb_stb wb_dat_o wb_ack wb_dat_i"]],
  ["<s_req.psel <s_req.penable >s_rsp.pready", ["s_req.psel s_req.penable s_rsp.pready"]],
])("the ports' directions decide %s", (ports, expected) => {
  expect(bound(`<clk ${ports}`)).toEqual(expected.map((signals) => `clk ${signals}`));
});

test("inner wires count only when asked for", () => {
  const design = "<clk <s_tvalid >s_tready rd_valid rd_ready <u.psel <u.penable";
  expect(bound(design)).toEqual(["clk s_tvalid s_tready"]);
  expect(bound(design, { prefix: "rd_" })).toEqual(["clk rd_valid rd_ready"]);
  expect(bound(design, { scope: "d.u" })).toEqual(["clk u.psel u.penable"]);
  expect(bound(design, { protocols: ["axi-stream", "apb"] })).toEqual([
    "clk s_tvalid s_tready",
    "clk u.psel u.penable",
  ]);
  expect(bindDesign(designOf(design), { protocols: ["wishbone"] }).missing).toEqual(["wishbone"]);
});

test("a port takes the clock and the reset of its name, or the clock that its registers have", () => {
  const streams = "<s_tvalid >s_tready >m_tvalid <m_tready";
  expect(bound(`<s_clk <m_clk <s_rst <m_rst_n ${streams}`)).toEqual([
    "s_clk s_rst s_tvalid s_tready",
    "m_clk !m_rst_n m_tvalid m_tready",
  ]);
  const design = designOf(`<wr_clk <rd_clk ${streams}`);
  expect(bindDesign(design, {}).unchecked[0].reason).toBe("its clock could be d.wr_clk or d.rd_clk");
  const clocksOf = ({ name }) => [design.top.signals.get(name.startsWith("s") ? "wr_clk" : "rd_clk")];
  expect(bindDesign(design, {}, { clocksOf }).buses.map(({ clock }) => clock.signal.name)).toEqual([
    "wr_clk",
    "rd_clk",
  ]);
});

test("the level that clears the registers outweighs a reset's name", () => {
  expect(bound("<clk <reset <valid >ready", {}, { resetLevel: () => 0 })).toEqual(["clk !reset valid ready"]);
});
