`timescale 1ns / 1ns

// Has up to two requests under way, and answers them with random waits, data and errors.
module obi_subordinate #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input req, we, rready,
  input [11:0] addr,
  input [3:0] be,
  input [31:0] wdata,
  input [1:0] aid,
  input [5:0] atop,
  output gnt, rvalid, err, exokay,
  output [1:0] rid,
  output [31:0] rdata
);
  // Each bug is named after the diagram that catches it.
  localparam RESPONSE_HOLDS = 32, RESPONSE_AFTER_REQUEST = 33, RESPONSE_IN_ORDER = 34, EXOKAY_ASKED = 35,
    RESET_QUIET = 36, SUBORDINATE_KNOWN = 37, RDATA_KNOWN = 38, GRANTS = 39, RESPONDS = 40;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg a_full, a_write, a_exclusive, r_full, r_write, failed, succeeded;
  reg [1:0] a_id, r_id;
  reg [7:0] data;

  wire r_free = !r_full || rready;
  wire answers = (a_full || BUG == RESPONSE_AFTER_REQUEST) && go[1] && r_free;

  always @(posedge clk) begin
    a_full <= req && gnt || a_full && !answers;
    if (req && gnt) {a_id, a_write, a_exclusive} <= {aid, we, atop[5:1] == 5'b10001};
    if (r_free) begin
      r_full <= answers && !(BUG == RESPONDS && noise[10]);
      {r_id, r_write} <= {BUG == RESPONSE_IN_ORDER ? ~a_id : a_id, a_write};
      {failed, succeeded} <= {noise[8], !noise[8] && noise[9] && (a_exclusive || BUG == EXOKAY_ASKED)};
    end
    if (r_free || BUG == RESPONSE_HOLDS) data <= noise[7:0];
    if (rst) {a_full, r_full} <= 0;
  end

  assign gnt = go[0] && !a_full && BUG != GRANTS;
  assign rvalid = r_full || BUG == RESET_QUIET && rst;
  assign {rid, exokay} = r_full ? {r_id, succeeded} : 'x;
  assign err = r_full && !(BUG == SUBORDINATE_KNOWN && r_write) ? failed : 1'bx;
  assign rdata = r_write ? noise[31:0] : BUG == RDATA_KNOWN ? 'x : {4{data}};
endmodule
