`timescale 1ns / 1ns

// A manager and two subordinates on one bus, with the decoder and the multiplexer between them.
module ahb_lite_system #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise, other_noise
);
  // Each bug is named after the diagram that catches it.
  localparam HREADY_FOLLOWS = 31;

  wire [1:0] htrans;
  wire [15:0] haddr;
  wire [2:0] hsize, hburst;
  wire [3:0] hprot;
  wire hwrite, hexcl;
  wire [31:0] hwdata;
  wire hready, hresp, hexokay;
  wire [31:0] hrdata;

  ahb_lite_manager #(.BUG(BUG)) manager (.*);

  wire [1:0] readies, responses, successes;
  wire [63:0] words;
  ahb_lite_subordinate #(.BUG(BUG)) lower (
    .noise(other_noise), .hsel(!haddr[15]), .hreadyout(readies[0]), .hresp(responses[0]), .hrdata(words[31:0]),
    .hexokay(successes[0]), .*
  );
  ahb_lite_subordinate #(.BUG(BUG)) upper (
    .noise(~other_noise), .hsel(haddr[15]), .hreadyout(readies[1]), .hresp(responses[1]), .hrdata(words[63:32]),
    .hexokay(successes[1]), .*
  );

  reg owner;
  always @(posedge clk)
    if (rst) owner <= 0;
    else if (hready || BUG == HREADY_FOLLOWS) owner <= haddr[15];
  assign {hready, hresp, hexokay, hrdata} = {readies[owner], responses[owner], successes[owner], words[32*owner+:32]};
endmodule
