// A soft limiter: beyond KNEE, I and Q each grow at a quarter of their rate.
// One sample a clock, one clock later. Q1.15 in and out, with I in the low half.
`default_nettype none

module user_block (
    input wire clk,
    input wire rst,

    input  wire  [31:0] s_tdata,
    input  wire         s_tlast,
    input  wire         s_tvalid,
    output logic        s_tready,

    output logic [31:0] m_tdata,
    output logic        m_tlast,
    output logic        m_tvalid,
    input  wire         m_tready
);
  localparam logic signed [15:0] KNEE = 16'sd4096;

  // The shift rounds down.
  function automatic logic signed [15:0] limited(input logic signed [15:0] x);
    logic signed [15:0] clipped;
    clipped = x > KNEE ? KNEE : x < -KNEE ? -KNEE : x;
    limited = clipped + ((x - clipped) >>> 2);
  endfunction

  // There is room when the output register is empty, or is being emptied.
  assign s_tready = m_tready || !m_tvalid;

  always_ff @(posedge clk) begin
    if (s_tready) begin
      m_tdata  <= {limited(s_tdata[31:16]), limited(s_tdata[15:0])};
      m_tlast  <= s_tlast;
      m_tvalid <= s_tvalid;
    end
    if (rst) m_tvalid <= 1'b0;
  end
endmodule

`default_nettype wire
