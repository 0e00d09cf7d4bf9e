// The reader keeps its offers, asks for no burst across 128 bytes, and has room for every beat
// that it asked for, however late the beats come and however the sink stalls.
`default_nettype none

module buffer_reader_proof (
    input wire clk, burst_ready, beat_valid, m_tready,
    input wire [63:0] beat_data
);
  localparam int AHEAD_LOG2 = 7, DEPTH_LOG2 = 9;

  wire rst, burst_valid, m_tlast, m_tvalid;
  wire [28:0] burst_word;
  wire [3:0] burst_len;
  wire [63:0] m_tdata;
  (* hierconn *) wire [AHEAD_LOG2:0] \dut.promised , \dut.stored ;
  (* hierconn *) wire \dut.planned ;

  // Any buffer, but the same one throughout.
  logic [28:0] first_word;
  logic [24:0] bytes;
  always_ff @(posedge clk) {first_word, bytes} <= {first_word, bytes};

  proof_reset reset (.*);
  buffer_reader #(.AHEAD_LOG2(AHEAD_LOG2), .DEPTH_LOG2(DEPTH_LOG2)) dut (.*);
  stream_rules #(.WIDTH(33)) burst (clk, rst, {burst_word, burst_len}, burst_valid, burst_ready);
  stream_rules #(.WIDTH(65)) m (clk, rst, {m_tlast, m_tdata}, m_tvalid, m_tready);

  logic [DEPTH_LOG2:0] owed;
  always_ff @(posedge clk) owed <= rst ? '0 : owed + (burst_valid && burst_ready ? burst_len + 5'd1 : 5'd0) - beat_valid;

  always_comb begin
    if (!rst) begin
      if (owed == '0) assume (!beat_valid);
      if (\dut.planned ) assert (burst_word[3:0] + burst_len < 16);
      assert (owed + \dut.stored + 0 == \dut.promised );
      assert (\dut.promised < (1 << AHEAD_LOG2) + 16);
    end
  end
endmodule

`default_nettype wire
