// A diagram, and a design that has its signals in an inner module.

export const BUS = `clock posedge clk
reset !rst_n
default last = 1'b1
diagram hold {
  when valid && !ready && last
  wave ready : 0 1
  wave data  : $d
}
`;

export const DESIGN = `module port #(parameter BITS = 4) (input wire clk, input wire rst_n, input wire valid, input wire ready,
    input wire [BITS:1] data, output reg seen);
  always @(posedge clk) seen <= rst_n && valid && ready && ^data;
endmodule
module top (input wire clk, input wire rst_n, input wire v, input wire r, input wire [39:0] d, output wire seen);
  port #(.BITS(40)) u0 (clk, rst_n, v, r, d, seen);
endmodule
`;
