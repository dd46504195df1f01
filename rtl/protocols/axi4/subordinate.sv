`timescale 1ns / 1ns

// Answers two IDs out of order and interleaves their read bursts, with random waits, data and errors.
module axi4_subordinate #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input awvalid, wvalid, wlast, bready, arvalid, rready, awid, arid, awlock, arlock,
  input [15:0] awaddr, araddr,
  input [7:0] awlen, arlen,
  input [2:0] awsize, arsize,
  input [1:0] awburst, arburst,
  input [3:0] awcache, arcache,
  input [15:0] wdata,
  input [1:0] wstrb,
  output awready, wready, bvalid, arready, rvalid, rlast, bid, rid,
  output [1:0] bresp, rresp,
  output [15:0] rdata
);
  // Each bug is named after the diagram that catches it.
  localparam B_HOLDS = 32, R_HOLDS = 33, B_AFTER_WRITE = 34, R_AFTER_ADDRESS = 35, R_LAST = 36,
    SUBORDINATE_KNOWN = 37, B_COMES = 38, R_COMES = 39, NO_DEADLOCK = 40, AW_WAIT = 41, W_WAIT = 42,
    AR_WAIT = 43, RDATA_KNOWN = 44, RESET_QUIET = 45;
  localparam OKAY = 0, EXOKAY = 1;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  function automatic [1:0] response(input [1:0] wish, input exclusive);
    response = wish == EXOKAY && !exclusive ? OKAY : wish;
  endfunction

  // A write waits here for its address and its last beat, then for its turn, with one place for each ID.
  reg aw_full, aw_id, aw_exclusive, w_done, b_full, b_id;
  reg [1:0] written, write_exclusive, b_code;
  wire files = aw_full && (w_done || BUG == B_AFTER_WRITE) && !written[aw_id];
  wire b_pick = &written ? noise[16] : written[1];
  wire responds = (!b_full || bready) && written != 0 && go[3];

  always @(posedge clk) begin
    if (awvalid && awready) {aw_full, aw_id, aw_exclusive} <= {1'b1, awid, awlock};
    if (wvalid && wready) w_done <= wlast;
    if (files) begin
      {aw_full, w_done} <= 0;
      written[aw_id] <= 1;
      write_exclusive[aw_id] <= aw_exclusive;
    end
    if (bready || BUG == B_HOLDS) b_full <= 0;
    if (responds) begin
      b_full <= !(BUG == B_COMES && noise[18]);
      {b_id, b_code} <= {b_pick, response(noise[18:17], write_exclusive[b_pick])};
      written[b_pick] <= 0;
    end
    if (rst) {aw_full, w_done, b_full} <= 0;
    if (rst) written <= 0;
  end

  // Each ID has one read under way.
  reg r_full, r_id;
  reg [1:0] reading, read_exclusive, r_code;
  reg [7:0] length[0:1], beat[0:1];
  reg [15:0] data;
  wire r_pick = &reading || BUG == R_AFTER_ADDRESS ? noise[19] : reading[1];
  wire r_moves = r_full && rready;
  wire last = beat[r_id] == length[r_id] || BUG == R_LAST && beat[r_id] == 2;

  always @(posedge clk) begin
    if (!r_full || r_moves) begin
      r_full <= reading != 0 && go[4] && !(r_moves && last);
      {r_id, r_code} <= {r_pick, response(noise[21:20], read_exclusive[r_pick])};
    end
    if (!r_full || r_moves || BUG == R_HOLDS) data <= noise[15:0];
    if (r_moves) beat[r_id] <= beat[r_id] + 8'd1;
    if (r_moves && last) reading[r_id] <= 0;
    if (arvalid && arready && !reading[arid]) begin
      reading[arid] <= 1;
      read_exclusive[arid] <= arlock;
      length[arid] <= arlen;
      beat[arid] <= 0;
    end
    if (rst) r_full <= 0;
    if (rst) {reading, read_exclusive} <= 0;
  end

  // With the deadlock, each write channel waits for the other to go first.
  assign awready = go[0] && !aw_full && BUG != AW_WAIT && (w_done || BUG != NO_DEADLOCK);
  assign wready = go[1] && !w_done && BUG != W_WAIT && (aw_full || BUG != NO_DEADLOCK);
  assign arready = go[2] && arvalid && (!reading[arid] || BUG == R_COMES) && BUG != AR_WAIT &&
    !(BUG == NO_DEADLOCK && awvalid);
  assign {bvalid, rvalid} = {b_full || BUG == RESET_QUIET && rst, r_full};
  assign {bid, bresp} = b_full ? {b_id, b_code} : 'x;
  assign {rid, rlast, rdata} = r_full ? {r_id, last, BUG == RDATA_KNOWN ? 16'bx : data} : 'x;
  assign rresp = r_full && BUG != SUBORDINATE_KNOWN ? r_code : 'x;
endmodule
