// Holds reset for the first three clocks, from any state of the design, and never again.
`default_nettype none

module proof_reset (
    input  wire clk,
    output wire rst
);
  logic [1:0] clocks = 2'd0;

  assign rst = clocks != 2'd3;
  always_ff @(posedge clk) if (rst) clocks <= clocks + 2'd1;
endmodule

`default_nettype wire
