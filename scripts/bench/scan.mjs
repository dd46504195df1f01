// `rtd check` on large VCDs in which most lines belong to no diagram, beside `wc -l` on the same file.
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import { checkCommand, passedReport, sizeOf } from "./checking.mjs";
import { busAmongOthers } from "./scan/dumps.mjs";
import { cached, compare, formatMegabytes, formatRatio, formatSeconds, markdownTable, scale } from "./support.mjs";

const WIDTHS = [1, 1, 1, 1, 2, 4, 1, 3, 8, 1];
const DIAGRAM = "diagram d { clock posedge clk; when s1; wave sound = known(s2) : 1 }\n";

/** 300 signals of 1 to 8 bits, half of which change on each cycle: about 5.5 bytes a line. */
function writeShortValues(path, cycles) {
  let state = 1;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 12;
  };
  const signals = Array.from({ length: 300 }, (_, index) => ({
    name: `s${index + 1}`,
    width: WIDTHS[index % WIDTHS.length],
    id: String.fromCharCode(34 + (index % 93), ...(index < 93 ? [] : [32 + Math.floor(index / 93)])),
  }));
  const line = ({ width, id }) =>
    width === 1 ? `${random() & 1}${id}\n` : `b${(random() % 2 ** width).toString(2)} ${id}\n`;
  const pool = Array.from({ length: 4000 }, () => signals.flatMap((each) => (random() & 1 ? line(each) : [])).join(""));
  const variables = signals.map(({ name, width, id }) => `$var wire ${width} ${id} ${name} $end\n`).join("");
  const file = openSync(path, "w");
  writeSync(file, `$var wire 1 ! clk $end\n${variables}$enddefinitions $end\n#0\n0!\n${signals.map(line).join("")}`);
  for (let first = 1; first <= cycles; first += 1000) {
    const cycle = (_, step) =>
      `#${10 * (first + step)}\n1!\n${pool[random() % pool.length]}#${10 * (first + step) + 5}\n0!\n`;
    writeSync(file, Array.from({ length: 1000 }, cycle).join(""));
  }
  closeSync(file);
}

function row(work, dump, ...diagrams) {
  const { ours, wc } = compare({ ours: checkCommand(...diagrams, dump), wc: ["wc", "-l", dump] });
  passedReport(ours);
  const times = [ours.seconds, ours.cpuSeconds, wc.seconds].map(formatSeconds);
  return [
    `${sizeOf(dump)}, ${work}`,
    ...times,
    formatRatio(ours.seconds / wc.seconds),
    formatMegabytes(ours.megabytes),
  ];
}

const cycles = Math.round(1_200_000 * scale);
const short = cached(`short-values-${cycles}.vcd`, (path) => writeShortValues(path, cycles));
const diagram = cached("short-values.rtd", (path) => writeFileSync(path, DIAGRAM));
console.log(
  markdownTable(
    ["VCD", "`rtd check`", "its CPU time", "`wc -l`", "ratio", "peak memory"],
    [
      row("one AXI4 bus among 1,000 signals; bus found, every rule", busAmongOthers(2 * scale)),
      row("short values of 300 busy signals; one diagram", short, diagram),
    ],
  ),
);
