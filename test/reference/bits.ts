// Four-state values as strings of 0, 1, x and z, most significant first, and Verilog's operators on them.

export const isKnown = (bits) => !/[xz]/.test(bits);
export const isTrue = (bits) => bits.includes("1");
export const toNumber = (bits) => BigInt(`0b${bits}`);
export const fromNumber = (value, width) => BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0");
export const fromBoolean = (value) => (value ? "1" : "0");
export const resize = (bits, width) => bits.padStart(width, "0").slice(-width);

/** `===`, between values of any widths. */
export function identical(a, b) {
  const width = Math.max(a.length, b.length);
  return resize(a, width) === resize(b, width);
}

const not = (a) => ({ 0: "1", 1: "0" })[a] ?? "x";
const and = (a, b) => (a === "0" || b === "0" ? "0" : isKnown(a + b) ? "1" : "x");
const or = (a, b) => not(and(not(a), not(b)));
const xor = (a, b) => (isKnown(a + b) ? fromBoolean(a !== b) : "x");
const truth = (bits) => [...bits].reduce(or, "0");
const bitwise = (gate) => (a, b) => [...a].map((bit, index) => gate(bit, b[index])).join("");
const differ = (a, b) => truth(bitwise(xor)(a, b));

const arithmetic = (compute) => (a, b) =>
  isKnown(a + b) ? fromNumber(compute(toNumber(a), toNumber(b)), a.length) : "x".repeat(a.length);
const relation = (holds) => (a, b) => (isKnown(a + b) ? fromBoolean(holds(toNumber(a), toNumber(b))) : "x");
const shift = (move) => (a, amount) =>
  isKnown(amount) ? move(a, "0".repeat(Math.min(a.length, Number(toNumber(amount))))) : "x".repeat(a.length);

export const UNARY = {
  "!": (a) => not(truth(a)),
  "~": (a) => [...a].map(not).join(""),
  "-": (a) => arithmetic((value) => -value)(a, a),
  "&": (a) => [...a].reduce(and, "1"),
  "|": truth,
  "^": (a) => [...a].reduce(xor, "0"),
};

export const BINARY = {
  "&": bitwise(and),
  "|": bitwise(or),
  "^": bitwise(xor),
  "+": arithmetic((a, b) => a + b),
  "-": arithmetic((a, b) => a - b),
  "*": arithmetic((a, b) => a * b),
  "<<": shift((a, zeros) => (a + zeros).slice(-a.length)),
  ">>": shift((a, zeros) => (zeros + a).slice(0, a.length)),
  "&&": (a, b) => and(truth(a), truth(b)),
  "||": (a, b) => or(truth(a), truth(b)),
  "==": (a, b) => not(differ(a, b)),
  "!=": differ,
  "===": (a, b) => fromBoolean(a === b),
  "!==": (a, b) => fromBoolean(a !== b),
  "<": relation((a, b) => a < b),
  "<=": relation((a, b) => a <= b),
  ">": relation((a, b) => a > b),
  ">=": relation((a, b) => a >= b),
};

/** Under an unknown condition, a bit that is z in both branches stays z, as it does in Icarus. */
export function choose(condition, a, b) {
  if (truth(condition) === "x") return bitwise((p, q) => (p === q ? p : "x"))(a, b);
  return isTrue(condition) ? a : b;
}
