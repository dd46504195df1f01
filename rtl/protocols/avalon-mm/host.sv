`timescale 1ns / 1ns

// Makes random read and write bursts, with pauses between the beats of a write.
module avalon_mm_host #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output read, write,
  output [11:0] address,
  output [2:0] burstcount,
  output [3:0] byteenable,
  output [31:0] writedata,
  input waitrequest, readdatavalid, writeresponsevalid,
  input [1:0] response,
  input [31:0] readdata
);
  // Each bug is named after the diagram that catches it.
  localparam REQUEST_HOLDS = 1, READ_OR_WRITE = 2, BURST_LENGTH = 3, BYTES_ADJACENT = 4, HOST_KNOWN = 5,
    WRITEDATA_KNOWN = 6, BURST_COMPLETES = 7;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg full, writes, first;
  reg [11:0] start;
  reg [1:0] beats_left, offset;
  reg [7:0] data;

  wire free = !full || !waitrequest;
  wire goes_on = writes && (full ? beats_left != 0 : !first);

  always @(posedge clk)
    if (rst) {full, first} <= 2'b01;
    else if (free) begin
      {offset, data} <= noise[9:0];
      if (goes_on) {full, first, beats_left} <= {go[0] && BUG != BURST_COMPLETES, 1'b0, beats_left - full};
      else {first, full, writes, start, beats_left} <= {1'b1, noise[25:10]};
    end else if (BUG == REQUEST_HOLDS) data <= ~data;

  assign read = full && (!writes || BUG == READ_OR_WRITE);
  assign write = full && writes;
  assign address = full && first && BUG != HOST_KNOWN ? start : 'x;
  assign burstcount = full && first ? beats_left + {2'b0, BUG != BURST_LENGTH} : 'x;
  assign byteenable = BUG == BYTES_ADJACENT ? 4'b1001 : 4'b0011 << offset;
  for (genvar lane = 0; lane < 4; lane = lane + 1)
    assign writedata[8*lane+:8] = !write || BUG == WRITEDATA_KNOWN ? 'x : byteenable[lane] ? data : noise[39:32];
endmodule
