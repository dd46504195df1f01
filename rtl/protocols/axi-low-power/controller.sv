`timescale 1ns / 1ns

// Asks at random times to enter and to leave the low-power state.
module axi_low_power_controller #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output csysreq,
  input csysack, cactive
);
  // Each bug is named after the diagram that catches it.
  localparam REQUEST_IN_TURN = 1, CONTROLLER_KNOWN = 2;

  reg running;
  always @(posedge clk)
    if (rst) running <= 1;
    else if (noise[0] && (csysack == running || BUG == REQUEST_IN_TURN)) running <= !running;

  assign csysreq = BUG == CONTROLLER_KNOWN && !running ? 1'bx : running;
endmodule
