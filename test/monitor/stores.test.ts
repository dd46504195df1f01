// Queues and delays deeper than random diagrams have, against a list kept in the testbench.
import { expect, test } from "vitest";
import { scratch } from "../support/run.js";
import { written } from "./bench.js";
import { expectClean, TODAY } from "./tools.js";

/** Runs `cycle` `count` times with `n` as its number, and gives the numbers of those after which `flag` is high. */
function cyclesWith(flag, count, verilog, instance, declarations, cycle) {
  const folder = scratch({
    "m.v": verilog,
    "tb.v": `module tb; reg clk = 0; integer n, seed = 1; ${declarations}
  d_monitor ${instance}, .clk(clk));
  initial for (n = 0; n < ${count}; n = n + 1) begin ${cycle} #1 clk = 1; #1 clk = 0; if (m.${flag}) $display("%0d", n); end
endmodule`,
  });
  expectClean(TODAY, folder, "m.v");
  return TODAY.icarus(folder, ["tb.v", "m.v"]).split("\n").filter(Boolean).map(Number);
}

test.each([3, 64, 65, 4096])("past(d, %i) of 256 bits", (steps) => {
  const { verilog } = written(`diagram d { clock posedge clk; always past(d, ${steps}) == old }`);
  const cycle = `d = {n + 32'd7, 224'd0}; old = {n < ${steps} ? 32'd7 : n + 32'd7 - 32'd${steps}, 223'd0, n == ${2 * steps}};`;
  const instance = "#(.d_WIDTH(256), .old_WIDTH(256)) m (.d(d), .old(old)";
  expect(cyclesWith("fail", 3 * steps, verilog, instance, "reg [255:0] d, old;", cycle)).toEqual([2 * steps]);
  expect(verilog.length).toBeLessThan(5000);
});

test("a queue of 100 gives the oldest entry with each key, and overflows only when it is full", () => {
  const { verilog } = written(
    "diagram d { clock posedge clk; when pop; always oldest(100, push, value, pop, put, get) == wanted }",
  );
  const declarations = `reg push, pop; reg [1:0] put, get; reg [15:0] value, wanted; integer held = 0;
    reg [15:0] lists [0:3][0:999]; integer heads [0:3], tails [0:3];`;
  // It is kept nearly full, and then only filled.
  const cycle = `if (n < 4) begin heads[n] = 0; tails[n] = 0; end
    {put, get} = $random(seed); value = n;
    pop = n >= 4 && n < 800 && heads[get] < tails[get] && ($random(seed) & 1);
    push = n >= 4 && (held - pop < 100 || n == 900);
    wanted = lists[get][heads[get]];
    if (pop) heads[get] = heads[get] + 1;
    if (push) begin lists[put][tails[put]] = value; tails[put] = tails[put] + 1; end
    held = held + push - pop;`;
  const instance = `#(.put_WIDTH(2), .get_WIDTH(2), .value_WIDTH(16), .wanted_WIDTH(16))
    m (.push(push), .pop(pop), .put(put), .get(get), .value(value), .wanted(wanted)`;
  const flagged = cyclesWith("fail || m.overflow", 1000, verilog, instance, declarations, cycle);
  expect([flagged[0], flagged.length]).toEqual([900, 100]);
});
