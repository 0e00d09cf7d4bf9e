// Copies a job's samples from its input to its output.
`default_nettype none

module pipeline #(
    parameter int DESCRIPTOR_BITS = 4096
) (
    input wire clk,
    input wire rst,

    input wire [DESCRIPTOR_BITS-1:0] descriptor,

    // The words of input, carriers, order, rows and corrections, the first lowest.
    input  wire  [5*64-1:0] s_tdata,
    input  wire  [     4:0] s_tlast,
    input  wire  [     4:0] s_tvalid,
    output logic [     4:0] s_tready,

    output logic [63:0] m_tdata,
    output logic        m_tvalid,
    input  wire         m_tready,

    output logic [3:0] new_overflows,
    output logic       moving,
    output logic       finished
);
  `include "descriptor.svh"

  logic [31:0] data;
  logic last, valid, ready;
  wire unused = &{descriptor, s_tdata, s_tlast, s_tvalid};

  assign s_tready[4:1] = '0;
  assign new_overflows = '0;
  assign moving = valid && ready;
  assign finished = 1'b1;

  word_splitter samples (
      .clk,
      .rst,
      .odd_bytes(job_input_bytes[2:0]),
      .s_tdata(s_tdata[63:0]),
      .s_tlast(s_tlast[0]),
      .s_tvalid(s_tvalid[0]),
      .s_tready(s_tready[0]),
      .m_tdata(data),
      .m_tlast(last),
      .m_tvalid(valid),
      .m_tready(ready)
  );

  word_packer packer (
      .bytes_log2(2'd2),
      .s_tdata({32'd0, data}),
      .s_tlast(last),
      .s_tvalid(valid),
      .s_tready(ready),
      .*
  );
endmodule

`default_nettype wire
