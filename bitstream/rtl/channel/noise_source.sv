// White complex Gaussian noise of RMS amplitude `level`/256 LSB, a function of the key and the
// sample's index. Endless, one sample a clock, starting 24 clocks after reset.
`default_nettype none

module noise_source (
    input wire clk,
    input wire rst,

    input wire [63:0] key,
    input wire [47:0] first_sample,
    input wire [22:0] level,

    output logic signed [18:0] re,
    output logic signed [18:0] im,
    output logic               valid,
    input  wire                take
);
  localparam logic [15:0] NOISE_COUNTERS = 16'h4000;
  localparam int RADIUS_LATENCY = 6;
  localparam int LATENCY = 14 + RADIUS_LATENCY + 4;

  wire enable = !rst && (take || !valid);

  logic [47:0] index;
  logic [4:0] filled;
  logic [63:0] random;
  logic [16:0] radius;
  logic [12*RADIUS_LATENCY-1:0] angles;
  wire [19:0] unused_random = random[51:32];

  threefry generator (.clk, .enable, .key, .counter({NOISE_COUNTERS, index}), .random);
  rayleigh_radius rayleigh (.clk, .enable, .uniform(random[31:0]), .radius);
  polar gaussian (.clk, .enable, .level, .radius, .angle(angles[12*RADIUS_LATENCY-1-:12]), .re, .im);

  always_ff @(posedge clk) begin
    if (enable) angles <= {angles[12*(RADIUS_LATENCY-1)-1:0], random[63:52]};
    if (rst) begin
      index  <= first_sample;
      filled <= '0;
      valid  <= 1'b0;
    end else begin
      if (enable) index <= index + 1'b1;
      if (!valid) begin
        filled <= filled + 1'b1;
        valid  <= filled == 5'(LATENCY - 1);
      end
    end
  end
endmodule

`default_nettype wire
