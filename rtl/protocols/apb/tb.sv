`timescale 1ns / 1ns

module apb_tb #(parameter BUG = 0, SEED = 1, CYCLES = 3000);
  wire clk, rst;
  wire [63:0] noise, other_noise;
  stimulus #(.SEED(SEED), .CYCLES(CYCLES)) stimulus (.*);

  wire [1:0] psel;
  wire penable, pwrite, pwakeup;
  wire [11:0] paddr;
  wire [31:0] pwdata;
  wire [3:0] pstrb;
  wire [2:0] pprot;
  wire pready, pslverr;
  wire [31:0] prdata;

  apb_manager #(.BUG(BUG)) manager (.*);

  // The lower half of the addresses has a subordinate that never waits, so the other sees PENABLE without PSEL.
  wire upper_pready, upper_pslverr;
  wire [31:0] upper_prdata;
  assign {pready, pslverr, prdata} = paddr[11] ? {upper_pready, upper_pslverr, upper_prdata} : {2'b10, 32'd0};
  apb_subordinate #(.BUG(BUG)) subordinate (
    .noise(other_noise), .psel(psel[1]), .pready(upper_pready), .pslverr(upper_pslverr),
    .prdata(upper_prdata), .*
  );
endmodule
