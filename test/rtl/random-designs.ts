// Random Verilog that dwells on the corners of the language. A piece is one module on one line, with the same ports.

export const INPUTS = { rst: 1, e: 1, f: 1, a: 4, b: 4, c: 3, s: 3, d: 8 };
export const PORTS =
  "input clk, rst, e, f, input [3:0] a, input signed [3:0] b, input [2:0] c, input signed [2:0] s, input [7:0] d";
export const OUTPUT_BITS = 12;

const BINARY = [
  "+",
  "-",
  "*",
  "&",
  "|",
  "^",
  "~^",
  "<<",
  ">>",
  ">>>",
  "<<<",
  "<",
  "<=",
  ">",
  ">=",
  "==",
  "!=",
  "&&",
  "||",
];
const UNARY = ["-", "~", "!", "&", "|", "^", "~&", "+", "$signed", "$unsigned"];

function constant(dice) {
  const width = dice.between(1, 6);
  const value = dice.between(0, 2 ** width - 1);
  return dice.pick([`${width}'d${value}`, `${width}'sd${value}`, `${width}'sd${value}`, `${value}`, `(-${value})`]);
}

function expression(dice, names, depth) {
  if (depth === 0) return dice.chance(0.25) ? constant(dice) : dice.pick(names);
  const inner = () => expression(dice, names, dice.between(0, depth - 1));
  const binary = () => `(${inner()} ${dice.pick(BINARY)} ${inner()})`;
  return dice.pick([
    binary,
    binary,
    binary,
    () => `(${dice.pick(UNARY)}(${inner()}))`,
    () => `(${inner()} ? ${inner()} : ${inner()})`,
    () => `{${dice.pick(names)}, {2{${dice.pick(names)}}}}`,
    () => `(${inner()} ${dice.pick(["/", "%"])} ${dice.pick([`(${dice.pick(names)} | 2'sd1)`, "3", "-3'sd3"])})`,
    () => `(${dice.pick(names)} ** ${dice.pick([`(${dice.pick(names)} & 3'd3)`, "2"])})`,
  ])();
}

/** A range of this many elements, which may ascend and need not hold 0. */
function range(dice, length) {
  const low = dice.pick([0, 0, 0, 1, 3, -1, -3]);
  const high = low + length - 1;
  return { low, high, text: dice.chance(0.5) ? `[${high}:${low}]` : `[${low}:${high}]` };
}

/** Often out of range, by being too large or negative, or by wrapping round. */
const index = (dice) =>
  dice.pick(["a", "c", "c", "s", "s", "b", "a[1:0]", "c + 1", "c - 1", "c + 1'b1", "s + 3'sd1", "a - c"]);

function select(dice) {
  const width = dice.between(1, 3);
  return dice.pick([`[${index(dice)}]`, `[${index(dice)} +: ${width}]`, `[${index(dice)} -: ${width}]`]);
}

const NAMES = ["a", "b", "c", "s", "d", "e"];
const reset = (dice) => dice.pick(["posedge clk", "posedge clk or posedge rst"]);
const signing = (dice) => dice.pick(["", "signed"]);

function array(dice) {
  const [words, word] = [
    range(dice, dice.pick([2, 3, 4, 5, 8])),
    dice.chance(0.6) ? { text: "[5:0]" } : range(dice, 6),
  ];
  const each = (statement, from = words.low) => `for (i = ${from}; i <= ${words.high}; i = i + 1) ${statement};`;
  const first = dice.pick([
    "",
    `initial ${each("m[i] = 0", words.low + dice.between(0, 2))}`,
    `initial ${each("m[i] = 7 * i + 3")}`,
    `initial ${each("m[i] = ~i", words.low + 1)}`,
  ]);
  // Icarus takes a large unsigned index for a negative one, which Verilog does not allow.
  const address = () => (words.low < 0 ? dice.pick(["s", "b", "c - 1"]) : index(dice));
  const write = () => `m[${address()}]${dice.chance(0.3) ? select(dice) : ""} <= ${dice.pick(["d", "~d", "b"])};`;
  const writes = `if (e) ${write()} ${dice.chance(0.4) ? `if (f) ${write()}` : ""}`;
  const clearing = dice.chance(0.4) ? `${reset(dice)}) if (rst) ${each("m[i] <= i")} else` : "posedge clk)";
  const read = `m[${index(dice)}]${dice.chance(0.3) ? select(dice) : ""}`;
  return `reg ${word.text} m ${words.text}; integer i; ${first} always @(${clearing} begin ${writes} end assign y = ${read};`;
}

function parameter(dice, name) {
  const type = dice.pick(["", "signed", "[3:0]", "signed [3:0]", "integer", "[0:5]", "[6:2]"]);
  const use = dice.pick(["P", "P[3]", "P >>> 1", "P < 0", expression(dice, ["P", "P", "b"], 2)]);
  const override = dice.pick([`#(.P(${constant(dice)}))`, `#(${constant(dice)})`, ""]);
  return `${name}_sub ${override} u(b, y); endmodule module ${name}_sub #(parameter ${type} P = ${constant(dice)}) (input signed [3:0] b, output [11:0] y); assign y = ${use};`;
}

const inAnyOrder = (dice, first, second) => (dice.chance(0.5) ? `${first} ${second}` : `${second} ${first}`);

/** Each gives the body of a module whose output is `y`. */
export const PIECES = {
  expression: (dice) => `assign y = ${expression(dice, NAMES, 3)};`,
  "declared ranges": (dice) => {
    const [u, v] = [0, 1].map(() => `${signing(dice)} ${range(dice, dice.between(1, 7)).text}`);
    const values = [0, 1].map(() => expression(dice, NAMES, 1));
    return `wire ${u} u = ${values[0]}; reg ${v} v = 1; always @(posedge clk) v <= ${values[1]}; assign y = ${expression(dice, ["u", "v"], 2)};`;
  },
  "select read": (dice) => `wire ${range(dice, dice.between(2, 8)).text} v = d; assign y = v${select(dice)};`,
  "select written": (dice) =>
    `reg ${range(dice, dice.between(2, 8)).text} v = 8'h5a; always @(posedge clk) if (e) v${select(dice)} ${dice.pick(["<=", "="])} d; assign y = v;`,
  "select in logic": (dice) =>
    `reg ${range(dice, dice.between(2, 8)).text} v; always @* begin v = d; v${select(dice)} = ~a; end assign y = v;`,
  array,
  "array of wires": (dice) => {
    const { low, high, text } = range(dice, dice.between(2, 5));
    return `wire [7:0] w ${text}; genvar g; for (g = ${low}; g <= ${high}; g = g + 1) begin : each assign w[g] = d + g; end assign y = w[${index(dice)}];`;
  },
  "two dimensions": (dice) => {
    const [rows, columns] = [range(dice, dice.between(2, 3)), range(dice, dice.between(2, 4))];
    // Icarus lets a column out of range reach the next row, which Verilog does not allow.
    const at = () =>
      `m[${dice.pick(["b", "s"])}][$signed({1'b0, ${dice.pick(["a", "c"])} % 3'd${columns.high - columns.low + 1}}) + ${columns.low}]`;
    return `reg [3:0] m ${rows.text}${columns.text}; always @(posedge clk) ${at()} <= d; reg [3:0] v; always @* v = ${at()}; assign y = v;`;
  },
  "packed dimensions": (dice) =>
    `logic [${dice.between(1, 4)}:0][1:0] v = 10'h2d9; always @(posedge clk) if (e) v[${index(dice)}] <= d; assign y = v[${index(dice)}];`,
  parameter,
  "port widths": (dice, name) => {
    const [input, output] = [0, 1].map(() => `${signing(dice)} ${range(dice, dice.between(2, 7)).text}`);
    const actual = dice.pick(["a", "b", "s", "d", "b[3:0]", "$signed(a)", "$unsigned(b)", "3'sd5"]);
    return `${name}_sub u(${actual}, y); endmodule module ${name}_sub(input ${input} p, output ${output} q); assign q = p;`;
  },
  function: (dice) =>
    `function ${signing(dice)} [${dice.between(1, 6)}:0] g(input ${signing(dice)} ${range(dice, 3).text} p, input [4:0] q); begin g = ${expression(dice, ["p", "q"], 2)}; if (q[0]) g = g + p; end endfunction assign y = g(b, s) + g(d, a);`,
  case: (dice) => {
    const keyword = dice.pick(["case", "casez", "casex"]);
    const digits = () => dice.times(3, () => dice.pick(["0", "1", "0", "1", "?", "x"])).join("");
    const label = () => dice.pick([`3'b${digits()}`, `3'b${digits()}`, constant(dice), "a"]);
    const items = dice.times(dice.between(1, 4), () => `${label()}: v = ${expression(dice, NAMES, 1)};`);
    const hint = dice.pick(["", "(* parallel_case *)", "(* full_case *)"]);
    return `reg [7:0] v; always @* begin v = 9; ${hint} ${keyword} (${dice.pick(["c", "s", "b"])}) ${items.join(" ")} endcase end assign y = v;`;
  },
  initial: (dice) =>
    dice.pick([
      `reg [7:0] v, w; initial begin v = ${constant(dice)}; w = v + 1; v = w ^ v; end always @(posedge clk) if (e) begin v <= w; w <= d; end assign y = v;`,
      `reg [7:0] v; initial v <= ${constant(dice)}; always @(posedge clk) if (e) v[3:0] <= a; assign y = v;`,
      `reg [7:0] v; initial v[${dice.between(1, 6)}:0] = ${constant(dice)}; always @(posedge clk) if (e && f) v <= d; assign y = v;`,
      `reg [7:0] v = ${constant(dice)}; initial v[2] = ${dice.between(0, 1)}; assign y = v;`,
      "logic [7:0] t [0:2]; initial for (int i = 1; i <= 2; i++) t[i] = i; always @* t[0] = d; always @(posedge clk) begin t[1] <= t[0]; t[2] <= t[1]; end assign y = t[2];",
      `reg [7:0] m [0:3]; integer i; initial begin m[0] = ${constant(dice)}; for (i = 1; i < 4; i = i + 1) m[i] = m[i - 1] + i; m[2][1] = 1; end assign y = m[c];`,
      `${dice.pick(["bit [7:0]", "int", "byte"])} v; always @(posedge clk) if (e) v <= v + b; assign y = v;`,
    ]),
  "asynchronous reset": (dice) => {
    const clocked = dice.pick([
      "v <= v + a;",
      "v[2:0] <= c;",
      "if (0) v <= d;",
      "w <= d;",
      "begin v <= w; w <= a; end",
    ]);
    const first = dice.pick(["", "= 1"]);
    return `reg [5:0] v ${first}, w = 2; always @(posedge clk or posedge rst) if (rst) v <= ${constant(dice)}; else ${clocked} assign y = {v, w};`;
  },
  "asynchronous load": () =>
    "reg [3:0] v = 0; always @(posedge clk or posedge e) if (e) v <= a; else v <= v + 1; assign y = v;",
  "gated clock": () =>
    "reg on = 0, open = 0; reg [3:0] v = 0, w = 0; always @(posedge clk) begin on <= e; v <= a; end always @* if (!clk) open = on; wire gated = clk & open; always @(posedge gated) w <= v; assign y = w;",
  gates: (dice) =>
    `${dice.pick(["and", "nand", "or", "nor", "xor", "xnor"])} (y[0], e, f, a[0]); ${dice.pick(["buf", "not"])} (y[1], e); ${dice.pick(["bufif0", "bufif1", "notif0", "notif1"])} (y[2], e, f); assign y[11:3] = 0;`,
  latch: (dice) =>
    `reg [3:0] v; ${dice.pick(["always @*", "always_latch"])} if (e) v${dice.pick(["", "[1:0]"])} = a; assign y = v;`,
  "three-state": () => "assign y[3:0] = e ? a : 4'bz; assign y[3:0] = f ? b : 4'bz; assign y[11:4] = 0;",
  "colliding writes": (dice) => {
    const writer = (when, at, data) => `always @(posedge clk) if (${when}) m[${at}] <= ${data};`;
    return `reg [3:0] m [0:1]; ${inAnyOrder(dice, writer("e", "c[0]", "a"), writer("f", "s[0]", "b"))} assign y = m[d[0]];`;
  },
  "racing blocks": (dice) =>
    `reg [3:0] v = 0, w = 0; ${inAnyOrder(dice, "always @(posedge clk) v = a;", "always @(posedge clk) w <= v;")} assign y = w;`,
  "divided clock": (dice) =>
    `reg half = 0; reg [3:0] v = 0, w = 0; ${inAnyOrder(dice, "always @(posedge clk) begin half <= !half; v <= a; end", "always @(posedge half) w <= v;")} assign y = w;`,
};

/** Where a simulator gives one of several right values. */
export const RACING = new Set(["colliding writes", "racing blocks", "divided clock", "asynchronous load"]);

/** Where a bit that a simulator knows must be just that in the model. Elsewhere Icarus knows more than Verilog says. */
export const DETERMINED = new Set([
  "expression",
  "declared ranges",
  "select written",
  "select in logic",
  "parameter",
  "port widths",
  "function",
  "asynchronous reset",
  "latch",
  "three-state",
  "gated clock",
]);
