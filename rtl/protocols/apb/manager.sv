`timescale 1ns / 1ns

// Makes random transfers to two subordinates, some back to back. Bytes without a strobe change freely.
module apb_manager #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  output [1:0] psel,
  output penable, pwrite, pwakeup,
  output [11:0] paddr,
  output [31:0] pwdata,
  output [3:0] pstrb,
  output [2:0] pprot,
  input pready, pslverr,
  input [31:0] prdata
);
  // Each bug is named after the diagram that catches it.
  localparam TRANSFER = 1, SETUP_FIRST = 2, READ_STROBES = 3, MANAGER_KNOWN = 4, PWDATA_KNOWN = 5,
    ONE_SELECT = 6, WAKEUP_HOLDS = 7;

  reg selected, enabled, write;
  reg [11:0] address;
  reg [7:0] data;
  reg [3:0] strobes;
  reg [2:0] protection;

  always @(posedge clk)
    if (rst) {selected, enabled} <= 0;
    else if (!selected || enabled && pready) begin
      {selected, write, address, data, strobes, protection} <= noise[28:0];
      enabled <= BUG == SETUP_FIRST && enabled;
    end else begin
      enabled <= 1;
      if (BUG == TRANSFER && enabled) address <= address + 12'd4;
    end

  assign psel = selected ? {address[11], !address[11] || BUG == ONE_SELECT} : 2'b0;
  assign penable = enabled;
  assign pwakeup = selected && !(BUG == WAKEUP_HOLDS && enabled);
  assign {pwrite, paddr} = selected ? {write, address} : 'x;
  assign pprot = selected && !(BUG == MANAGER_KNOWN && write) ? protection : 'x;
  assign pstrb = write || BUG == READ_STROBES ? strobes : 0;
  for (genvar lane = 0; lane < 4; lane = lane + 1)
    assign pwdata[8*lane+:8] = !write || BUG == PWDATA_KNOWN ? 'x : strobes[lane] ? data : noise[39:32];
endmodule
