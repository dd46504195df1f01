`timescale 1ns / 1ns

// Makes random reads, writes and atomics of bytes, halves and words.
module obi_manager #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output req, we, rready,
  output [11:0] addr,
  output [3:0] be,
  output [31:0] wdata,
  output [1:0] aid,
  output [5:0] atop,
  input gnt, rvalid, err, exokay,
  input [1:0] rid,
  input [31:0] rdata
);
  // Each bug is named after the diagram that catches it.
  localparam REQUEST_HOLDS = 1, RESET_IDLE = 2, BYTES_ADJACENT = 3, ADDRESS_FITS_BYTES = 4, ATOMIC_LEGAL = 5,
    MANAGER_KNOWN = 6, WDATA_KNOWN = 7, R_WAIT = 8;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg full, write, atomic;
  reg [1:0] size, id, operation;
  reg [11:0] address;
  reg [7:0] data;

  always @(posedge clk) begin
    if (!full || gnt) {full, write, size, id, operation, address, data} <= noise[27:0];
    else if (BUG == REQUEST_HOLDS) address[11] <= !address[11];
    if (!full || gnt) atomic <= noise[30:28] == 7;
    if (rst) full <= 0;
  end

  // The operations are AMOADD, AMOSWAP, LR and SC.
  wire [1:0] offset = atomic ? 2'd0 : address[1:0];
  wire [3:0] lanes = atomic || size[1] ? 4'b1111 : BUG == BYTES_ADJACENT ? 4'b0101 : {2'b0, size[0], 1'b1};
  assign req = full || BUG == RESET_IDLE && rst;
  assign we = atomic && BUG != ATOMIC_LEGAL ? operation != 2 : write;
  assign addr = full && !(BUG == MANAGER_KNOWN && write) ? {address[11:2], offset} : 'x;
  assign be = BUG == ADDRESS_FITS_BYTES ? lanes : lanes << offset;
  assign {aid, atop} = full ? {id, atomic ? {4'b1000, operation} : 6'd0} : 'x;
  for (genvar lane = 0; lane < 4; lane = lane + 1)
    assign wdata[8*lane+:8] = !we || BUG == WDATA_KNOWN ? 'x : be[lane] ? data : noise[39:32];
  assign rready = go[0] && BUG != R_WAIT;
endmodule
