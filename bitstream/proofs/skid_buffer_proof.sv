// The skid buffer is a queue of two: it loses, doubles and reorders nothing, and never idles.
`default_nettype none

module skid_buffer_proof (
    input wire clk, s_tvalid, m_tready,
    input wire [3:0] s_tdata
);
  wire rst, s_tready, m_tvalid;
  wire [3:0] m_tdata;
  // Flattening joins a wire with this attribute to the design's own of that name.
  (* hierconn *) wire [3:0] \dut.spare ;

  proof_reset reset (.*);
  skid_buffer #(.WIDTH(4)) dut (.*);
  stream_rules #(.WIDTH(4)) m (clk, rst, m_tdata, m_tvalid, m_tready);

  logic [1:0] count;
  logic [3:0] front, back;
  wire pushes = s_tvalid && s_tready, pops = m_tvalid && m_tready;
  wire [1:0] staying = count - pops;

  always_ff @(posedge clk) begin
    count <= rst ? 2'd0 : staying + pushes;
    if (pops) front <= back;
    if (pushes && staying == 2'd0) front <= s_tdata;
    if (pushes && staying == 2'd1) back <= s_tdata;
  end

  always_comb begin
    if (!rst) begin
      assert (count <= 2'd2 && m_tvalid == (count != 2'd0) && s_tready == (count != 2'd2));
      if (count != 2'd0) assert (m_tdata == front);
      if (count == 2'd2) assert (\dut.spare == back);
    end
  end
endmodule

`default_nettype wire
