`timescale 1ns / 1ns

// Keeps up to three random read bursts and three write bursts under way. Write data may come before its address.
module axi4_manager #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output awvalid, wvalid, wlast, bready, arvalid, rready, awid, arid, awlock, arlock,
  output [15:0] awaddr, araddr,
  output [7:0] awlen, arlen,
  output [2:0] awsize, arsize,
  output [1:0] awburst, arburst,
  output [3:0] awcache, arcache,
  output [15:0] wdata,
  output [1:0] wstrb,
  input awready, wready, bvalid, arready, rvalid, rlast, bid, rid,
  input [1:0] bresp, rresp,
  input [15:0] rdata
);
  // Each bug is named after the diagram that catches it.
  localparam AW_HOLDS = 1, W_HOLDS = 2, AR_HOLDS = 3, AW_BURST = 4, AW_ATTRIBUTES = 5, AR_BURST = 6,
    AR_ATTRIBUTES = 7, W_LAST = 8, RESET_IDLE = 9, MANAGER_KNOWN = 10, WDATA_KNOWN = 11, W_COMES = 12,
    AW_COMES = 13, B_WAIT = 14, R_WAIT = 15, W_STROBES = 16;
  localparam FIXED = 0, INCR = 1, WRAP = 2;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  // A legal {ID, lock, cache, type, size, address, length}, unless it may cross 4 KB or have a reserved cache type.
  function automatic [34:0] request(input [23:0] bits, input crossing, input reserved);
    reg exclusive;
    reg [1:0] kind;
    reg [7:0] length;
    reg [15:0] address;
    begin
      exclusive = bits[2:0] == 0;
      kind = exclusive || bits[4:3] == 3 ? INCR : bits[4:3];
      length = exclusive || kind == WRAP ? {bits[5], 1'b1} : bits[7:5];
      address = {bits[11:8], {8{crossing}} | bits[15:12], exclusive ? 4'd0 : {bits[18:16], kind != WRAP && bits[19]}};
      request = {bits[20], exclusive, bits[21], bits[22], !reserved, bits[23], kind, 2'd0, bits[12], address, length};
    end
  endfunction

  reg aw_due, w_due, aw_full, w_full, ar_full;
  reg [34:0] aw, ar;
  reg [7:0] beat, data;
  reg [1:0] strobes, writes, reads;

  wire last = beat == aw[7:0] || BUG == W_LAST && beat == 2;
  wire w_moves = w_full && wready;
  wire write_starts = !aw_due && !w_due && writes != 3 && noise[48];
  wire read_starts = (!ar_full || arready) && reads != 3 && noise[49];

  always @(posedge clk) begin
    aw_due <= write_starts || aw_due && !(aw_full && awready);
    aw_full <= aw_full ? !awready : aw_due && go[0] && BUG != AW_COMES;
    if (write_starts) aw <= request(noise[23:0], BUG == AW_BURST, BUG == AW_ATTRIBUTES);
    else if (BUG == AW_HOLDS) aw[34] <= !aw[34];

    w_due <= write_starts || w_due && !(w_moves && last);
    if (!w_full || wready) w_full <= w_due && !(w_moves && last) && go[1] && BUG != W_COMES;
    if (!w_full || wready || BUG == W_HOLDS) {data, strobes} <= noise[9:0];
    if (w_moves) beat <= last ? 8'd0 : beat + 8'd1;

    if (!ar_full || arready || BUG == AR_HOLDS) begin
      ar_full <= read_starts;
      ar <= request(noise[47:24], BUG == AR_BURST, BUG == AR_ATTRIBUTES);
    end

    writes <= writes + write_starts - (bvalid && bready);
    reads <= reads + read_starts - (rvalid && rready && rlast);
    if (rst) {aw_due, w_due, aw_full, w_full, beat, writes, reads, ar_full} <= BUG == RESET_IDLE;
  end

  // A beat may strobe only the bytes that its address and size cover.
  wire wide = aw[24], moving = aw[28:27] != FIXED;
  wire odd = wide ? aw[8] && (beat == 0 || !moving) : aw[8] ^ (moving && beat[0]);
  wire [1:0] lanes = {wide || odd, !odd};

  assign {awvalid, wvalid, arvalid} = {aw_full, w_full, ar_full};
  assign {awid, awlock, awcache, awburst, awsize, awaddr, awlen} = aw_full ? aw : 'x;
  assign {arid, arlock, arcache, arburst, arsize, araddr, arlen} = ar_full ? ar : 'x;
  assign wlast = w_full ? last : 1'bx;
  assign wstrb = !w_full || BUG == MANAGER_KNOWN ? 'x : BUG == W_STROBES ? strobes : strobes & lanes;
  assign wdata[7:0] = wstrb[0] ? data : noise[39:32];
  assign wdata[15:8] = wstrb[1] && BUG != WDATA_KNOWN ? data : 'x;
  assign bready = go[2] && BUG != B_WAIT;
  assign rready = go[3] && BUG != R_WAIT;
endmodule
