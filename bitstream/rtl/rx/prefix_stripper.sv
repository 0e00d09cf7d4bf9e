// Drops the `length` samples before each symbol of `size` samples.
// One sample a clock, one clock later.
`default_nettype none

module prefix_stripper (
    input wire clk,
    input wire rst,

    input wire [12:0] size,
    input wire [12:0] length,

    input  wire  [31:0] s_tdata,
    input  wire         s_tvalid,
    output logic        s_tready,
    input  wire         s_tlast,

    output logic [31:0] m_tdata,
    output logic        m_tvalid,
    input  wire         m_tready,
    output logic        m_tlast
);
  // The sample's place in its symbol: negative in the prefix.
  logic [12:0] place;

  always_ff @(posedge clk) begin
    if (rst) place <= -length;
    else if (s_tvalid && s_tready) place <= place == size - 1'b1 ? -length : place + 1'b1;
  end

  skid_buffer #(.WIDTH(33)) out (
      .clk, .rst,
      .s_tdata({s_tlast, s_tdata}), .s_tvalid(s_tvalid && !place[12]), .s_tready,
      .m_tdata({m_tlast, m_tdata}), .m_tvalid, .m_tready
  );
endmodule

`default_nettype wire
