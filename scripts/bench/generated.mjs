// Dumps that no simulator here could write in good time, or that are simpler written than simulated.
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { writeAxiDump } from "./axi-dump.mjs";
import { cached } from "./support.mjs";

const NAMES = "state count valid ready data addr enable sum flag result".split(" ");
const SIGNALS_IN_A_UNIT = 25;
const UNITS_IN_A_BLOCK = 100;

/** Identifier codes of four characters, which the simulator's own short ones cannot clash with. */
const identifier = (number) =>
  [0, 1, 2, 3].map((place) => String.fromCharCode(40 + (Math.floor(number / 80 ** place) % 80))).join("");

/** The path of a dump of AXI4 buses, with the options of `writeAxiDump`. */
export function axiDump(options) {
  return cached(`axi-${Object.entries(options).flat().join("-")}.vcd`, (path) => writeAxiDump(path, options));
}

function unitDeclarations(unit) {
  const variables = Array.from({ length: SIGNALS_IN_A_UNIT }, (_, index) => {
    const [id, name] = [identifier(unit * SIGNALS_IN_A_UNIT + index), `${NAMES[index % NAMES.length]}_q${index}`];
    return index % 2 === 0 ? `$var wire 1 ${id} ${name} $end\n` : `$var reg 16 ${id} ${name} [15:0] $end\n`;
  });
  return `$scope module unit${unit} $end\n${variables.join("")}$upscope $end\n`;
}

/** A short run of the bus, whose header also declares this many other signals. */
export function hugeHeaderDump(signals) {
  return cached(`header-${signals}.vcd`, (path) => {
    const simulated = readFileSync(axiDump({ cycles: 200 }), "latin1");
    const headerEnd = simulated.indexOf("$enddefinitions");
    const file = openSync(path, "w");
    writeSync(file, simulated.slice(0, headerEnd));
    for (let first = 0; first < signals / SIGNALS_IN_A_UNIT; first += UNITS_IN_A_BLOCK) {
      const units = Array.from({ length: UNITS_IN_A_BLOCK }, (_, index) => unitDeclarations(first + index));
      writeSync(file, `$scope module block${first} $end\n${units.join("")}$upscope $end\n`);
    }
    writeSync(file, simulated.slice(headerEnd));
    closeSync(file);
  });
}

/** `req` is high for the first `open` cycles, and `ack` only in the last of all. */
export function backlogDump(open, cycles) {
  return cached(`backlog-${open}-${cycles}.vcd`, (path) => {
    const lines = [
      "$var wire 1 c clk $end $var wire 1 r req $end $var wire 1 a ack $end $enddefinitions $end",
      "#0 1r 0a",
    ];
    for (let cycle = 0; cycle < cycles; cycle++) {
      lines.push(
        `#${10 * cycle + 1}\n0c${cycle === open ? "\n0r" : ""}${cycle === cycles - 1 ? "\n1a" : ""}\n#${10 * cycle + 5}\n1c`,
      );
    }
    writeFileSync(path, `${lines.join("\n")}\n`);
  });
}
