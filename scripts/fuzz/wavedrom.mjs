// Fuzzes the WaveDrom importer: each input gives a well-formed diagram or a refusal.
import { ok } from "node:assert";
import { decodeText } from "../../src/base/text.js";
import { importWaveDrom } from "../../src/wavedrom/index.js";
import { PICTURES, toWaveDrom } from "../../test/wavedrom/pictures.js";

const RENDERED = `clock negedge clk
let busy = a && !b
diagram d { when busy; wave w = a[3:0] : 0 5@p $v@q; wave b : 1 0@q; start -> p [1, 4]; p -> q }`;

export const samples = () => [...Object.values(PICTURES), toWaveDrom(RENDERED)];

export const words = [
  ..."pnPNhlHLxz01=23.|<>",
  ...["period: 0.3,", "phase: -2,", "period: 1e6,", "node: '.ab.c',", "data: [1, ['t', 'x']],", "gaps: '. 1 s',"],
  ...["~>", "<-", " max 3", " 2 cycles", " 5ns", " [0]", " < 1", "'a->b',", "null", "NaN", "__proto__: 1,", "[", "]"],
];

/** A picture must give a diagram or be refused for a fault of its own; only the key `rtd` can ask for a bad diagram. */
export function run(bytes) {
  const text = decodeText(bytes);
  try {
    importWaveDrom(text);
  } catch (error) {
    ok(text.includes("rtd") || !error.message.includes("makes no well-formed diagram"), error.message);
    throw error;
  }
}
