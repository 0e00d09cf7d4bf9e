// Whatever the master does, the port answers each burst once, with its ID and the right number of
// beats, and never keeps the master waiting for more than a clock.
`default_nettype none

module register_port_proof (
    input wire clk,
    input wire s_axi_awvalid, s_axi_wvalid, s_axi_wlast, s_axi_bready, s_axi_arvalid, s_axi_rready,
    input wire [11:0] s_axi_awid, s_axi_arid,
    input wire [29:0] s_axi_awaddr, s_axi_araddr,
    input wire [1:0] s_axi_awsize, s_axi_awburst, s_axi_arsize, s_axi_arburst,
    input wire [3:0] s_axi_wstrb, s_axi_arlen,
    input wire [31:0] s_axi_wdata, read_data
);
  wire rst, s_axi_awready, s_axi_wready, s_axi_bvalid, s_axi_arready, s_axi_rlast, s_axi_rvalid;
  wire [11:0] s_axi_bid, s_axi_rid;
  wire [31:0] s_axi_rdata, write_data;
  wire [29:0] write_offset, read_offset;
  wire [3:0] write_bytes;
  (* hierconn *) wire [3:0] \dut.beats_left ;

  proof_reset reset (.*);
  register_port dut (.*);
  stream_rules #(.WIDTH(12)) b (clk, rst, s_axi_bid, s_axi_bvalid, s_axi_bready);
  stream_rules #(.WIDTH(45)) r (clk, rst, {s_axi_rid, s_axi_rlast, s_axi_rdata}, s_axi_rvalid, s_axi_rready);

  // What the master is owed.
  logic [1:0] addresses, whole_bursts;
  logic [5:0] beats;
  logic [11:0] write_id, read_id;
  logic read_waited;

  wire addressed = s_axi_awvalid && s_axi_awready, answered = s_axi_bvalid && s_axi_bready;
  wire asked = s_axi_arvalid && s_axi_arready;

  always_ff @(posedge clk) begin
    addresses <= addresses + addressed - answered;
    whole_bursts <= whole_bursts + (s_axi_wvalid && s_axi_wready && s_axi_wlast) - answered;
    beats <= beats + (asked ? s_axi_arlen + 6'd1 : 6'd0) - (s_axi_rvalid && s_axi_rready);
    read_waited <= beats != 6'd0 && !s_axi_rvalid;
    if (addressed) write_id <= s_axi_awid;
    if (asked) read_id <= s_axi_arid;
    if (rst) {addresses, whole_bursts, beats, read_waited} <= '0;
  end

  always_comb begin
    if (!rst) begin
      assert (whole_bursts <= addresses && addresses <= 2'd1);
      assert (s_axi_awready == (addresses == 2'd0));
      assert (s_axi_wready == (addresses != whole_bursts));
      assert (s_axi_bvalid == (whole_bursts != 2'd0));
      if (addresses != 2'd0) assert (s_axi_bid == write_id);

      assert (s_axi_arready == (beats == 6'd0));
      if (beats == 6'd0) assert (!s_axi_rvalid);
      else assert (s_axi_rid == read_id && beats == \dut.beats_left + 6'd1);
      if (s_axi_rvalid) assert (s_axi_rlast == (beats == 6'd1));
      if (read_waited) assert (s_axi_rvalid);
    end
  end
endmodule

`default_nettype wire
