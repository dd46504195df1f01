// A small design and its diagrams, and a way to prove text on Verilog.
import { join } from "node:path";
import { parseDiagrams } from "../../src/diagram/index.js";
import { proveDesign } from "../../src/prove/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { scratch } from "../support/run.js";

/** Loads a design once, and gives a function that proves the text of diagrams on it. */
export async function prover(verilog, sources = {}) {
  const netlist = await loadNetlist({ files: [join(scratch({ "top.v": verilog }), "top.v")], top: "top", ...sources });
  return (text, options = {}) => proveDesign(netlist, { diagrams: text && parseDiagrams(text).diagrams, ...options });
}

export const verdicts = ({ results }) => Object.fromEntries(results.map(({ diagram, verdict }) => [diagram, verdict]));

export const partsOf = ({ results }, name = results[0].diagram) =>
  Object.fromEntries(results.find(({ diagram }) => diagram === name).parts.map((part) => [part.name, part]));

/** `ack` follows `req` by one cycle more than `slow` was high for, up to 4, and falls a cycle after it. */
export const RESPONDER = `
module top(input clk, rst_n, req, slow, output reg ack);
  reg [1:0] waited;
  always @(posedge clk)
    if (!rst_n || !req) {ack, waited} <= 0;
    else if (slow && waited < 3) waited <= waited + 1;
    else ack <= 1;
endmodule`;

export const HANDSHAKE = `
clock posedge clk
reset !rst_n
param LIMIT = 4
diagram patient { by requester; when req && !ack; wave req : 1; wave ack : 0 1 }
diagram prompt {
  by responder
  when rose(req) && !ack
  wave req : 1
  wave ack : 0 1@grant
  start -> grant [1, LIMIT]
}`;
