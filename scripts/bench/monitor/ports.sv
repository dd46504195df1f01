// Sixteen request/acknowledge ports with random stalls and pipelined replies. With +bug, one reply comes late.
module port #(parameter SEED = 1) (input wire clk, input wire rst, input wire bug, output reg [31:0] digest);
  reg [31:0] random = SEED;
  reg req = 0, ack = 0;
  reg [31:0] addr = 0;
  reg [2:0] waited = 0;
  reg [3:0] replies = 0;
  wire reply = bug ? replies[3] : replies[2];

  always @(posedge clk) begin
    random <= random * 1664525 + 1013904223;
    if (!req || ack) begin
      req <= !req && random[31:30] != 0;
      addr <= random;
    end
    ack <= req && !ack && (random[29] || waited == 6);
    waited <= req && !ack ? waited + 1 : 0;
    replies <= {replies[2:0], req && ack};
    if (reply) digest <= digest + addr;
    if (rst) {req, ack, replies, digest} <= 0;
  end

  default disable iff (rst);
`ifdef ASSERT_answered
  answered: assert property (@(posedge clk) $rose(req) |-> ##[1:8] ack);
`endif
`ifdef ASSERT_held
  held: assert property (@(posedge clk) req && !ack |=> req && $stable(addr));
`endif
`ifdef ASSERT_replied
  replied: assert property (@(posedge clk) req && ack |-> ##3 reply);
`endif
`ifdef ASSERT_asked
  asked: assert property (@(posedge clk) ack |-> req);
`endif
endmodule

module ports;
  reg clk = 0, rst = 1, bug = 0;
  wire [31:0] digests[16];
  integer cycles, cycle = 0;
  string dump;

  for (genvar n = 0; n < 16; n++) begin : lane
    port #(n + 1) u (clk, rst, bug, digests[n]);
  end

  always #5 clk = !clk;
  always @(posedge clk) begin
    cycle <= cycle + 1;
    rst <= cycle < 2;
    if (cycle == cycles) begin
      $display("digest %h", digests.xor());
      $finish;
    end
  end

  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 1000;
    bug = $test$plusargs("bug") != 0;
`ifdef DUMP
    if ($value$plusargs("dump=%s", dump)) $dumpfile(dump);
    $dumpvars;
`endif
  end
endmodule
