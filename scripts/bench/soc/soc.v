// The benchmarks' design. Run it with +cycles=N and +dump=FILE.
`timescale 1ns / 1ns
module soc;
  reg aclk = 0, aresetn = 0;
  wire [3:0]  awid, bid, arid, rid, wstrb;
  wire [31:0] awaddr, araddr, wdata, rdata;
  wire [7:0]  awlen, arlen;
  wire [2:0]  awsize = 2, arsize = 2, awprot = 0, arprot = 0;
  wire [1:0]  awburst = 1, arburst = 1, bresp = 0, rresp = 0;
  wire awvalid, awready, wlast, wvalid, wready, bvalid, bready, arvalid, arready, rlast, rvalid, rready;

  axi_traffic traffic (.*);
  datapath datapath (aclk);

  always #5 aclk = !aclk;
  initial #32 aresetn = 1;

  /* verilator tracing_off */
  initial begin : control
    string dump;
    longint cycles;
    if (!$value$plusargs("dump=%s", dump) || !$value$plusargs("cycles=%d", cycles)) $fatal;
    $dumpfile(dump);
    $dumpvars(1, aclk, aresetn, awid, awaddr, awlen, awsize, awburst, awprot, awvalid, awready,
      wdata, wstrb, wlast, wvalid, wready, bid, bresp, bvalid, bready,
      arid, araddr, arlen, arsize, arburst, arprot, arvalid, arready, rid, rdata, rresp, rlast, rvalid, rready);
    $dumpvars(0, datapath);
    #(10 * cycles + 2) $finish;
  end
endmodule
