// level * radius * exp(j * angle), rounded to whole LSB: with a random radius and angle, Box and
// Muller's Gaussian. The level is in 1/256 LSB, the radius Q3.14, the angle in 1/4096 turn.
// One result for each enabled clock, four of them later. One RAMB36, three DSP48E1.
`default_nettype none

module polar (
    input wire clk,
    input wire enable,

    input wire [22:0] level,
    input wire [16:0] radius,
    input wire [11:0] angle,

    output logic signed [18:0] re,
    output logic signed [18:0] im
);
  logic signed [15:0] cosine, sine;
  unit_circle circle (.clk, .enable, .angle, .cosine, .sine);

  logic [39:0] product;
  logic signed [23:0] rounded_product, amplitude;
  logic signed [37:0] exact_re, exact_im;
  logic [18:0] rounded_re, rounded_im;

  // A radius stays below 5, so nothing saturates.
  logic [2:0] unused_saturated;
  round_saturate #(.IN_WIDTH(41), .SHIFT(18), .OUT_WIDTH(24)) narrow_amplitude (
      .value({1'b0, product}), .result(rounded_product), .saturated(unused_saturated[0])
  );
  round_saturate #(.IN_WIDTH(38), .SHIFT(19), .OUT_WIDTH(19))
      narrow_re (.value(exact_re), .result(rounded_re), .saturated(unused_saturated[1])),
      narrow_im (.value(exact_im), .result(rounded_im), .saturated(unused_saturated[2]));

  always_ff @(posedge clk) begin
    if (enable) begin
      {re, im} <= {rounded_re, rounded_im};
      exact_re <= amplitude * cosine;
      exact_im <= amplitude * sine;
      amplitude <= rounded_product;
      product <= level * radius;
    end
  end
endmodule

`default_nettype wire
