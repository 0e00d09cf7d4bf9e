// Fits a pipeline that moves in lockstep between two streams. `step` moves it on by one sample; after
// s_tlast it is stepped with zeros until as many samples have come out as went in.
// `step` is a register, as its fan-out needs. A short queue takes what is in flight when the sink stalls.
`default_nettype none

module transform_flow (
    input wire clk,
    input wire rst,

    input  wire  [31:0] s_tdata,
    input  wire         s_tvalid,
    output logic        s_tready,
    input  wire         s_tlast,

    input  wire         pipeline_ready,
    output logic        step,
    output logic [31:0] sample,
    input  wire         result_live,
    input  wire  [31:0] result,
    input  wire         result_saturated,

    output logic [31:0] m_tdata,
    output logic        m_tvalid,
    input  wire         m_tready,
    output logic        m_tlast,

    output logic overflow
);
  localparam int QUEUE_BITS = 3;
  // Three more results may arrive after the queue was seen to have room.
  localparam logic [QUEUE_BITS-1:0] ROOM_BELOW = 4;

  logic [32:0] queue[1<<QUEUE_BITS];
  logic [QUEUE_BITS-1:0] write_at, read_at;
  wire [QUEUE_BITS-1:0] queued = write_at - read_at;

  // The pipeline holds a little over two symbols.
  logic [13:0] in_flight;
  logic room, flushing, done;

  wire accept = s_tvalid && s_tready;
  wire push = step && result_live && !done;
  wire last = flushing && in_flight == 1;

  always_ff @(posedge clk) begin
    step <= accept || (flushing && room && !done);
    sample <= accept ? s_tdata : '0;
    s_tready <= pipeline_ready && queued < ROOM_BELOW && !flushing && !(accept && s_tlast);
    room <= queued < ROOM_BELOW;
    overflow <= push && result_saturated;

    if (push) begin
      queue[write_at] <= {last, result};
      write_at <= write_at + 1'b1;
      done <= last;
    end
    if (accept != push) in_flight <= in_flight + {{13{push}}, 1'b1};
    if (accept && s_tlast) flushing <= 1'b1;

    if (m_tready || !m_tvalid) begin
      {m_tlast, m_tdata} <= queue[read_at];
      m_tvalid <= queued != 0;
      if (queued != 0) read_at <= read_at + 1'b1;
    end

    if (rst) begin
      {step, s_tready, overflow, m_tvalid, flushing, done} <= 0;
      {write_at, read_at, in_flight} <= 0;
    end
  end
endmodule

`default_nettype wire
