// Brings the processing system's reset, which belongs to no clock of ours, onto clk.
// rst is high from configuration on, and follows request_n three clocks later.
`default_nettype none

module reset_synchroniser (
    input  wire clk,
    input  wire request_n,
    output wire rst
);
  (* ASYNC_REG = "TRUE" *) logic [1:0] settling = 2'b11;
  // A register of its own, which the tools may copy to reach the whole design.
  logic settled = 1'b1;

  always_ff @(posedge clk) {settled, settling} <= {settling, !request_n};

  assign rst = settled;
endmodule

`default_nettype wire
