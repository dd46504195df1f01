`timescale 1ns / 1ns

// Makes random Gets and Puts from two sources. It changes or withdraws a request that is not taken at once.
module tilelink_ul_host #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output a_valid, a_source, d_ready,
  output [2:0] a_opcode,
  output [1:0] a_size,
  output [11:0] a_address,
  output [3:0] a_mask,
  output [31:0] a_data,
  input a_ready, d_valid, d_source, d_denied,
  input [2:0] d_opcode,
  input [1:0] d_size,
  input [31:0] d_data
);
  // Each bug is named after the diagram that catches it.
  localparam REQUEST_LEGAL = 1, ALIGNED = 2, MASK_FITS = 3, SOURCE_FREE = 4, RESET_IDLE = 5, HOST_KNOWN = 6,
    A_DATA_KNOWN = 7, D_WAIT = 8;
  localparam PUT_PARTIAL = 1, GET = 4;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg [1:0] in_use;
  always @(posedge clk) begin
    if (a_valid && a_ready) in_use[a_source] <= 1;
    if (d_valid && d_ready) in_use[d_source] <= 0;
    if (rst) in_use <= 0;
  end

  wire [1:0] size = noise[3] ? 2'd2 : {1'b0, noise[2]};
  wire [11:0] address = noise[15:4] >> size << size;
  wire [3:0] lanes = ~(4'b1111 << (1 << size)) << address[1:0];

  assign a_source = noise[1];
  assign a_valid = noise[26:22] != 0 && (!in_use[a_source] || BUG == SOURCE_FREE) && (!rst || BUG == RESET_IDLE);
  assign a_opcode = noise[16] ? {1'b1, {2{BUG == REQUEST_LEGAL}}} : {2'b0, noise[17]};
  assign a_size = a_valid ? size : 'x;
  assign a_address = BUG == HOST_KNOWN ? 'x : BUG == ALIGNED ? noise[15:4] : address;
  assign a_mask = a_opcode != PUT_PARTIAL ? lanes : BUG == MASK_FITS ? noise[21:18] : noise[21:18] & lanes;
  for (genvar lane = 0; lane < 4; lane = lane + 1)
    assign a_data[8*lane+:8] = a_opcode != GET && a_mask[lane] && BUG != A_DATA_KNOWN ? noise[39:32] : 'x;
  assign d_ready = go[0] && BUG != D_WAIT;
endmodule
