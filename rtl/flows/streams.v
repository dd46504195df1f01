// Random frames through a FIFO between two clocks, a filter that drops frames, and an adapter from 32 bits to 8:
//   source -in-> FIFO -mid-> filter -kept-> adapter -out-> sink
// +bug=NAME seeds a fault that keeps every handshake legal. +cycles=N and +dump=FILE set the run.
`timescale 1ns / 1ps
module streams;
  reg in_clk = 0, out_clk = 0, rst = 1;
  always #5 in_clk = !in_clk;
  always #2 out_clk = !out_clk;

  reg  [31:0] in_tdata = 0;
  reg  [3:0]  in_tkeep = 0;
  reg         in_tvalid = 0, in_tlast = 0, out_tready = 0;
  wire [31:0] mid_tdata, kept_tdata;
  wire [3:0]  mid_tkeep, kept_tkeep;
  wire [7:0]  out_tdata;
  wire in_tready, mid_tvalid, mid_tready, mid_tlast, kept_tvalid, kept_tready, kept_tlast, out_tvalid, out_tlast;

  streams_run run ();

  always @(posedge in_clk)
    if (rst) in_tvalid <= 0;
    else if (!in_tvalid || in_tready) begin : source
      reg [31:0] dice;
      dice = $random;
      in_tvalid <= dice[2:0] != 0;
      in_tdata <= $random;
      in_tlast <= dice[5:4] == 0;
      in_tkeep <= dice[5:4] == 0 ? 4'hf >> dice[7:6] : 4'hf;
    end
  always @(posedge out_clk) out_tready <= ($random & 7) != 0;

  streams_fifo fifo (
    in_clk, out_clk, rst, {in_tlast, in_tkeep, in_tdata}, in_tvalid, in_tready,
    {mid_tlast, mid_tkeep, mid_tdata}, mid_tvalid, mid_tready
  );

  // Every third frame is dropped.
  reg [1:0] frame = 0;
  reg first = 1;
  wire drops = frame == 2 && (run.bug != "part" || first && !mid_tlast);
  assign {kept_tlast, kept_tkeep, kept_tdata} = {mid_tlast, mid_tkeep, mid_tdata};
  assign kept_tvalid = mid_tvalid && !drops;
  assign mid_tready = kept_tready || drops;
  always @(posedge out_clk)
    if (rst) {frame, first} <= 1;
    else if (mid_tvalid && mid_tready) begin
      first <= mid_tlast;
      if (mid_tlast) frame <= frame == 2 ? 0 : frame + 1;
    end

  // A word is taken only with its last byte, so the output runs ahead of the input.
  reg [1:0] lane = 0;
  wire ends = lane == 3 || run.bug != "pad" && !kept_tkeep[lane + 1];
  assign out_tvalid = kept_tvalid;
  assign out_tdata = kept_tdata[8 * lane +: 8];
  assign out_tlast = kept_tlast && (ends || run.bug == "early_last");
  assign kept_tready = out_tready && ends;
  always @(posedge out_clk)
    if (rst) lane <= 0;
    else if (out_tvalid && out_tready) lane <= ends ? 0 : lane + 1;
endmodule

module streams_run;
  reg [8*16:1] bug;
  reg [8*1024:1] file;
  integer cycles;
  initial begin
    if (!$value$plusargs("bug=%s", bug)) bug = "";
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 400;
    if (!$value$plusargs("dump=%s", file)) file = "streams.vcd";
    $dumpfile(file);
    $dumpvars(1, streams);
    // A second reset comes while the FIFO holds words.
    repeat (2) begin
      streams.rst <= 1;
      repeat (3) @(posedge streams.in_clk);
      streams.rst <= 0;
      repeat (cycles / 2) @(posedge streams.in_clk);
    end
    $finish;
  end
endmodule

module streams_fifo (
  input in_clk, out_clk, rst,
  input [36:0] in_word, input in_valid, output in_ready,
  output [36:0] out_word, output out_valid, input out_ready
);
  reg [36:0] words [0:15];
  reg [4:0] head = 0, tail = 0, head_seen = 0, tail_seen = 0;
  reg [7:0] entered = 0, left = 0;
  reg awake = 0;
  wire [8*16:1] bug = streams.run.bug;
  wire swaps = bug == "swap" && entered[7:1] == 20;

  assign in_ready = tail - head_seen != 5'd16 && !(swaps && tail - head_seen == 5'd15 && !entered[0]);
  assign out_valid = head != tail_seen && awake && !rst;
  assign out_word = words[head[3:0]] ^ (bug == "flip" && left == 40);

  always @(posedge in_clk) begin
    head_seen <= rst ? 0 : head;
    if (rst) {tail, entered} <= 0;
    else if (in_valid && in_ready) begin
      words[tail[3:0] ^ swaps] <= in_word;
      entered <= entered + 1;
      if (bug != "lose" || entered != 40) tail <= tail + 1;
    end
  end
  always @(posedge out_clk) begin
    awake <= !rst;
    tail_seen <= rst ? 0 : tail;
    if (rst) {head, left} <= {bug == "survive" ? head : 5'd0, 8'd0};
    else if (out_valid && out_ready) begin
      left <= left + 1;
      if (bug != "double" || left != 40) head <= head + 1;
    end
  end
endmodule
