// One path: the Q1.15 input, `delay` samples ago, times a Q4.12 tap. One RAMB36, three DSP48E1.
// One exact product for each enabled clock, five of them after its sample and three after its tap.
// Silence comes before the first sample.
`default_nettype none

module delayed_path (
    input wire clk,
    input wire rst,
    input wire enable,

    input wire [9:0] delay,

    input wire [31:0] sample,
    input wire        valid,
    // How many samples came before this one, modulo 1024.
    input wire [ 9:0] count,
    input wire [31:0] tap,

    output logic signed [31:0] re,
    output logic signed [31:0] im
);
  logic [31:0] line[1024];
  logic [9:0] address_1;
  logic [31:0] delayed_2;
  logic arrived_1, arrived_2;

  // (a + jb)(c + jd) = c(a + b) - b(c + d) + j(c(a + b) + a(d - c))
  wire signed [15:0] a = arrived_2 ? delayed_2[15:0] : '0;
  wire signed [15:0] b = arrived_2 ? delayed_2[31:16] : '0;
  wire signed [15:0] c = tap[15:0];
  wire signed [15:0] d = tap[31:16];
  logic signed [15:0] a_3, b_3, c_3;
  logic signed [16:0] a_plus_b_3, for_b_3, for_a_3;
  logic signed [31:0] shared_4, of_b_4, of_a_4;

  always_ff @(posedge clk) begin
    if (rst) begin
      re <= '0;
      im <= '0;
    end else if (enable) begin
      re <= shared_4 + of_b_4;
      im <= shared_4 + of_a_4;
    end

    if (enable) begin
      shared_4 <= a_plus_b_3 * c_3;
      of_b_4 <= b_3 * for_b_3;
      of_a_4 <= a_3 * for_a_3;

      {a_3, b_3, c_3} <= {a, b, c};
      a_plus_b_3 <= 17'(a) + 17'(b);
      for_b_3 <= -(17'(c) + 17'(d));
      for_a_3 <= 17'(d) - 17'(c);

      delayed_2 <= line[address_1];
      arrived_2 <= arrived_1;

      address_1 <= count - delay;
      if (valid) line[count] <= sample;
    end

    if (rst) arrived_1 <= 1'b0;
    else if (enable && valid && count == delay) arrived_1 <= 1'b1;
  end
endmodule

`default_nettype wire
