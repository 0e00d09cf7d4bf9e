// The punctured K = 7 convolutional code from the zero state or, without `coded`, the bits as they are.
// In: endless bytes, least significant bit first. Out: two bits a clock at any rate, the first one low.
`default_nettype none

module encoder (
    input wire clk,
    input wire rst,

    input wire       coded,
    input wire [3:0] period,
    input wire [7:0] keep_a,
    input wire [7:0] keep_b,
    input wire       b_first,

    input  wire  [7:0] s_tdata,
    input  wire        s_tvalid,
    output logic       s_tready,

    output logic [1:0] m_tdata,
    output logic       m_tvalid,
    input  wire        m_tready
);
  // 133 and 171 octal: the newest input is highest.
  localparam logic [6:0] GENERATOR_A = 7'o133;
  localparam logic [6:0] GENERATOR_B = 7'o171;

  function automatic logic [2:0] following(input logic [2:0] at);
    following = 4'(at) + 1'b1 == period ? '0 : at + 1'b1;
  endfunction

  // One step's {gives two bits, bits}.
  function automatic logic [2:0] encode(input logic [6:0] window, input logic [2:0] at);
    logic a, b;
    a = ^(window & GENERATOR_A);
    b = ^(window & GENERATOR_B);
    if (!coded) encode = {2'b00, window[6]};
    else if (keep_a[at] && keep_b[at]) encode = {1'b1, b_first ? {a, b} : {b, a}};
    else encode = {2'b00, keep_a[at] ? a : b};
  endfunction

  // Two steps a clock give two to four bits, which wait in a queue.
  logic [1:0] place;
  logic [2:0] phase, first, second, queued;
  logic [5:0] history;
  logic [6:0] queue;
  logic valid;

  wire advance = !queued[2];
  wire [7:0] inputs = {s_tdata[{place, 1'b0}+:2], history};
  assign s_tready = advance && place == '1;

  assign m_tdata = queue[1:0];
  assign m_tvalid = queued >= 3'd2;
  wire gives = m_tvalid && m_tready;
  wire adds = advance && valid;
  wire [3:0] fresh = first[2] ? {second[1:0], first[1:0]} : {1'b0, second[1:0], first[0]};
  wire [6:0] grown = adds ? queue | 7'(fresh) << queued[1:0] : queue;

  always_ff @(posedge clk) begin
    if (advance) valid <= s_tvalid;
    if (advance && s_tvalid) begin
      first <= encode(inputs[6:0], phase);
      second <= encode(inputs[7:1], following(phase));
      history <= inputs[7:2];
      phase <= following(following(phase));
      place <= place + 1'b1;
    end
    if (adds || gives) begin
      queue  <= gives ? grown >> 2 : grown;
      queued <= queued + (adds ? 3'd2 + 3'(first[2]) + 3'(second[2]) : '0) - (gives ? 3'd2 : '0);
    end
    if (rst) {place, phase, queued, history, queue, valid} <= '0;
  end
endmodule

`default_nettype wire
