`timescale 1ns / 1ns

module tilelink_ul_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  wire a_valid, a_source, d_ready;
  wire [2:0] a_opcode;
  wire [1:0] a_size;
  wire [11:0] a_address;
  wire [3:0] a_mask;
  wire [31:0] a_data;
  wire a_ready, d_valid, d_source, d_denied;
  wire [2:0] d_opcode;
  wire [1:0] d_size;
  wire [31:0] d_data;

  tilelink_ul_host #(.BUG(BUG)) host (.*);
  tilelink_ul_device #(.BUG(BUG)) device (.noise(other_noise), .*);
endmodule
