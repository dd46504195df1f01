`timescale 1ns / 1ns

// Answers two sources out of order, with random waits, data and refusals.
module tilelink_ul_device #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input a_valid, a_source, d_ready,
  input [2:0] a_opcode,
  input [1:0] a_size,
  input [11:0] a_address,
  input [3:0] a_mask,
  input [31:0] a_data,
  output a_ready, d_valid, d_source, d_denied,
  output [2:0] d_opcode,
  output [1:0] d_size,
  output [31:0] d_data
);
  // Each bug is named after the diagram that catches it.
  localparam RESPONSE_AFTER_REQUEST = 32, RESPONSE_FITS = 33, RESET_QUIET = 34, DEVICE_KNOWN = 35,
    D_DATA_KNOWN = 36, ACCEPTS = 37, RESPONDS = 38;
  localparam GET = 4;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg [1:0] owed, gets;
  reg [3:0] sizes;
  reg full, source;

  always @(posedge clk) begin
    if (!full) {full, source} <= {owed != 0 && go[1], &owed ? noise[34] : owed[1]};
    else if (d_ready) begin
      full <= 0;
      owed[source] <= BUG == RESPONSE_AFTER_REQUEST && noise[33];
    end
    if (a_valid && a_ready) begin
      owed[a_source] <= !(BUG == RESPONDS && noise[35]);
      gets[a_source] <= a_opcode == GET;
      sizes[2*a_source+:2] <= a_size;
    end
    if (rst) {owed, full} <= 0;
  end

  assign a_ready = go[0] && BUG != ACCEPTS;
  assign d_valid = full || BUG == RESET_QUIET && rst;
  assign d_source = full ? source : 1'bx;
  assign d_opcode = full ? {2'b0, gets[source] || BUG == RESPONSE_FITS} : 'x;
  assign d_size = full && BUG != DEVICE_KNOWN ? sizes[2*source+:2] : 'x;
  assign d_denied = noise[32];
  assign d_data = full && gets[source] && BUG != D_DATA_KNOWN ? noise[31:0] : 'x;
endmodule
