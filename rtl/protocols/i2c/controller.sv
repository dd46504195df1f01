`timescale 1ns / 1ns

// Makes random reads and writes of one or two bytes, each ended by a STOP or a repeated START.
module i2c_controller #(parameter BUG = 0) (
  input clk, rst,
  input [63:0] noise,
  input scl, sda,
  output reg pulls_clock, pulls_data
);
  // Each bug is named after the diagram that catches it.
  localparam WHOLE_BYTES = 1, READ_ENDS = 2, DATA_VALID = 3, LINES_KNOWN = 4, LOW_TIME = 5, HIGH_TIME = 6,
    PERIOD = 7, START_HOLD = 8, START_SETUP = 9, DATA_SETUP = 10, STOP_SETUP = 11, BUS_FREE = 12,
    ENDS_AFTER_NACK = 13;
  localparam FREE = 0, STARTED = 1, HOLDING = 2, SETTING = 3, RISING = 4, HIGH = 5;

  reg [2:0] state, timer;
  reg [3:0] pulse;
  reg [1:0] bytes_left;
  reg addressing, reading, ending, restarting;

  wire receives = !addressing && reading;
  wire acknowledges = receives && (bytes_left != 0 || BUG == READ_ENDS);
  wire next_pull = ending ? !restarting : pulse == 8 ? acknowledges : !receives && noise[0];
  wire cuts_short = BUG == WHOLE_BYTES && pulse == 3;
  wire hurries = ending ? BUG == (restarting ? START_SETUP : STOP_SETUP) : BUG == HIGH_TIME;

  task automatic begin_transfer;
    begin
      {state, timer} <= {3'(STARTED), BUG == START_HOLD ? 3'd0 : 3'd4};
      {pulls_data, addressing, ending, pulse} <= {3'b110, 4'd0};
      bytes_left <= 2'd1 + noise[1];
    end
  endtask

  always @(posedge clk)
    if (rst) {state, timer, pulls_clock, pulls_data} <= 0;
    else if (timer != 0) timer <= timer - 3'd1;
    else
      case (state)
        FREE: if (noise[2]) begin_transfer;
        STARTED: {state, timer, pulls_clock} <= {3'(HOLDING), 3'd2, 1'b1};
        HOLDING: begin
          {state, timer} <= {3'(SETTING), BUG == DATA_SETUP ? 3'd0 : BUG == LOW_TIME ? 3'd1 : 3'd2};
          if (BUG != DATA_VALID) pulls_data <= BUG == LINES_KNOWN && pulse == 2 ? 1'bx : next_pull;
        end
        SETTING: begin
          {state, pulls_clock} <= {3'(RISING), 1'b0};
          if (BUG == DATA_VALID) pulls_data <= next_pull;
        end
        RISING: if (scl) {state, timer} <= {3'(HIGH), hurries ? 3'd0 : BUG == PERIOD ? 3'd2 : 3'd4};
        default:
          if (ending && restarting) begin_transfer;
          else if (ending) {state, timer, pulls_data} <= {3'(FREE), BUG == BUS_FREE ? 3'd0 : 3'd7, 1'b0};
          else begin
            {state, timer, pulls_clock} <= {3'(HOLDING), 3'd2, 1'b1};
            pulse <= pulse == 8 ? 4'd0 : pulse + 4'd1;
            if (addressing && pulse == 7) reading <= sda;
            if (pulse == 8) {addressing, bytes_left} <= {1'b0, bytes_left - 2'd1};
            ending <= cuts_short || pulse == 8 && (sda && BUG != ENDS_AFTER_NACK || bytes_left == 0);
            restarting <= noise[3];
          end
      endcase
endmodule
