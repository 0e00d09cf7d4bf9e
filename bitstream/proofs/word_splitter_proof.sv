// The splitter keeps its offers, and gives exactly two elements for each word that it takes.
`default_nettype none

module word_splitter_proof (
    input wire clk, s_tlast, s_tvalid, m_tready,
    input wire [63:0] s_tdata
);
  wire rst, s_tready, m_tlast, m_tvalid;
  wire [31:0] m_tdata;
  (* hierconn *) wire \dut.index , \dut.ready ;

  proof_reset reset (.*);
  word_splitter dut (.odd_bytes(3'd0), .*);
  stream_rules #(.WIDTH(65), .ASSUMED(1'b1)) s (clk, rst, {s_tlast, s_tdata}, s_tvalid, s_tready);
  stream_rules #(.WIDTH(33)) m (clk, rst, {m_tlast, m_tdata}, m_tvalid, m_tready);

  // Elements taken, less those given.
  logic [2:0] balance;
  always_ff @(posedge clk) balance <= rst ? 3'd0 : balance + {s_tvalid && s_tready, 1'b0} - (m_tvalid && m_tready);

  wire [2:0] buffered = balance + \dut.index ;
  always_comb if (!rst) assert (buffered == (\dut.ready ? {2'd0, m_tvalid} : 3'd2) && (m_tvalid || \dut.ready ));
endmodule

`default_nettype wire
