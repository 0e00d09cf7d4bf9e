// A half-band filter that doubles the sample rate or, with `down`, halves it. Q1.15 in and out.
// One sample of the lower rate in TAPS clocks, on two DSP48E1. The delay is TAPS such samples.
//
// Every other tap is zero, the centre only delays, and the rest are symmetric. What is left is the
// value halfway between two samples: TAPS products, each of a coefficient and the sum of a pair.
`default_nettype none

module half_band #(
    // From 5 to 31.
    parameter int TAPS = 6,
    // Q1.17, the outermost lowest.
    parameter logic [18*TAPS-1:0] COEFFICIENTS = '0,
    // The gain on the way down is 2 instead of 1.
    parameter logic DOUBLES = 1'b0
) (
    input wire clk,
    input wire rst,

    input wire down,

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
  localparam int FRACTION = 17, SUM = 36, AGE = $clog2(2 * TAPS + 2);
  localparam int READ = 0, PAIR = 1, PRODUCT = 2, SUMMED = 3, TOTAL = 4;

  // On the way down the even samples are the centres, and the odd ones the history.
  logic [31:0] history[1<<AGE];
  logic [31:0] centres[1<<AGE];
  // Older entries than `filled` are an earlier job's, and count as silence.
  logic [AGE-1:0] newest, filled, tap, near_age, far_age;
  logic busy, odd, taken_last, centre_last, result_last, centre_pending;
  // For each step of the arithmetic: it holds a tap, the first of a sum, the last of one.
  logic [PRODUCT:READ] holds, opens;
  logic [TOTAL:READ] closes;
  logic [31:0] near, far, centre, rounded, result;
  logic signed [17:0] read_coefficient, coefficient;
  logic [1:0] saturated;

  logic [17:0] coefficients[TAPS];
  initial for (int i = 0; i < TAPS; i++) coefficients[i] = COEFFICIENTS[18*i+:18];

  wire advance = !(closes[TOTAL] && m_tvalid);
  wire last_tap = tap == AGE'(TAPS - 1);
  wire starts = odd || !down;
  wire takes = s_tvalid && s_tready;
  wire [AGE-1:0] next = newest + 1'b1;
  wire [AGE-1:0] near_at = newest - near_age, far_at = newest - far_age;
  wire [AGE-1:0] centre_at = newest - AGE'(TAPS);

  assign s_tready = !starts || !busy || last_tap && advance;
  assign m_tlast  = result_last && !centre_pending;

  always_ff @(posedge clk) begin
    if (takes && starts) history[next] <= s_tdata;
    if (takes && !odd) centres[next] <= s_tdata;
  end

  always_ff @(posedge clk) begin
    if (rst) begin
      {newest, filled, busy, odd} <= '0;
    end else begin
      if (takes) odd <= !starts;
      if (takes && starts) begin
        newest <= next;
        if (filled != '1) filled <= filled + 1'b1;
        busy <= 1'b1;
        taken_last <= s_tlast;
        tap <= '0;
        // The odd sample that has just come lies beyond the filter of the even one before it.
        near_age <= AGE'(down);
        far_age <= AGE'(2 * TAPS - 1) + AGE'(down);
      end else if (busy && advance) begin
        busy <= !last_tap;
        tap <= tap + 1'b1;
        near_age <= near_age + 1'b1;
        far_age <= far_age - 1'b1;
      end
    end
  end

  always_ff @(posedge clk) begin
    if (rst) begin
      holds  <= '0;
      closes <= '0;
    end else if (advance) begin
      if (holds[READ]) coefficient <= read_coefficient;
      if (busy) begin
        near <= near_age < filled ? history[near_at] : '0;
        far <= far_age < filled ? history[far_at] : '0;
        read_coefficient <= coefficients[tap[$clog2(TAPS)-1:0]];
        // These stand until the sum is out, since the next one takes TAPS clocks.
        if (last_tap) begin
          centre <= AGE'(TAPS) < filled ? centres[centre_at] : '0;
          centre_last <= taken_last;
        end
      end
      holds  <= {holds[PAIR:READ], busy};
      opens  <= {opens[PAIR:READ], tap == '0};
      closes <= {closes[SUMMED:READ], busy && last_tap};
    end
  end

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [16:0] pair;
    logic signed [34:0] product;
    logic signed [SUM-1:0] sum;
    logic [SUM:0] total;
    wire signed [15:0] one = near[16*part+:16], other = far[16*part+:16], middle = centre[16*part+:16];
    wire signed [SUM-1:0] added = down ? SUM'(middle) <<< FRACTION : '0;
    wire [SUM-1:0] both = sum + added;

    always_ff @(posedge clk) begin
      if (advance) begin
        if (closes[SUMMED]) total <= down && !DOUBLES ? {both[SUM-1], both} : {both, 1'b0};
        if (holds[PRODUCT]) sum <= (opens[PRODUCT] ? SUM'(0) : sum) + {product[34], product};
        if (holds[PAIR]) product <= pair * coefficient;
        if (holds[READ]) pair <= {one[15], one} + {other[15], other};
      end
    end

    round_saturate #(
        .IN_WIDTH(SUM + 1),
        .SHIFT(FRACTION + 1)
    ) round (
        .value(total),
        .result(rounded[16*part+:16]),
        .saturated(saturated[part])
    );
  end

  // On the way up the centre leaves first, and the value behind it second.
  always_ff @(posedge clk) begin
    overflow <= 1'b0;
    if (rst) begin
      m_tvalid <= 1'b0;
    end else if (m_tvalid) begin
      if (m_tready) begin
        m_tvalid <= centre_pending;
        m_tdata <= result;
        centre_pending <= 1'b0;
      end
    end else if (closes[TOTAL]) begin
      m_tvalid <= 1'b1;
      m_tdata <= down ? rounded : centre;
      result <= rounded;
      result_last <= centre_last;
      centre_pending <= !down;
      overflow <= |saturated;
    end
  end
endmodule

`default_nettype wire
