// A register stage with one fault, which the I part of its samples chooses. 0 is none.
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
  localparam logic [3:0] WITHDRAWS = 1, CHANGES = 2, INVENTS = 3, DROPS = 4, NO_LAST = 5;
  localparam logic [3:0] DEAF = 6, SILENT = 7, COUNTS_CLOCKS = 8;

  logic [3:0] held;
  logic [15:0] clocks;
  wire [3:0] fault = s_tvalid ? s_tdata[3:0] : held;
  wire free = m_tready || !m_tvalid;

  assign s_tready = free && fault != DEAF;

  always_ff @(posedge clk) begin
    held   <= rst ? '0 : fault;
    clocks <= rst ? '0 : clocks + 1'b1;
    if (free) begin
      m_tdata  <= fault == COUNTS_CLOCKS ? {clocks, 16'd0} : s_tdata;
      m_tlast  <= s_tvalid && s_tlast && fault != NO_LAST;
      m_tvalid <= s_tvalid && s_tready && fault != SILENT || fault == INVENTS;
      if (fault == DROPS && s_tdata[31:16] == 100) m_tvalid <= 1'b0;
    end else begin
      if (fault == WITHDRAWS) m_tvalid <= 1'b0;
      if (fault == CHANGES) m_tdata <= ~m_tdata;
    end
    if (rst) m_tvalid <= 1'b0;
    if (!rst && s_tvalid && s_tready && s_tlast) $display("This line must not reach the JSON.");
  end
endmodule
