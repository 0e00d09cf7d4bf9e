// Finds which period of the stream a job starts in, and where in it. One bit a clock: `done` rises
// 48 clocks after reset.
`default_nettype none

module period_divider (
    input wire clk,
    input wire rst,

    input wire [47:0] first_sample,
    input wire [31:0] period,

    output logic [47:0] quotient,
    output logic [31:0] remainder,
    output logic        done
);
  logic [5:0] bits_left;

  wire [32:0] trial = {remainder, quotient[47]};
  wire [32:0] reduced = trial - {1'b0, period};

  always_ff @(posedge clk) begin
    if (rst) begin
      {remainder, quotient} <= {32'b0, first_sample};
      bits_left <= 6'd48;
      done <= 1'b0;
    end else if (!done) begin
      remainder <= reduced[32] ? trial[31:0] : reduced[31:0];
      quotient <= {quotient[46:0], !reduced[32]};
      bits_left <= bits_left - 1'b1;
      done <= bits_left == 6'd1;
    end
  end
endmodule

`default_nettype wire
