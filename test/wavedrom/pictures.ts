// WaveDrom sources in the styles that people write, shared by the tests and the fuzzer.
import { parseDiagrams } from "../../src/diagram/index.js";
import { WaveDromWriter } from "../../src/wavedrom/index.js";

export const PICTURES = {
  handshake: `// A comment, bare keys, single quotes and trailing commas.
{ signal: [
  { name: 'clk', wave: 'p.....|...' },
  ['Manager',
    { name: 'req',       wave: '0.1...|.0.', node: '..a.....c' },
    { name: 'addr[7:0]', wave: 'x.=...|.x.', data: 'A0' },
  ],
  {},
  { name: 'ack', wave: '0.....|1.0', node: '.......b.d' },
], edge: ['a~>b 1..8 cycles', 'b~>c', 'c->d'], head: { text: ['tspan', {}, 'A "quoted" ', ['tspan', 'title']] } };`,

  burst: `{ "signal": [
  { "name": "clk",   "wave": "N...|.." },
  { "name": "valid", "wave": "01.0|10" },
  { "name": "kind",  "wave": "x34x|5x", "data": ["00", "10", "11"] },
  { "name": "word",  "wave": "x==x|=x", "data": [42, "8'h2b", "2Ch"] } ] }`,

  memory: `{ signal: [
  { name: 'CE#',        wave: '10.....1.', node: '.a.....d' },
  { name: '<o>WE</o>',  wave: 'h.l...h..', node: '..b...c' },
  { name: 'A',          wave: 'x=.....x.', data: 'addr' },
  { name: 'D',          wave: 'z...=..z.', node: '....e' } ],
  edge: ['a<->b t<sub>AS</sub> ≥ 2 ns', 'b<->c tWP min 15ns', 'e<->c tDW = 8ns', 'a-d max: 1us', 'a->q', 'c->b'] }`,

  periods: `{ signal: [
  { name: 'ck',  wave: 'P....', period: 2 },
  { name: 'cmd', wave: '0.1.0.....', phase: 0.5 },
  { name: 'q',   wave: 'x..=x', period: 2, data: 'Q' },
  { node: '..A...B' } ], edge: ['A<->B latency: 2 clk'], config: { hscale: 2 } }`,

  pipeline: `Some prose.
\`\`\`wavedrom
{ signal: [
  { name: 'clock', wave: '01010101010' },
  { name: 'din',   wave: 'x=.x.......', data: ['D0'] },
  { name: 'dout',  wave: 'x....=.x...', data: ['D0'] } ] }
\`\`\``,
};

export function toWaveDrom(text, params = {}) {
  const [diagram] = parseDiagrams(text, { params }).diagrams;
  return new WaveDromWriter(text, params).write(diagram);
}
