// Emitted products, as other tools read them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run, scratch } from "../support/run.js";
import { HANDSHAKE, prover, RESPONDER } from "./support.js";

const TEXT = `${HANDSHAKE}
diagram hasty { when rose(req) && !ack; wave ack : 0 1@grant; start -> grant [1, 3] }
diagram answered { must finish; when req && !ack; wave ack : 0 1 }
diagram released { must finish; wave req : 1 0 }`;

const REACHABLE = ["top.hasty.fails", "top.released.never_finishes"];

async function emit(name) {
  const path = join(scratch(), name);
  await (await prover(RESPONDER))(TEXT, { assume: ["requester"], emit: path });
  return path;
}

/** Reads one-bit BTOR2, and prints it as a Verilog module with an output for each bad state. */
function btorToVerilog(text) {
  const nodes = text
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
  expect(nodes[0]).toEqual(["1", "sort", "bitvec", "1"]);
  const seen = new Set();
  const operand = (id) => {
    expect(seen.has(id.replace("-", "")), `node ${id} is used before it is defined`).toBe(true);
    return id.startsWith("-") ? `!n${id.slice(1)}` : `n${id}`;
  };
  const bad = nodes.filter(([, kind]) => kind === "bad").map(([id, , , name]) => ({ port: `n${id}`, name }));
  const ports = nodes.filter(([, kind]) => kind === "input").map(([id]) => `input n${id}`);
  const lines = nodes.map(([id, kind, sort, a, b]) => {
    const statement = {
      sort: () => "",
      zero: () => `wire n${id} = 0;`,
      input: () => "",
      state: () => `reg n${id};`,
      and: () => `wire n${id} = ${operand(a)} & ${operand(b)};`,
      init: () => `initial ${operand(a)} = ${{ zero: 0 }[nodes[b - 1][1]]};`,
      next: () => `always @(posedge clk) ${operand(a)} <= ${operand(b)};`,
      bad: () => `assign n${id} = ${operand(sort)};`,
    }[kind]();
    seen.add(id);
    return statement;
  });
  const header = ["input clk", ...ports, ...bad.map(({ port }) => `output ${port}`)].join(", ");
  return { bad, verilog: `module product(${header});\n${lines.join("\n")}\nendmodule\n` };
}

function reachableOutputs(path, names) {
  const { stdout } = run("berkeley-abc", ["-c", `read_aiger ${path}; pdr -a`]);
  expect(stdout).toMatch(new RegExp(`All = ${names.length}\\..*Undecided = 0`));
  return [...stdout.matchAll(/Output +(\d+) was (?:trivially )?asserted/g)].map(([, index]) => names[index]).sort();
}

test("ABC finds just the real failures in the AIGER file, and Yosys reads it", async () => {
  const path = await emit("product.aig");
  const names = [...readFileSync(path, "latin1").matchAll(/b\d+ (top\.\S+)\n/g)].map(([, name]) => name);
  expect(names).toHaveLength(6);
  expect(reachableOutputs(path, names)).toEqual(REACHABLE);
  expect(run("yosys", ["-q", "-p", `read_aiger ${path}`]).status).toBe(0);
});

test("the BTOR2 file, read independently, has the same failures", async () => {
  const { bad, verilog } = btorToVerilog(readFileSync(await emit("product.btor2"), "utf8"));
  const cwd = scratch({ "product.v": verilog });
  const script = "read_verilog product.v; proc -noopt; techmap; aigmap; opt_clean; write_aiger -zinit product.aig";
  expect(run("yosys", ["-q", "-p", script], { cwd }).status).toBe(0);
  expect(
    reachableOutputs(
      join(cwd, "product.aig"),
      bad.map(({ name }) => name),
    ),
  ).toEqual(REACHABLE);
});
