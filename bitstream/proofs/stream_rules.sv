// The rule of every AXI channel: what is offered stays, unchanged, until it is taken.
// It is assumed of a stream that enters the design, and asserted of one that leaves.
`default_nettype none

module stream_rules #(
    parameter int WIDTH   = 1,
    parameter bit ASSUMED = 1'b0
) (
    input wire             clk,
    input wire             rst,
    input wire [WIDTH-1:0] data,
    input wire             valid,
    input wire             ready
);
  logic waiting;
  logic [WIDTH-1:0] offered;

  always_ff @(posedge clk) begin
    waiting <= !rst && valid && !ready;
    offered <= data;
  end

  wire holds = rst || !waiting || valid && data == offered;
  if (ASSUMED) begin : g_assume
    always_comb assume (holds);
  end else begin : g_assert
    always_comb assert (holds);
  end
endmodule

`default_nettype wire
