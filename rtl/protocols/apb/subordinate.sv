`timescale 1ns / 1ns

// Answers APB transfers with random waits, data and errors.
module apb_subordinate #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input psel, penable, pwrite,
  input [11:0] paddr,
  input [31:0] pwdata,
  input [3:0] pstrb,
  input [2:0] pprot,
  output pready, pslverr,
  output [31:0] prdata
);
  // Each bug is named after the diagram that catches it.
  localparam PREADY_KNOWN = 32, PSLVERR_KNOWN = 33, PRDATA_KNOWN = 34, COMPLETES = 35;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  wire access = psel && penable;
  wire done = access && go[0] && BUG != COMPLETES;

  assign pready = !access ? noise[33] : BUG == PREADY_KNOWN && !done ? 1'bx : done;
  assign pslverr = done && !(BUG == PSLVERR_KNOWN && pwrite) ? noise[32] : 1'bx;
  assign prdata = done && !pwrite && !noise[32] && BUG != PRDATA_KNOWN ? noise[31:0] : 'x;
endmodule
