// Fuzzes the diagram language: what parses must compile, be analysed and run.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { cannotFail, compile, sizeAutomaton } from "../../src/automata/index.js";
import { packagePath } from "../../src/base/paths.js";
import { checkDump } from "../../src/check/index.js";
import { loadDiagrams } from "../../src/diagram/index.js";

const EVERYTHING = `param N = 3
let big = {2{a[3:0], b}} << N
reg r[4] = r + a[b]
default c = 1'bz
diagram one { clock negedge clk; reset !rst; tick b; mode strong; must finish; by me; rule "text"
  when rose(a) && count(a, b) < N * 2 ? known(big) : past(r, 2) == oldest(2, a, big, b, c, c)
  wave a : 0 1@x $v@y
  wave w = lanes(big, c) ^ tally(2, a, b, r) : $v X@x "go"@y
  x -> y [N] }
diagram two { mode overlapping; wave a : 0 1@x 0@y; x -> y [1.5ns, 2 * 4us) }`;
const FORMS = `diagram each for i in 0..1 { clock posedge clk; reset async !rst; take $n = a[i] * b; take $m = c @x
  always onehot0(a) || since(b) < 3; never signed(a) - signed($n) < -1 && has(c)
  wave a == $n : 0 1@x; wave b : X ($m + countones(c))@x; start -> x [$n, $n + 2) }
diagram timed { when changed(a); always since(rose(b)) >= 2ns }
diagram ticked { tick rose(a); wave b : 0 1@x; start -> x [2] }`;
const ASSERTION = "ok: assert property (@(posedge clk) disable iff (!rst) $rose(a) |-> ##[1:8] b);";

export function samples() {
  const files = readdirSync(packagePath("diagrams")).filter((name) => name.endsWith(".rtd"));
  return [EVERYTHING, FORMS, ASSERTION, ...files.map((name) => readFileSync(packagePath("diagrams", name)))];
}

export const words = [
  ...["diagram d {", "}", "wave ", "let a = ", "param N = ", "reg ", "@x", "@start", " -> ", "[0]", ", inf)", "off"],
  ...["(", "{", "[", "/*", '"', "\\", "$v", "65536'hx", "4294967296", "1e9", "0ns", " / 0", "past(", "-1", "?", ":"],
  ...[
    "always ",
    "take $v = ",
    " for i in 0..2",
    "async ",
    "since(",
    "signed(",
    " * ",
    "|->",
    "protocol p {",
    "transaction t {",
  ],
];

/** What parses must also compile, and run on a dump in which every signal toggles. */
export async function run(_bytes, path) {
  const diagrams = loadDiagrams(path).diagrams.slice(0, 3);
  for (const diagram of diagrams) {
    sizeAutomaton(compile(diagram), new Map());
    cannotFail(diagram);
  }
  const names = [...new Set(diagrams.flatMap(({ signals }) => [...signals.keys()]))];
  const steps = Array.from(
    { length: 12 },
    (_, time) => `#${time}\n${names.map((_, id) => `${(time >> (id % 3)) & 1}s${id}\n`).join("")}`,
  );
  writeFileSync(
    `${path}.vcd`,
    `${names.map((name, id) => `$var wire 1 s${id} \\${name} $end\n`).join("")}$enddefinitions $end\n${steps.join("")}`,
  );
  await checkDump(`${path}.vcd`, { diagrams });
}
