`timescale 1ns / 1ns

// Buffers each channel, and answers with random waits, data and errors.
module axi4_lite_subordinate #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input awvalid, wvalid, bready, arvalid, rready,
  input [11:0] awaddr, araddr,
  input [2:0] awprot, arprot,
  input [31:0] wdata,
  input [3:0] wstrb,
  output awready, wready, bvalid, arready, rvalid,
  output [1:0] bresp, rresp,
  output [31:0] rdata
);
  // Each bug is named after the diagram that catches it.
  localparam B_HOLDS = 32, R_HOLDS = 33, B_AFTER_WRITE = 34, R_AFTER_ADDRESS = 35, NO_EXOKAY = 36,
    SUBORDINATE_KNOWN = 37, RDATA_KNOWN = 38, B_COMES = 39, R_COMES = 40, NO_DEADLOCK = 41, AW_WAIT = 42,
    W_WAIT = 43, AR_WAIT = 44, RESET_QUIET = 45;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg aw_full, w_full, ar_full, b_full, r_full;
  reg [1:0] b_code, r_code;
  reg [31:0] data;

  wire [1:0] code = noise[33:32] == 1 && BUG != NO_EXOKAY ? 2'd0 : noise[33:32];
  wire b_free = !b_full || bready, r_free = !r_full || rready;
  wire writes = go[3] && (aw_full || BUG == B_AFTER_WRITE) && w_full && (b_free || BUG == B_COMES);
  wire reads = go[4] && (ar_full || BUG == R_AFTER_ADDRESS) && (r_free || BUG == R_COMES);

  always @(posedge clk) begin
    aw_full <= awvalid && awready || aw_full && !writes;
    w_full <= wvalid && wready || w_full && !writes;
    ar_full <= arvalid && arready || ar_full && !reads;
    if (b_free || BUG == B_HOLDS) {b_full, b_code} <= {writes, code};
    if (r_free) {r_full, r_code} <= {reads, code};
    if (r_free || BUG == R_HOLDS) data <= noise[31:0];
    if (rst) {aw_full, w_full, ar_full, b_full, r_full} <= 0;
  end

  // With the deadlock, each write channel waits for the other to go first.
  assign awready = go[0] && !aw_full && BUG != AW_WAIT && (w_full || BUG != NO_DEADLOCK);
  assign wready = go[1] && !w_full && BUG != W_WAIT && (aw_full || BUG != NO_DEADLOCK);
  assign arready = go[2] && !ar_full && BUG != AR_WAIT && !(BUG == NO_DEADLOCK && awvalid);
  assign {bvalid, rvalid} = {b_full, r_full || BUG == RESET_QUIET && rst};
  assign bresp = b_full && BUG != SUBORDINATE_KNOWN ? b_code : 'x;
  assign rresp = r_full ? r_code : 'x;
  assign rdata = r_full && BUG != RDATA_KNOWN ? data : 'x;
endmodule
