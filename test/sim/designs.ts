// Designs with state, for comparing simulators.
/** Designs on which the built-in simulator must agree with Icarus. */
export const DESIGNS = {
  "memories with two ports, byte enables and an offset": `
    module t(input clk, input [1:0] we, input [2:0] a, b, input [7:0] d, output [7:0] q, output reg [7:0] r);
      reg [7:0] m [2:6]; reg [3:0] grid [0:1][0:3]; integer i;
      initial for (i = 2; i < 6; i = i + 1) m[i] = i;
      wire [3:0] cell_ = grid[b[2]][b[1:0]];
      assign q = m[b];
      always @(posedge clk) begin
        if (we[0]) m[a][3:0] <= d[3:0];
        if (we[1]) begin m[a][7:4] <= d[7:4]; if (d[0]) m[b] <= ~d; end
        grid[a[0]][a[2:1]] <= d[5:2];
        r <= m[a];
      end
    endmodule`,
  "asynchronous resets, sets and loads": `
    module t(input clk, rst_n, input [3:0] d, output reg [3:0] q, kept, output reg p, r);
      reg set = 0, clear = 0; reg [3:0] m [0:0]; wire [3:0] word = m[0];
      always @(posedge clk) begin set <= d[0] & d[1] & !clear; clear <= d[2] & d[3]; end
      always @(posedge clk or negedge rst_n) if (!rst_n) q <= 9; else q <= q + d;
      always @(posedge set or posedge clk) if (set) r <= 1; else begin r <= d[2]; kept <= d; m[0] <= d; end
      always @(posedge clk or posedge set or posedge clear) if (clear) p <= 0; else if (set) p <= 1; else p <= !p;
    endmodule`,
  "initial values, and logic in every kind of block": `
    module t(input clk, input [1:0] a, output logic [3:0] y, z, output [3:0] w);
      logic [3:0] fixed = 5, table_ [0:3]; logic [3:0] count; (* mem2reg *) reg [3:0] list [0:3];
      function [3:0] twice(input [3:0] v); twice = v + v; endfunction
      initial begin count = 3; for (int i = 0; i < 4; i++) begin table_[i] = i * i; list[i] = i + 7; end end
      always_ff @(posedge clk) count <= count + table_[a];
      always_comb y = count ^ fixed;
      always @(a) z = ~a;
      assign w = twice(list[a]);
    endmodule`,
  "arrays of wires": `
    module t(input clk, input [1:0] a, output [1:0] y, z);
      wire [1:0] w [0:2]; logic [1:0] v [0:1]; reg [1:0] r;
      initial r = 1;
      assign w[0] = a; assign v[0] = ~a; assign v[1] = r;
      for (genvar g = 0; g < 2; g = g + 1) begin : stage add_one u(.a(w[g]), .y(w[g + 1])); end
      always @(posedge clk) r <= w[1];
      assign y = w[2]; assign z = v[a[0]];
    endmodule
    module add_one(input [1:0] a, output [1:0] y); assign y = a + 1; endmodule`,
  "a falling edge alone": `
    module t(input clk, reset, input [3:0] d, output reg [3:0] q);
      always @(negedge clk) q <= reset ? 0 : q + d;
    endmodule`,
  "both edges": `
    module t(input clk, rst, input [3:0] d, output reg [3:0] p, n, output [3:0] ddr);
      always @(posedge clk) p <= rst ? 0 : n + d;
      always @(negedge clk) n <= rst ? 0 : p ^ d;
      assign ddr = clk ? p : n;
    endmodule`,
  "two clocks and a memory between them": `
    module t(input wclk, rclk, rst, push, input [3:0] d, output reg [3:0] q);
      reg [1:0] w, r, seen, synced; reg [3:0] m [0:3];
      always @(posedge wclk or posedge rst) if (rst) w <= 0; else if (push) w <= w + 1;
      always @(posedge wclk) if (push) m[w] <= d;
      always @(posedge rclk) if (rst) {r, seen, synced} <= 0; else begin
        {synced, seen} <= {seen, w};
        if (r != synced) begin q <= m[r]; r <= r + 1; end
      end
    endmodule`,
  "a gated clock, a divided clock and a latch": `
    module t(input clk, rst, en, output reg [3:0] gated, slow);
      reg open, half; wire gclk = clk & open;
      always @* if (!clk) open = en;
      always @(posedge gclk or posedge rst) if (rst) gated <= 0; else gated <= gated + 1;
      always @(posedge clk or posedge rst) if (rst) half <= 0; else half <= !half;
      always @(posedge half or posedge rst) if (rst) slow <= 0; else slow <= slow + 1;
    endmodule`,
  "every form of case": `
    module t(input clk, input [3:0] s, d, output reg [3:0] a, b, c, e, f, g, h, held);
      integer i;
      always @* casez (s) 4'b1???: a = 1; 4'b?1??, 4'b0001: a = d; 4'b??1?: a = ~d; default: a = 0; endcase
      always @* case (s[1:0]) 0: b = d; 1, 2: b = 3; 3: b = s; endcase
      always @* case (1'b1) s[0]: c = 1; s[1]: c = 2; default: c = 3; s[2]: c = 4; endcase
      always @* begin e = 0; for (i = 0; i < 4; i = i + 1) if (s[i]) e = e + i; e[d[1:0]] = 1; end
      always @* casex (s) 4'b1x0x: f = 1; 4'b1xxx: f = 2; 4'b0xxx: f = d; endcase
      always @* case (s[0]) 1'bx: g = 7; 1'b1: g = 1; default: g = 2; endcase
      always @* (* parallel_case *) case (1'b1) s[0]: h = 1; s[1]: h = 2; default: h = 0; endcase
      always @(posedge clk) begin
        held <= 5;
        (* full_case *) case (s[1:0]) 0: held <= d; 1: held <= s; endcase
        case (d) s: ; 1, 2, 3: held[0] <= 0; endcase
      end
    endmodule`,
  "selects, tasks and a three-state bus": `
    module t(input clk, input [1:0] en, input [2:0] i, input signed [2:0] j, input [7:0] d, output [3:0] bus, output reg [0:7] up);
      wire [4:-3] odd = d; wire [1:0] part = d[i +: 2], down = up[i -: 2]; wire one = odd[j];
      reg [7:0] packed_ = 0; reg [3:0] turned;
      task turn(input [3:0] v, output [3:0] w); w = {v[0], v[3:1]}; endtask
      assign bus = en[0] ? d[3:0] : 4'bz; assign bus = !en[0] && en[1] ? d[7:4] : 4'bz;
      always @(posedge clk) begin packed_[i +: 2] <= en; up[i] <= d[0]; turn(d[3:0], turned); end
    endmodule`,
};
