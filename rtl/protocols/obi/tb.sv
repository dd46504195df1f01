`timescale 1ns / 1ns

module obi_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  wire req, we, rready;
  wire [11:0] addr;
  wire [3:0] be;
  wire [31:0] wdata;
  wire [1:0] aid;
  wire [5:0] atop;
  wire gnt, rvalid, err, exokay;
  wire [1:0] rid;
  wire [31:0] rdata;

  obi_manager #(.BUG(BUG)) manager (.*);
  obi_subordinate #(.BUG(BUG)) subordinate (.noise(other_noise), .*);
endmodule
