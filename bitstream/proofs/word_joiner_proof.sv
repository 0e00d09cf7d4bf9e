// The joiner keeps its offers, and gives exactly one element for each two words.
`default_nettype none

module word_joiner_proof (
    input wire clk, s_tvalid, m_tready,
    input wire [63:0] s_tdata
);
  wire rst, s_tready, m_tvalid;
  wire [127:0] m_tdata;
  (* hierconn *) wire \dut.has_low ;

  proof_reset reset (.*);
  word_joiner dut (.*);
  stream_rules #(.WIDTH(128)) m (clk, rst, m_tdata, m_tvalid, m_tready);

  logic [2:0] words;
  always_ff @(posedge clk) words <= rst ? 3'd0 : words + (s_tvalid && s_tready) - {m_tvalid && m_tready, 1'b0};
  always_comb if (!rst) assert (words == {1'b0, m_tvalid, \dut.has_low });
endmodule

`default_nettype wire
