// The packer keeps its offers, and offers a word in the clock after a job's last element.
`default_nettype none

module word_packer_proof (
    input wire clk, s_tlast, s_tvalid, m_tready,
    input wire [1:0] bytes_log2,
    input wire [63:0] s_tdata
);
  wire rst, s_tready, m_tvalid;
  wire [63:0] m_tdata;

  proof_reset reset (.*);
  word_packer dut (.*);
  stream_rules #(.WIDTH(64)) m (clk, rst, m_tdata, m_tvalid, m_tready);

  logic took_last;
  always_ff @(posedge clk) took_last <= !rst && s_tvalid && s_tready && s_tlast;
  always_comb if (!rst && took_last) assert (m_tvalid);
endmodule

`default_nettype wire
