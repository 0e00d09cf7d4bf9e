// The endless bit stream of a key, from one of its 64-bit words on, least significant bit first.
// One byte a clock, starting 14 clocks after reset.
`default_nettype none

module random_bits (
    input wire clk,
    input wire rst,

    input wire [63:0] key,
    input wire [63:0] first_word,

    output logic [7:0] m_tdata,
    output logic       m_tvalid,
    input  wire        m_tready
);
  localparam int THREEFRY_LATENCY = 14;

  logic [63:0] counter, word;
  logic [2:0] byte_index;
  logic [3:0] filled;

  wire next_word = !rst && (!m_tvalid || (m_tready && &byte_index));

  threefry generator (.clk, .enable(next_word), .key, .counter, .random(word));

  assign m_tdata = word[8*byte_index+:8];

  always_ff @(posedge clk) begin
    if (rst) begin
      counter <= first_word;
      byte_index <= '0;
      filled <= '0;
      m_tvalid <= 1'b0;
    end else begin
      if (next_word) counter <= counter + 1'b1;
      if (!m_tvalid) begin
        filled   <= filled + 1'b1;
        m_tvalid <= filled == 4'(THREEFRY_LATENCY - 1);
      end else if (m_tready) begin
        byte_index <= byte_index + 1'b1;
      end
    end
  end
endmodule

`default_nettype wire
