`timescale 1ns / 1ns

// Answers AHB-Lite transfers with random waits, data and errors.
module ahb_lite_subordinate #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input hsel, hready, hwrite, hexcl,
  input [1:0] htrans,
  input [15:0] haddr,
  input [2:0] hsize, hburst,
  input [3:0] hprot,
  input [31:0] hwdata,
  output hreadyout, hresp, hexokay,
  output [31:0] hrdata
);
  // Each bug is named after the diagram that catches it.
  localparam IDLE_OKAY = 32, ERROR_RESPONSE = 33, RESET_READY = 34, SUBORDINATE_KNOWN = 35, HRDATA_KNOWN = 36,
    COMPLETES = 37, EXOKAY_ASKED = 38;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg busy, doomed, exclusive, error_began, was_reset;
  wire decides = busy && go[0] && BUG != COMPLETES;

  always @(posedge clk) begin
    was_reset <= rst;
    if (hready) begin
      busy <= hsel && (htrans[1] || BUG == IDLE_OKAY);
      exclusive <= hexcl || BUG == EXOKAY_ASKED;
      doomed <= noise[35:32] == 0;
    end
    error_began <= hresp && !hreadyout;
    if (rst) {busy, error_began} <= 0;
  end

  wire done = error_began || decides && (!doomed || BUG == ERROR_RESPONSE);
  assign hreadyout = (!busy || done) && !(BUG == RESET_READY && was_reset);
  assign hresp = BUG == SUBORDINATE_KNOWN && busy && done ? 1'bx : error_began || decides && doomed;
  assign hexokay = decides && !doomed && exclusive && noise[36];
  assign hrdata = done && !doomed && BUG != HRDATA_KNOWN ? noise[31:0] : 'x;
endmodule
