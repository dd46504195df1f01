// Runs random designs in Icarus Verilog and in our model, on the same random inputs. The model must allow whatever
// Icarus does: a value that Icarus knows must be possible, and where it gives x or z, both values must be.
import { join } from "node:path";
import fc from "fast-check";
import { Evaluator } from "../../src/aig/index.js";
import { InputError } from "../../src/base/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { arbitrary } from "../reference/dice.js";
import { newTool, run, scratch } from "../support/run.js";
import { DETERMINED, INPUTS, OUTPUT_BITS, PIECES, PORTS, RACING } from "./random-designs.js";

const CYCLES = 48;
/** Of 32 runs of the model each, with other free values. */
const ROUNDS = 3;
const CONNECTIONS = ["clk", ...Object.keys(INPUTS)].join(", ");

/** Line n + 1 holds piece n, so that an error names its piece. */
function designText(pieces) {
  const modules = pieces.map(
    ({ name, body }) => `module ${name}(${PORTS}, output [${OUTPUT_BITS - 1}:0] y); ${body} endmodule`,
  );
  const instances = pieces.map(
    ({ name }) => `wire [${OUTPUT_BITS - 1}:0] ${name}_y; ${name} ${name}_u(${CONNECTIONS}, ${name}_y);`,
  );
  return [...modules, `module t(${PORTS});`, ...instances, "endmodule"].join("\n");
}

/** For each cycle, each piece's output just before the clock's edge. */
function inIcarus(pieces, stimulus) {
  const show = `$display("${pieces.map(() => "%b").join(" ")}", ${pieces.map(({ name }) => `u.${name}_y`)});`;
  const cycles = stimulus.map((values) => {
    const assignments = Object.entries(values).map(([name, value]) => `${name} = ${value};`);
    return `#1 ${assignments.join(" ")} #1 ${show} clk = 1; #1 clk = 0;`;
  });
  const registers = Object.entries(INPUTS).map(([name, width]) => `reg [${width - 1}:0] ${name};`);
  const bench = `module tb; reg clk = 0; ${registers.join(" ")} t u(${CONNECTIONS}); initial begin ${cycles.join("\n")} end endmodule`;
  const cwd = scratch({ "t.sv": designText(pieces), "tb.sv": bench });
  const compiled = run(newTool("iverilog"), ["-g2012", "-gstrict-expr-width", "-o", "program", "t.sv", "tb.sv"], {
    cwd,
  });
  if (compiled.status !== 0) throw new Error(compiled.stderr);
  return run(newTool("vvp"), ["-n", "program"], { cwd })
    .stdout.trim()
    .split("\n")
    .map((line) => line.split(" "));
}

/** For each cycle and piece, the lanes in which each bit is 1, most significant first. */
function inModel(netlist, pieces, stimulus, dice) {
  const { aig, ports, top } = netlist;
  const anyLanes = () => (dice.between(0, 0xffff) << 16) | dice.between(0, 0xffff);
  const steps = stimulus.flatMap((values) => (netlist.clock ? [values] : [0, 1].map((clk) => ({ ...values, clk }))));
  const levelOf = ({ signal, bit }, step) => (steps[step]?.[signal.name] >> bit) & 1;
  const evaluator = new Evaluator(aig);
  for (const { literal, init } of aig.latches) if (init === undefined) evaluator.setLanes(literal, anyLanes());
  for (const port of ports) if (port.latch !== undefined) evaluator.set(port.latch, levelOf(port, 0));
  return steps.flatMap(({ clk }, step) => {
    for (const input of aig.inputs) evaluator.setLanes(input, anyLanes());
    for (const port of ports) evaluator.set(port.literal, levelOf(port, port.latch === undefined ? step : step + 1));
    evaluator.propagate();
    const outputs = pieces.map(({ name }) =>
      top.signals
        .get(`${name}_y`)
        .bits.map((bit) => evaluator.lanes(bit))
        .reverse(),
    );
    evaluator.advance();
    return clk ? [] : [outputs];
  });
}

