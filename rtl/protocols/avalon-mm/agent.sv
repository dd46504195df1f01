`timescale 1ns / 1ns

// Takes one burst at a time, and answers it with random waits, data and errors.
module avalon_mm_agent #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input read, write,
  input [11:0] address,
  input [2:0] burstcount,
  input [3:0] byteenable,
  input [31:0] writedata,
  output waitrequest, readdatavalid, writeresponsevalid,
  output [1:0] response,
  output [31:0] readdata
);
  // Each bug is named after the diagram that catches it.
  localparam DATA_AFTER_READ = 32, RESPONSE_AFTER_WRITE = 33, RESPONSE_LEGAL = 34, AGENT_KNOWN = 35,
    READDATA_KNOWN = 36, ACCEPTS = 37, DATA_COMES = 38, RESPONSE_COMES = 39;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg [2:0] words_owed, beats_left;
  reg response_owed;

  wire [2:0] beats = beats_left != 0 ? beats_left : burstcount;
  wire busy = words_owed != 0 || response_owed;
  wire returns = go[1] && words_owed != 0, responds = go[1] && response_owed;

  always @(posedge clk) begin
    if (returns) words_owed <= words_owed - 3'd1;
    if (responds) response_owed <= 0;
    if (read && !waitrequest) words_owed <= burstcount;
    if (write && !waitrequest) {beats_left, response_owed} <= {beats - 3'd1, beats == 1 || BUG == RESPONSE_AFTER_WRITE};
    if (rst) {words_owed, beats_left, response_owed} <= 0;
  end

  assign waitrequest = BUG == AGENT_KNOWN && busy ? 1'bx : busy || !go[0] || BUG == ACCEPTS;
  assign readdatavalid = returns && BUG != DATA_COMES || BUG == DATA_AFTER_READ && read && !waitrequest;
  assign writeresponsevalid = responds && BUG != RESPONSE_COMES;
  assign response = !returns && !responds ? 'x : noise[33:32] == 1 && BUG != RESPONSE_LEGAL ? 2'd0 : noise[33:32];
  assign readdata = returns && BUG != READDATA_KNOWN ? noise[31:0] : 'x;
endmodule
