`timescale 1ns / 1ns

module axi_low_power_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  wire csysreq;
  wire csysack, cactive;

  axi_low_power_controller #(.BUG(BUG)) controller (.*);
  axi_low_power_peripheral #(.BUG(BUG)) peripheral (.noise(other_noise), .*);
endmodule
