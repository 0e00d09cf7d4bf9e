// Splits a symbol of 1536 samples into three blocks of 512, for the bins 0, 1 and 2 modulo 3.
// 3 and 512 are coprime, so no twiddles are needed (Good and Thomas): sample i is input i mod 3 of
// butterfly i mod 512. Q2.17 in, halved to Q3.17. One sample a step, 1541 steps later.
`default_nettype none

module fft_radix3 (
    input wire clk,
    input wire rst,
    input wire step,

    input wire               s_live,
    input wire signed [18:0] s_re,
    input wire signed [18:0] s_im,

    output logic               m_live,
    output logic signed [19:0] m_re,
    output logic signed [19:0] m_im
);
  // √3/2 with 17 fractional bits.
  localparam logic signed [17:0] SINE = 18'sd113512;

  wire enable = step && s_live;

  // One page is read three times while the other fills.
  logic [8:0] index;
  logic [1:0] residue, block;
  logic page;
  logic [37:0] bank_a[1024], bank_b[1024], bank_c[1024];

  logic signed [18:0] a_re, a_im, b_re, b_im, c_re, c_im, late_re, late_im;
  logic signed [19:0] sum_re, sum_im, difference_re, difference_im;
  logic signed [17:0] sine, minus_sine;
  logic [1:0] fetched_block;
  logic subtract;

  // Block 0 is a + (b + c). The others are a - (b + c)/2 ± j·SINE·(b - c).
  logic signed [21:0] twice_middle_re, twice_middle_im;
  logic signed [37:0] side_re, side_im, total_re, total_im;

  function automatic [21:0] twice_middle(input signed [18:0] a, input signed [19:0] sum, input minus);
    twice_middle = (22'(a) <<< 1) + (minus ? ~(22'(sum)) : 22'(sum) <<< 1) + $signed({21'b0, minus});
  endfunction

  logic [19:0] rounded_re, rounded_im;
  guarded_round #(
      .IN_WIDTH (38),
      .SHIFT    (18),
      .OUT_WIDTH(20)
  )
      round_re (
          .value (total_re),
          .result(rounded_re)
      ),
      round_im (
          .value (total_im),
          .result(rounded_im)
      );

  logic [4:0] filling;
  always_ff @(posedge clk) begin
    if (enable) begin
      m_re <= rounded_re;
      m_im <= rounded_im;

      total_re <= side_re + $signed({twice_middle_re, 16'b0});
      total_im <= side_im + $signed({twice_middle_im, 16'b0});

      twice_middle_re <= twice_middle(late_re, sum_re, subtract);
      twice_middle_im <= twice_middle(late_im, sum_im, subtract);
      side_re <= difference_im * minus_sine;
      side_im <= difference_re * sine;

      {late_im, late_re} <= {a_im, a_re};
      sum_re <= 20'(b_re) + 20'(c_re);
      sum_im <= 20'(b_im) + 20'(c_im);
      difference_re <= 20'(b_re) - 20'(c_re);
      difference_im <= 20'(b_im) - 20'(c_im);
      subtract <= fetched_block != 0;
      sine <= fetched_block[0] ? SINE : fetched_block[1] ? -SINE : 18'sd0;
      minus_sine <= fetched_block[0] ? -SINE : fetched_block[1] ? SINE : 18'sd0;

      {a_im, a_re} <= bank_a[{!page, index}];
      {b_im, b_re} <= bank_b[{!page, index}];
      {c_im, c_re} <= bank_c[{!page, index}];
      fetched_block <= block;

      if (residue == 0) bank_a[{page, index}] <= {s_im, s_re};
      if (residue == 1) bank_b[{page, index}] <= {s_im, s_re};
      if (residue == 2) bank_c[{page, index}] <= {s_im, s_re};

      {m_live, filling[4:1]} <= filling;
      if (&index && block == 2) begin
        page <= !page;
        filling[0] <= 1'b1;
      end
      if (&index) block <= {block[0], block == 0};
      residue <= {residue[0], residue == 0};
      index   <= index + 1'b1;
    end
    if (rst) {m_live, filling, page, block, residue, index} <= 0;
  end
endmodule

`default_nettype wire
