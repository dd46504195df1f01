// Every way to nest arrays, structs, interfaces and enums, with values that differ from place to place.
interface link;
  logic [7:0] data;
  logic [3:0] marks[2];
endinterface

module unit #(parameter N = 0) (input logic [7:0] count);
  logic [7:0] held[2];
  assign held = '{count + N, count - N};
endmodule

module tb;
  typedef enum logic [2:0] {IDLE, BUSY, DONE = 5} state_t;
  typedef struct packed {
    state_t state;
    logic [1:0][3:0] words;
    logic full;
  } lane_t;
  typedef struct {
    lane_t pair[2];
    real level;
  } loose_t;

  logic [7:0] count = 0;
  logic [7:0] grid[2][3], below[-1:0], above[4:3];
  logic [1:0][2:0][3:0] cube;
  logic flags[3];
  state_t states[2];
  lane_t lanes[2][2];
  lane_t [1:0] packed_lanes;
  loose_t loose;
  link links[2] ();

  for (genvar n = 0; n < 2; n++) begin : each
    unit #(n) u (count);
    assign links[n].data = count + n;
    assign links[n].marks = '{4'(count), 4'(n)};
  end

  initial begin
    $dumpfile(`DUMP);
    $dumpvars;
    repeat (9) begin
      #1 count += 37;
      foreach (grid[a, b]) grid[a][b] = count + 3 * a + b;
      foreach (lanes[a, b]) lanes[a][b] = 12'(count * (2 * a + b + 5));
      foreach (flags[a]) flags[a] = count[a];
      below = '{count, ~count};
      above = '{count << 1, count >> 1};
      cube = 24'(count * 77777);
      states = '{count[0] ? BUSY : IDLE, count[1] ? DONE : BUSY};
      packed_lanes = ~cube;
      loose.pair = lanes[1];
      loose.level = count / 4.0;
    end
    $finish;
  end
endmodule