/** What is wrong with the model's rounds of one output, if anything. */
function fault(seen, rounds, kind) {
  const digits = [...seen];
  const lanesWith = (word, bit, digit) => (digit === "1" ? word[bit] : ~word[bit]);
  const allows = (bit, digit) => rounds.some((word) => lanesWith(word, bit, digit) !== 0);
  const agreeing = (word) =>
    digits.reduce((lanes, digit, bit) => (/[01]/.test(digit) ? lanes & lanesWith(word, bit, digit) : lanes), -1);
  if (digits.some((digit, bit) => /[xz]/.test(digit) && !(allows(bit, "0") && allows(bit, "1"))))
    return "fixes an unknown bit";
  if (digits.some((digit, bit) => /[01]/.test(digit) && !allows(bit, digit))) return "does not allow it";
  if (RACING.has(kind) && rounds.every((word) => agreeing(word) === 0)) return "does not allow it as a whole";
  return DETERMINED.has(kind) && rounds.some((word) => agreeing(word) !== -1) ? "leaves it open" : undefined;
}

const load = (pieces, yosys) =>
  loadNetlist({ files: [join(scratch({ "t.sv": designText(pieces) }), "t.sv")], top: "t", yosys });

/**
 * Loads the pieces that the reader takes, and adds the others to `refused`. What one reader refuses the other gets to
 * try, and that one is tested on its own.
 */
async function loadMost(pieces, yosys, refused) {
  const netlist = await load(pieces, yosys).catch((error) =>
    error instanceof InputError ? error : Promise.reject(error),
  );
  const { reader, message = reader } = netlist;
  if (reader && !reader.includes("since")) return [{ netlist, pieces }];
  const piece = pieces.length === 1 ? pieces[0] : pieces[Number(/t\.sv:(\d+)/.exec(message)?.[1]) - 1];
  if (piece) refused.push({ ...piece, message: message.split("\n")[0] });
  const middle = pieces.length >> 1;
  const parts = piece ? [pieces.filter((other) => other !== piece)] : [pieces.slice(0, middle), pieces.slice(middle)];
  const loaded = [];
  for (const part of parts) if (part.length > 0) loaded.push(...(await loadMost(part, yosys, refused)));
  return loaded;
}

function faultsOf({ netlist, pieces }, stimulus, dice) {
  const expected = inIcarus(pieces, stimulus);
  const rounds = dice.times(ROUNDS, () => inModel(netlist, pieces, stimulus, dice));
  return pieces.flatMap(({ kind, body }, at) => {
    for (const [cycle, outputs] of expected.entries()) {
      const words = rounds.map((round) => round[cycle][at]);
      const found = fault(outputs[at], words, kind);
      if (!found) continue;
      const ours = words[0].map((lanes) => (lanes === 0 ? 0 : lanes === -1 ? 1 : "?")).join("");
      const when = `in cycle ${cycle}, ${JSON.stringify(stimulus[cycle])}`;
      return `${kind}: ${body}\n  Icarus gives ${outputs[at]} ${when}, and the model ${found} (${ours})`;
    }
    return [];
  });
}

/** Compares one piece of each of these kinds. */
export async function compareWithIcarus(seed, yosys, kinds) {
  const [dice] = fc.sample(
    arbitrary((own) => own),
    { seed, numRuns: 1 },
  );
  const pieces = kinds.map((kind, at) => ({ kind, name: `p${at}`, body: PIECES[kind](dice, `p${at}`) }));
  const stimulus = dice.times(CYCLES, () => {
    const values = Object.entries(INPUTS).map(([name, width]) => [name, dice.between(0, 2 ** width - 1)]);
    return { ...Object.fromEntries(values), rst: Number(dice.chance(0.08)) };
  });
  const refused = [];
  const faults = (await loadMost(pieces, yosys, refused)).flatMap((design) => faultsOf(design, stimulus, dice));
  return { faults, refused, compared: pieces.length - refused.length };
}
