`timescale 1ns / 1ns

module ahb_lite_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  ahb_lite_system #(.BUG(BUG)) system (.*);
endmodule
