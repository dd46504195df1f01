`timescale 1ns / 1ns

// Makes random bursts of every type, with BUSY cycles, and cancels some after an ERROR.
module ahb_lite_manager #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output [1:0] htrans,
  output [15:0] haddr,
  output [2:0] hsize, hburst,
  output [3:0] hprot,
  output hwrite, hexcl,
  output [31:0] hwdata,
  input hready, hresp, hexokay,
  input [31:0] hrdata
);
  // Each bug is named after the diagram that catches it.
  localparam ADDRESS_HOLDS = 1, HWDATA_HOLDS = 2, ALIGNED = 3, SIZE_FITS = 4, SEQ_IN_BURST = 5,
    BURST_ADDRESS = 6, BURST_BOUNDARY = 7, BURST_LENGTH = 8, RESET_IDLE = 9, MANAGER_KNOWN = 10,
    HWDATA_KNOWN = 11, EXCLUSIVE_SINGLE = 12;

  localparam IDLE = 0, BUSY = 1, NONSEQ = 2, SEQ = 3, SINGLE = 0, INCR = 1;

  reg [1:0] kind, size;
  reg [15:0] address;
  reg [2:0] burst;
  reg [3:0] protection, beats_left, lanes;
  reg write;
  reg [7:0] data;

  wire [1:0] new_size = noise[6:5] == 3 && BUG != SIZE_FITS ? 2'd2 : noise[6:5];
  wire [2:0] new_burst = noise[9:7];
  wire [3:0] new_beats = new_burst == SINGLE ? 0 : new_burst == INCR ? noise[12:10] : (2 << new_burst[2:1]) - 1;
  // With bit 9 low, no burst can reach the end of its kilobyte.
  wire [15:0] unaligned = BUG == BURST_BOUNDARY ? noise[28:13] | 16'h03f0 : noise[28:13] & ~16'h0200;
  wire [15:0] new_address = BUG == ALIGNED ? unaligned : unaligned >> new_size << new_size;

  wire [15:0] moving_bits = burst[0] || BUG == BURST_ADDRESS ? '1 : (2 << burst[2:1] << size) - 1;
  wire [15:0] next_address = address & ~moving_bits | (address + (1 << size)) & moving_bits;
  wire gives_up = noise[1] && (kind == BUSY && burst == INCR || BUG == BURST_LENGTH);
  wire pauses = noise[3:2] == 0;

  always @(posedge clk)
    if (rst) {kind, beats_left} <= {BUG == RESET_IDLE, 5'd0};
    else if (hresp && !hready && noise[0]) {kind, beats_left} <= 0;
    else if (hready || !kind[1] || BUG == ADDRESS_HOLDS) begin
      if (beats_left != 0 && !gives_up) begin
        kind <= pauses ? BUSY : SEQ;
        if (!pauses) beats_left <= beats_left - 4'd1;
        if (kind[1]) address <= next_address;
      end else begin
        kind <= !noise[4] ? IDLE : BUG == SEQ_IN_BURST && kind == IDLE ? SEQ : NONSEQ;
        beats_left <= noise[4] ? new_beats : 0;
        {address, size, burst, write, protection} <= {new_address, new_size, new_burst, noise[33:29]};
      end
    end

  always @(posedge clk)
    if (hready || BUG == HWDATA_HOLDS) begin
      data <= noise[41:34];
      lanes <= kind[1] && write ? ((1 << (1 << size)) - 1) << address[1:0] : 0;
    end

  assign htrans = kind;
  assign {haddr, hsize, hburst, hwrite} = kind == IDLE ? {noise[15:0], 7'bx} : {address, 1'b0, size, burst, write};
  assign hexcl = protection[0] && (burst == SINGLE || BUG == EXCLUSIVE_SINGLE);
  assign hprot = BUG == MANAGER_KNOWN && write ? 'x : protection;
  for (genvar lane = 0; lane < 4; lane = lane + 1)
    assign hwdata[8*lane+:8] = BUG == HWDATA_KNOWN ? 'x : lanes[lane] ? data : noise[49:42];
endmodule
