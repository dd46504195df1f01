`timescale 1ns / 1ns

module avalon_mm_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  wire read, write;
  wire [11:0] address;
  wire [2:0] burstcount;
  wire [3:0] byteenable;
  wire [31:0] writedata;
  wire waitrequest, readdatavalid, writeresponsevalid;
  wire [1:0] response;
  wire [31:0] readdata;

  avalon_mm_host #(.BUG(BUG)) host (.*);
  avalon_mm_agent #(.BUG(BUG)) agent (.noise(other_noise), .*);
endmodule
