// Random AXI4 traffic into a RAM: bursts of every type and size, several IDs, data ahead of its address, and reads
// that overlap writes. With BRIDGED, it goes through a bridge to an APB RAM that refuses its top addresses.
// +bug=NAME seeds a fault that keeps every handshake legal. +cycles=N and +dump=FILE set the run.
`timescale 1ns / 1ps
module memories #(parameter BRIDGED = 0, ADDRESS_BITS = 8);
  reg clk = 0, rst = 1;
  always #5 clk = !clk;

  wire [31:0] axi_awaddr, axi_araddr, axi_wdata, axi_rdata;
  wire [7:0]  axi_awlen, axi_arlen;
  wire [3:0]  axi_wstrb;
  wire [2:0]  axi_awsize, axi_arsize;
  wire [1:0]  axi_awid, axi_arid, axi_bid, axi_rid, axi_awburst, axi_arburst, axi_bresp, axi_rresp;
  wire axi_awvalid, axi_awready, axi_wvalid, axi_wready, axi_wlast, axi_bvalid, axi_bready;
  wire axi_arvalid, axi_arready, axi_rvalid, axi_rready, axi_rlast;
  wire [15:0] apb_paddr;
  wire [31:0] apb_pwdata, apb_prdata;
  wire [3:0]  apb_pstrb;
  wire apb_psel, apb_penable, apb_pwrite, apb_pready, apb_pslverr;

  memories_run run ();
  memories_manager #(ADDRESS_BITS) manager (
    clk, rst,
    {axi_awid, axi_awburst, axi_awsize, axi_awlen, axi_awaddr}, axi_awvalid, axi_awready,
    axi_wdata, axi_wstrb, axi_wlast, axi_wvalid, axi_wready, axi_bready,
    {axi_arid, axi_arburst, axi_arsize, axi_arlen, axi_araddr}, axi_arvalid, axi_arready, axi_rready
  );
  memories_subordinate #(BRIDGED) subordinate (
    clk, rst,
    {axi_awid, axi_awburst, axi_awsize, axi_awlen, axi_awaddr}, axi_awvalid, axi_awready,
    axi_wdata, axi_wstrb, axi_wlast, axi_wvalid, axi_wready, axi_bid, axi_bresp, axi_bvalid, axi_bready,
    {axi_arid, axi_arburst, axi_arsize, axi_arlen, axi_araddr}, axi_arvalid, axi_arready,
    axi_rid, axi_rdata, axi_rresp, axi_rlast, axi_rvalid, axi_rready,
    apb_psel, apb_penable, apb_pwrite, apb_paddr, apb_pwdata, apb_pstrb, apb_prdata, apb_pready, apb_pslverr
  );
endmodule

module memories_run;
  reg [8*16:1] bug;
  reg [8*1024:1] file;
  integer cycles;
  initial begin
    if (!$value$plusargs("bug=%s", bug)) bug = "";
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 3000;
    if (!$value$plusargs("dump=%s", file)) file = "memories.vcd";
    $dumpfile(file);
    $dumpvars(1, memories);
    repeat (3) @(posedge memories.clk);
    memories.rst <= 0;
    repeat (cycles) @(posedge memories.clk);
    $finish;
  end

  // A request is {id, burst, size, len, address}. This gives it with the address of its next beat.
  function [46:0] advanced(input [46:0] request);
    reg [31:0] next, moving;
    begin
      next = (request[31:0] >> request[42:40]) + 1 << request[42:40];
      moving = request[44:43] == 0 ? 0 : request[44:43] == 2 ? (request[39:32] + 1 << request[42:40]) - 1 : ~0;
      advanced = {request[46:32], request[31:0] & ~moving | next & moving};
    end
  endfunction
endmodule

module memories_manager #(parameter ADDRESS_BITS = 8) (
  input clk, rst,
  output reg [46:0] aw = 0, output reg awvalid = 0, input awready,
  output reg [31:0] wdata = 0, output reg [3:0] wstrb = 0, output reg wlast = 0,
  output reg wvalid = 0, input wready,
  output reg bready = 0,
  output reg [46:0] ar = 0, output reg arvalid = 0, input arready,
  output reg rready = 0
);
  function [46:0] request(input [31:0] dice, address);
    reg [1:0] burst, size;
    begin
      burst = dice[2:0] == 0 ? 0 : dice[2:0] == 1 ? 2 : 1;
      size = dice[4] ? 2 : dice[6:5] % 3;
      request = {dice[8:7], burst, 1'b0, size, burst == 2 ? 8'd3 : {5'd0, dice[11:9]}, address % (32'd1 << ADDRESS_BITS)};
      if (burst == 2 || dice[12]) request[31:0] = request[31:0] >> size << size;
      if (request[11:5] == 127) request[5] = 0;
    end
  endfunction

  // Both write channels work through one list of requests, each at its own pace.
  reg [46:0] writes [0:3];
  reg [46:0] beat;
  reg [1:0] made = 0, addressed = 0, filled = 0;
  reg [7:0] sent = 0;
  reg [2:0] end_lane;
  reg [31:0] dice;
  always @(posedge clk) if (!rst) begin
    dice = $random;
    bready <= dice[1:0] != 0;
    rready <= dice[4:2] != 0;
    if (made + 2'd1 != addressed && made + 2'd1 != filled) begin
      writes[made] <= request($random, $random);
      made <= made + 1;
    end
    if (!awvalid || awready) begin
      awvalid <= addressed != made && dice[5];
      if (addressed != made && dice[5]) {aw, addressed} <= {writes[addressed], addressed + 2'd1};
    end
    if (!wvalid || wready) begin
      wvalid <= filled != made && dice[8:6] != 0;
      if (filled != made && dice[8:6] != 0) begin
        beat = sent == 0 ? writes[filled] : memories.run.advanced(beat);
        wdata <= $random;
        end_lane = (beat[1:0] >> beat[42:40]) + 1 << beat[42:40];
        wstrb <= 4'hf << beat[1:0] & ~(4'hf << end_lane) & (dice[10:9] != 0 ? 4'hf : dice[14:11]);
        wlast <= sent == beat[39:32];
        {filled, sent} <= sent == beat[39:32] ? {filled + 2'd1, 8'd0} : {filled, sent + 8'd1};
      end
    end
    if (!arvalid || arready) begin
      arvalid <= dice[15];
      if (dice[15]) ar <= request($random, $random);
    end
  end
endmodule

module memories_subordinate #(parameter BRIDGED = 0) (
  input clk, rst,
  input [46:0] aw, input awvalid, output awready,
  input [31:0] wdata, input [3:0] wstrb, input wlast, wvalid, output wready,
  output [1:0] bid, output reg [1:0] bresp = 0, output reg bvalid = 0, input bready,
  input [46:0] ar, input arvalid, output arready,
  output reg [1:0] rid = 0, output reg [31:0] rdata = 0, output reg [1:0] rresp = 0, output reg rlast = 0,
  output reg rvalid = 0, input rready,
  output reg psel = 0, output reg penable = 0, output reg pwrite = 0, output reg [15:0] paddr = 0,
  output reg [31:0] pwdata = 0, output reg [3:0] pstrb = 0,
  output [31:0] prdata, output reg pready = 0, output pslverr
);
  wire [8*16:1] bug = memories.run.bug;
  reg [31:0] words [0:16383];
  integer index;
  initial for (index = 0; index < 16384; index = index + 1) words[index] = index * 32'h9e3779b1;

  reg [46:0] write = 0, read = 0;
  reg [31:0] last_word = 0;
  reg [15:0] last_address = ~0, beats = 0;
  reg [7:0] reads_left = 0;
  reg writing = 0, reading = 0, repeated = 0;

  wire done = psel && penable && pready;
  wire repeats = !repeated && (pwrite ? bug == "twice" && beats == 30 : bug == "reread");
  wire skips = bug == "skip" && beats == 30;
  wire may_read = reading && (!rvalid || rready);
  wire stores = BRIDGED ? done && pwrite && !pslverr : wvalid && wready && !skips;
  wire fetches = BRIDGED ? done && !pwrite && !repeats : may_read;
  wire [15:0] address = BRIDGED ? paddr : write[15:0];
  wire [31:0] word = BRIDGED ? prdata : words[read[15:2]];

  assign awready = !writing && !bvalid;
  assign wready = writing && (!BRIDGED || skips || done && pwrite && !repeats);
  assign bid = write[46:45];
  assign arready = !reading;
  assign prdata = words[paddr[15:2]];
  assign pslverr = paddr[7:4] == 15;

  always @(posedge clk) if (!rst) begin
    if (awvalid && awready) {write, writing, bresp} <= {aw, 1'b1, 2'd0};
    if (wvalid && wready) begin
      write <= memories.run.advanced(bug == "no_wrap" && write[44] ? write ^ 47'd3 << 43 : write);
      beats <= beats + 1;
      if (BRIDGED && !skips && pslverr && bug != "hide_error" || bug == "invent_error" && beats == 30) bresp <= 2;
      if (wlast) {writing, bvalid} <= 2'b01;
    end
    if (bvalid && bready) bvalid <= 0;
    for (index = 0; index < 4; index = index + 1) begin
      if (stores && ((BRIDGED ? pstrb[index] : wstrb[index]) || bug == "all_lanes"))
        words[address[15:2]][8 * index +: 8] <= wdata[8 * index +: 8];
    end

    if (arvalid && arready) {read, reading, reads_left} <= {ar, 1'b1, ar[39:32]};
    if (rready) rvalid <= 0;
    if (fetches) begin
      {rvalid, rid, rlast, rresp} <= {1'b1, read[46:45], reads_left == 0, BRIDGED && pslverr, 1'b0};
      rdata <= bug == "stale" && read[7:4] == last_address[7:4] && read[3:2] != last_address[3:2] ? last_word : word;
      {last_address, last_word} <= {read[15:0], word};
      {read, reading, reads_left} <= {memories.run.advanced(read), reads_left != 0, reads_left - 8'd1};
    end

    if (BRIDGED) begin
      pready <= ($random & 3) != 0;
      if (done) {psel, penable, repeated} <= {2'b00, repeats};
      else if (psel) penable <= 1;
      else if (repeated) psel <= 1;
      else if (reading && !rvalid && (pwrite || !writing || !wvalid)) {psel, pwrite, paddr, pstrb} <= {2'b10, read[15:2], 6'd0};
      else if (writing && wvalid && !skips) begin
        {psel, pwrite, paddr, pwdata} <= {2'b11, write[15:2], 2'd0, wdata};
        pstrb <= bug == "no_strobes" ? 4'hf : wstrb;
      end
    end
  end
endmodule
