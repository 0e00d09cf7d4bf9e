// The write channels keep their offers. A burst stays within its buffer and within 128 bytes, starts
// only when all its words are held, and ends where the data channel puts WLAST: at such a boundary
// or at the buffer's end. So a halt can always drain.
`default_nettype none

module buffer_writer_proof (
    input wire clk, halt, s_tvalid, m_axi_awready, m_axi_wready, m_axi_bfailed, m_axi_bvalid,
    input wire [63:0] s_tdata
);
  localparam int DEPTH_LOG2 = 6;

  wire rst, quiet, done, error, s_tready, m_axi_awvalid, m_axi_wlast, m_axi_wvalid;
  wire [31:0] m_axi_awaddr;
  wire [3:0] m_axi_awlen;
  wire [63:0] m_axi_wdata;
  wire [7:0] m_axi_wstrb;
  (* hierconn *) wire [DEPTH_LOG2:0] \dut.owed , \dut.unclaimed ;
  (* hierconn *) wire [22:0] \dut.words_left , \dut.planner.words_left ;
  (* hierconn *) wire [28:0] \dut.burst_word ;
  (* hierconn *) wire [3:0] \dut.burst_len , \dut.place_in_block ;
  (* hierconn *) wire \dut.planned , \dut.starts ;

  // Any buffer, but the same one throughout.
  logic [28:0] first_word;
  logic [24:0] bytes;
  always_ff @(posedge clk) {first_word, bytes} <= {first_word, bytes};

  proof_reset reset (.*);
  buffer_writer #(.DEPTH_LOG2(DEPTH_LOG2)) dut (.*);
  stream_rules #(.WIDTH(36)) aw (clk, rst, {m_axi_awaddr, m_axi_awlen}, m_axi_awvalid, m_axi_awready);
  stream_rules #(.WIDTH(73)) w (clk, rst, {m_axi_wlast, m_axi_wstrb, m_axi_wdata}, m_axi_wvalid, m_axi_wready);

  // Beats of started bursts that have still to be sent.
  wire [DEPTH_LOG2:0] owed = \dut.owed ;
  wire [22:0] unsent = \dut.words_left , unplanned = \dut.planner.words_left ;
  wire [3:0] place_after_owed = \dut.place_in_block + owed[3:0];
  wire [4:0] beats = \dut.burst_len + 5'd1;
  wire [4:0] burst_end = \dut.burst_word [3:0] + beats;

  always_comb begin
    if (!rst) begin
      assert (\dut.unclaimed + owed <= 1 << DEPTH_LOG2);
      if (halt) assert (!\dut.starts );
      if (m_axi_awvalid) assert (m_axi_awaddr[6:3] + m_axi_awlen < 16);
      if (\dut.planned ) begin
        assert (burst_end <= 16 && beats <= \dut.planner.words_left );
        assert (burst_end == 16 || beats == \dut.planner.words_left );
      end
      assert (place_after_owed == \dut.burst_word [3:0]);
      assert (unsent == unplanned + owed);
    end
  end
endmodule

`default_nettype wire
