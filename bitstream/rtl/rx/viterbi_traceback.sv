// Follows the trellis's decisions back, and gives the bits as bytes, least significant bit first.
//
// Each block of 384 bits is traced from state zero, starting 256 steps beyond its end or at the end
// of the job. At two steps a clock that keeps up with a decision a clock. The input is a whole
// number of bytes long. Two RAMB36.
`default_nettype none

module viterbi_traceback (
    input wire clk,
    input wire rst,

    input  wire  [63:0] s_tdata,
    input  wire         s_tvalid,
    output logic        s_tready,
    input  wire         s_tlast,

    output logic [7:0] m_tdata,
    output logic       m_tvalid,
    input  wire        m_tready,
    output logic       m_tlast
);
  // In rows of two steps. Pointers have one bit more than addresses, to tell full from empty.
  localparam int ROWS = 512;
  localparam logic [9:0] BLOCK = 10'd192;
  localparam logic [9:0] SPAN = BLOCK + 10'd128;

  logic [127:0] rows[ROWS];
  logic [63:0] earlier;
  logic has_earlier, ended;
  // `oldest` is the first row of the block that is being traced, or is next.
  logic [9:0] written, oldest;

  wire [9:0] stored = written - oldest;
  assign s_tready = !stored[9];

  always_ff @(posedge clk) begin
    if (s_tvalid && s_tready) begin
      earlier <= s_tdata;
      has_earlier <= !has_earlier;
      ended <= s_tlast;
      if (has_earlier) begin
        rows[written[8:0]] <= {s_tdata, earlier};
        written <= written + 1'b1;
      end
    end
    if (rst) {has_earlier, ended, written} <= '0;
  end

  // A byte's address is that of its four rows.
  logic [7:0] bytes[ROWS/4];
  logic [7:0] sent;
  wire [7:0] unsent = oldest[9:2] - sent;
  wire has_room = unsent <= 8'(ROWS / 4) - BLOCK[9:2];

  // A name's suffix is the number of clocks since the row's address.
  logic busy, reading, valid_1, valid_2;
  logic [8:0] offset, offset_1, offset_2;
  logic [127:0] row_1, row_2;
  logic [5:0] state, traced;

  wire [63:0] later_choices = row_2[127:64], earlier_choices = row_2[63:0];
  wire later_bit = later_choices[state];
  wire earlier_bit = later_bit ? earlier_choices[{1'b1, state[5:1]}] : earlier_choices[{1'b0, state[5:1]}];
  wire [8:0] address = oldest[8:0] + offset;
  wire [6:0] byte_address = oldest[8:2] + offset_2[8:2];

  always_ff @(posedge clk) begin
    if (reading) row_1 <= rows[address];
    if (valid_1) row_2 <= row_1;
    if (valid_2 && offset_2[1:0] == '0 && 10'(offset_2) < BLOCK) begin
      bytes[byte_address] <= {traced, later_bit, earlier_bit};
    end
  end

  always_ff @(posedge clk) begin
    if (busy) begin
      {valid_1, valid_2} <= {reading, valid_1};
      {offset_1, offset_2} <= {offset, offset_1};
      offset <= offset - 1'b1;
      if (offset == '0) reading <= 1'b0;
      if (valid_2) begin
        state  <= {earlier_bit, later_bit, state[5:2]};
        traced <= {traced[3:0], later_bit, earlier_bit};
        if (!valid_1) begin
          busy   <= 1'b0;
          oldest <= stored < BLOCK ? written : oldest + BLOCK;
        end
      end
    end else if (has_room && (stored >= SPAN || ended && stored != '0)) begin
      {busy, reading} <= '1;
      offset <= 9'(stored < SPAN ? stored : SPAN) - 1'b1;
      state <= '0;
    end
    if (m_tvalid && m_tready) sent <= sent + 1'b1;
    if (rst) {busy, reading, valid_1, valid_2, oldest, sent} <= '0;
  end

  assign m_tdata  = bytes[sent[6:0]];
  assign m_tvalid = unsent != '0;
  assign m_tlast  = ended && stored == '0 && unsent == 8'd1;
endmodule

`default_nettype wire
