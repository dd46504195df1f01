// The reference's diagrams as .rtd text, and its dumps as VCD.
import { isKnown, toNumber } from "./bits.js";
import { expressionsOf } from "./semantics.js";

const LOOSEST_FIRST = ["||", "&&", "|", "^", "&", "== != === !==", "< <= > >=", "<< >>", "+ -", "*"];
const UNARY = LOOSEST_FIRST.length + 1;

function precedence(e) {
  if (e.op === "binary") return 1 + LOOSEST_FIRST.findIndex((level) => level.split(" ").includes(e.operator));
  return { choice: 0, elapsed: 0, unary: UNARY }[e.op] ?? UNARY + 1;
}

/** With as few brackets as Verilog's precedence allows. Verilog signs a bare number, so `sized` gives it a size. */
export function printExpression(e, { sized = false } = {}) {
  const print = (operand, least = 0) => {
    const text = printExpression(operand, { sized });
    return precedence(operand) < least ? `(${text})` : text;
  };
  const [a, b, c] = e.args ?? [];
  const all = () => e.args.map((operand) => print(operand)).join(", ");
  switch (e.op) {
    case "literal":
      if (e.unsized && !sized) return `${toNumber(e.bits)}`;
      return e.bits.length + (isKnown(e.bits) ? `'h${toNumber(e.bits).toString(16)}` : `'b${e.bits}`);
    case "unary":
      return e.operator + print(a, UNARY + 1);
    case "binary":
      return `${print(a, precedence(e))} ${e.operator} ${print(b, precedence(e) + 1)}`;
    case "choice":
      return `${print(a, 1)} ? ${print(b)} : ${print(c)}`;
    case "concat":
      return `{${all()}}`;
    case "replicate":
      return `{${e.times}{${print(a)}}}`;
    case "select":
      return `${print(a)}[${e.left === e.right ? e.left : `${e.left}:${e.right}`}]`;
    case "index":
      return `${print(a)}[${print(b)}]`;
    case "call":
      return `${e.name}(${all()})`;
    case "elapsed":
      return `since(${print(a)}) >= ${printTime(e.amount)}`;
    case "variable":
      return `$${e.name}`;
    default:
      return e.name;
  }
}

/** A tick of every dump. */
export const TICK_PS = 100;

const printTime = (ticks) => `${(ticks * TICK_PS) / 1000}ns`;

function printLevel({ bits, variable, expression, style }) {
  if (expression) return `(${printExpression(expression)})`;
  if (!bits) return variable ? `$${variable}` : "X";
  const value = toNumber(bits);
  return { hex: `0x${value.toString(16)}`, sized: `${bits.length}'b${bits}` }[style] ?? `${value}`;
}

function printBounds({ lower, upper, open, lowerBy, upperBy }, clocked) {
  if (lowerBy || upperBy) {
    const [first, last] = [lowerBy ? printExpression(lowerBy) : lower, upperBy ? printExpression(upperBy) : upper];
    return lowerBy === upperBy ? `[${first}]` : `[${first}, ${last === Infinity ? "inf" : last}${open ? ")" : "]"}`;
  }
  const amount = (n) => (n === Infinity ? "inf" : clocked || n === 0 ? n : printTime(n));
  return lower === upper ? `[${amount(lower)}]` : `[${amount(lower)}, ${amount(upper)}${open ? ")" : "]"}`;
}

export function printDiagram(diagram) {
  const { name, clock, mode, mustFinish, waves, dependencies, takes = [] } = diagram;
  const mentions = [
    ...waves.flatMap((w) => w.points.map((p) => p.label)),
    ...takes.map(({ label }) => label),
    ...dependencies.flatMap((d) => [d.from, d.to]),
  ];
  const isSilent = ({ label, unnamed }) =>
    label === "start" || (unnamed && mentions.indexOf(label) === mentions.lastIndexOf(label));
  const definitions = expressionsOf(diagram)
    .filter((e) => e.op === "let" || e.op === "reg")
    .map((e) => `${e.op} ${e.name}${e.op === "reg" ? `[${e.width}]` : ""} = ${printExpression(e.args[0])}`);
  const lines = [
    clock && `clock ${clock.edge} ${clock.name}`,
    ...new Set(definitions),
    ...["reset", "when", "tick"].map(
      (key) =>
        diagram[key] &&
        `${key}${key === "reset" && diagram.resetIsAsync ? " async" : ""} ${printExpression(diagram[key])}`,
    ),
    ...takes.map(
      ({ name, value, label }) => `take $${name} = ${printExpression(value)}${label === "start" ? "" : ` @${label}`}`,
    ),
    mode !== "weak" && `mode ${mode}`,
    mustFinish && "must finish",
    ...waves.map(({ name, value, points, keyword }) => {
      if (keyword) return `${keyword} ${printExpression(value.args[0].args[0])}`;
      const head = value.op === "signal" && value.name === name ? name : `${name} = ${printExpression(value)}`;
      return `wave ${head} : ${points.map((p) => printLevel(p) + (isSilent(p) ? "" : `@${p.label}`)).join(" ")}`;
    }),
    ...dependencies.map(
      ({ from, to, bounds }) => `${from} -> ${to}${bounds ? ` ${printBounds(bounds, clock || diagram.tick)}` : ""}`,
    ),
  ];
  return `diagram ${name} {\n${lines.map((line) => (line ? `  ${line}\n` : "")).join("")}}\n`;
}

/** All signals stand in the scope `tb`. */
export function printDump({ signals, moments }) {
  const lines = [`$timescale ${TICK_PS}ps $end`, "$scope module tb $end"];
  const code = (n) => `${String.fromCharCode(37 + (n % 80))}${n < 80 ? "" : Math.floor(n / 80)}`;
  signals.forEach(({ name, width, left, right }, n) => {
    lines.push(`$var wire ${width} ${code(n)} ${name}${left || right ? ` [${left}:${right}]` : ""} $end`);
  });
  lines.push("$upscope $end", "$enddefinitions $end");
  moments.forEach(({ time, values, off }, at) => {
    const before = moments[at - 1];
    const section = !before ? "$dumpvars" : !off === !before.off ? undefined : off ? "$dumpoff" : "$dumpon";
    const changes = signals.flatMap(({ name, width }, n) => {
      if (!section && values[name] === before.values[name]) return [];
      return width === 1 ? values[name] + code(n) : `b${values[name]} ${code(n)}`;
    });
    lines.push(`#${time}`, ...(section ? [section, ...changes, "$end"] : changes));
  });
  return `${lines.join("\n")}\n`;
}

export const printCase = ({ diagram, dump }) => `${printDiagram(diagram)}${printDump(dump)}`;
