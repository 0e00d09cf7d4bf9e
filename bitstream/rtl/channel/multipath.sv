// The sum of up to eight delayed and weighted paths. With none, path 0 runs without delay.
// Q1.15 in and out, one sample for each enabled clock, eight of them later. The taps of a sample are
// read two enabled clocks after it.
`default_nettype none

module multipath (
    input wire clk,
    input wire rst,
    input wire enable,

    input wire [ 3:0] path_count,
    input wire [79:0] delays,

    input wire [ 31:0] sample,
    input wire         valid,
    input wire [255:0] taps,

    output logic [31:0] sum,
    output logic        saturated
);
  localparam int PATHS = 8;

  logic [9:0] count;
  always_ff @(posedge clk) begin
    if (rst) count <= '0;
    else if (enable && valid) count <= count + 1'b1;
  end

  for (genvar p = 0; p < PATHS; p++) begin : g_path
    // Each product drops three bits, worth 2^-9 LSB, so that the model's sum fits 32 bits.
    logic [28:0] re, im;
    logic [2:0] unused_re, unused_im;
    delayed_path path (
        .clk, .rst, .enable(enable && (p == 0 || path_count > p)),
        .delay(p == 0 && path_count == '0 ? '0 : delays[10*p+:10]),
        .sample, .valid, .count, .tap(taps[32*p+:32]), .re({re, unused_re}), .im({im, unused_im})
    );
  end

  for (genvar p = 0; p < PATHS / 2; p++) begin : g_pair
    logic signed [29:0] re, im;
    always_ff @(posedge clk) begin
      if (enable) begin
        re <= 30'($signed(g_path[2*p].re)) + 30'($signed(g_path[2*p+1].re));
        im <= 30'($signed(g_path[2*p].im)) + 30'($signed(g_path[2*p+1].im));
      end
    end
  end

  function automatic logic [31:0] sum_of_four(input logic signed [29:0] a, b, c, d);
    logic signed [30:0] left, right;
    left = 31'(a) + 31'(b);
    right = 31'(c) + 31'(d);
    sum_of_four = 32'(left) + 32'(right);
  endfunction

  logic [31:0] total_re, total_im, rounded;
  logic [1:0] part_saturated;
  round_saturate #(.IN_WIDTH(32), .SHIFT(9), .OUT_WIDTH(16))
      narrow_re (.value(total_re), .result(rounded[15:0]), .saturated(part_saturated[0])),
      narrow_im (.value(total_im), .result(rounded[31:16]), .saturated(part_saturated[1]));

  always_ff @(posedge clk) begin
    if (enable) begin
      {sum, saturated} <= {rounded, |part_saturated};
      total_re <= sum_of_four(g_pair[0].re, g_pair[1].re, g_pair[2].re, g_pair[3].re);
      total_im <= sum_of_four(g_pair[0].im, g_pair[1].im, g_pair[2].im, g_pair[3].im);
    end
  end
endmodule

`default_nettype wire
