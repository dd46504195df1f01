// Wide and narrow vectors, unknowns, a real, and two clocks with the same changes, which a writer stores once.
module top;
  reg clk = 0, twin = 0;
  reg [6:0] narrow = 0;
  reg [31:0] word = 1;
  reg [32:0] odd = 0;
  reg [199:0] wide = 0;
  reg [3:0] floating;
  real level = 0.5;
  integer cycles = 0;

  always #5 clk = !clk;
  always #5 twin = !twin;
  always @(posedge clk) begin
    cycles <= cycles + 1;
    word <= word * 1664525 + 1013904223;
    if (word[20]) narrow <= word[30:24];
    odd <= {word[3], word};
    if (word[22:21] == 0) wide <= {wide[167:0], word};
    level <= word[9] ? cycles * 0.25 : -level;
`ifndef VERILATOR
    floating <= word[12] ? 4'b1xz0 : word[19:16];
    if (cycles == 300 || cycles == 3000) $dumpoff;
    if (cycles == 320 || cycles == 3001) $dumpon;
    if (cycles % 2500 == 1000) $dumpflush;
`endif
    if (cycles == 6000) $finish;
  end

  initial begin
    $dumpfile(`DUMP);
    $dumpvars;
  end
endmodule
