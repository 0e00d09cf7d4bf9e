// Rounds each part of each sample to a multiple of 2^step_log2 LSB, with ties to the even multiple.
// One sample a clock, one clock later. Q1.15 in and out.
`default_nettype none

module quantiser (
    input wire clk,
    input wire rst,

    input wire [3:0] step_log2,

    input  wire  [31:0] s_tdata,
    input  wire         s_tvalid,
    output logic        s_tready,
    input  wire         s_tlast,

    output logic [31:0] m_tdata,
    output logic        m_tvalid,
    input  wire         m_tready,
    output logic        m_tlast,

    output logic overflow
);
  // The shift is a setting, so round_saturate, whose shift is fixed, cannot serve.
  logic [15:0] dropped, lowest_kept;
  always_ff @(posedge clk) begin
    if (rst) begin
      dropped <= ~(16'hFFFF << step_log2);
      lowest_kept <= 16'd1 << step_log2 & 16'hFFFE;
    end
  end

  logic [31:0] rounded;
  logic [ 1:0] saturated;
  for (genvar part = 0; part < 2; part++) begin : g_part
    wire [15:0] value = s_tdata[16*part+:16];
    wire [15:0] biased = value + (dropped >> 1) + 16'(|(value & lowest_kept));
    assign saturated[part] = biased[15] && !value[15];
    assign rounded[16*part+:16] = (saturated[part] ? 16'h7FFF : biased) & ~dropped;
  end

  skid_buffer #(.WIDTH(33)) out (
      .clk, .rst,
      .s_tdata({s_tlast, rounded}), .s_tvalid, .s_tready,
      .m_tdata({m_tlast, m_tdata}), .m_tvalid, .m_tready
  );

  always_ff @(posedge clk) overflow <= !rst && s_tvalid && s_tready && |saturated;
endmodule

`default_nettype wire
