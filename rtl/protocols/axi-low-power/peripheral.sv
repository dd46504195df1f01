`timescale 1ns / 1ns

// Follows each request after a random wait, and accepts or denies it at random.
module axi_low_power_peripheral #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input csysreq,
  output csysack, cactive
);
  // Each bug is named after the diagram that catches it.
  localparam ACKNOWLEDGE_IN_TURN = 32, ACKNOWLEDGES = 33, PERIPHERAL_KNOWN = 34;

  // Waits are random, but end on every fourth cycle.
  reg [1:0] patience;
  always @(posedge clk) patience <= rst ? 2'd0 : patience + 2'd1;
  wire [7:0] go = noise[57:50] | {8{patience == 3}};

  reg running, active;
  always @(posedge clk)
    if (rst) {running, active} <= 2'b11;
    else if (go[0] && (csysreq != running || BUG == ACKNOWLEDGE_IN_TURN) && BUG != ACKNOWLEDGES)
      {running, active} <= {!running, !running || noise[0]};

  assign csysack = running;
  assign cactive = BUG == PERIPHERAL_KNOWN && !running ? 1'bx : active;
endmodule
