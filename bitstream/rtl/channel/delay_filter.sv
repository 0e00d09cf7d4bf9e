// A real filter of 12 Q2.14 coefficients, in transposed form on 24 DSP48E1. Silence comes before
// the first sample. Q1.15 in and out, one sample for each enabled clock, four of them later.
`default_nettype none

module delay_filter (
    input wire clk,
    input wire rst,
    input wire enable,

    input wire [191:0] coefficients,

    input wire [31:0] sample,
    input wire        valid,

    output logic [31:0] filtered,
    output logic        saturated
);
  localparam int LENGTH = 12;

  logic [31:0] held, rounded;
  logic held_valid, products_valid;
  logic [1:0] part_saturated;

  always_ff @(posedge clk) begin
    if (enable) {held, filtered, saturated} <= {sample, rounded, |part_saturated};
    if (rst) {held_valid, products_valid} <= '0;
    else if (enable) {held_valid, products_valid} <= {valid, held_valid};
  end

  for (genvar part = 0; part < 2; part++) begin : g_part
    wire signed [15:0] value = held[16*part+:16];

    // Tap t weighs with the coefficient that is t from the end.
    for (genvar t = 0; t < LENGTH; t++) begin : g_tap
      wire signed [15:0] coefficient = coefficients[16*(LENGTH-1-t)+:16];
      logic signed [31:0] earlier, product, sum;
      if (t == 0) begin : g_first
        assign earlier = '0;
      end else begin : g_next
        assign earlier = g_tap[t-1].sum;
      end
      always_ff @(posedge clk) begin
        if (enable) product <= value * coefficient;
        if (rst) sum <= '0;
        else if (enable && products_valid) sum <= earlier + product;
      end
    end

    round_saturate #(.IN_WIDTH(32), .SHIFT(14), .OUT_WIDTH(16)) narrow (
        .value(g_tap[LENGTH-1].sum), .result(rounded[16*part+:16]), .saturated(part_saturated[part])
    );
  end
endmodule

`default_nettype wire
