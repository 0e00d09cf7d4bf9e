// 64 random bits for each value of a counter: Threefry-2x32 with 13 rounds.
// One word for each enabled clock, 14 of them later.
`default_nettype none

module threefry (
    input wire clk,
    input wire enable,

    input  wire  [63:0] key,
    input  wire  [63:0] counter,
    output logic [63:0] random
);
  localparam int ROUNDS = 13;
  localparam logic [39:0] ROTATIONS = {5'd24, 5'd16, 5'd29, 5'd17, 5'd6, 5'd26, 5'd15, 5'd13};
  localparam logic [31:0] KEY_PARITY = 32'h1BD1_1BDA;

  // The key schedule is registered: it is settled long before a counter reaches round 4.
  logic [31:0] third_key;
  always_ff @(posedge clk) if (enable) third_key <= key[31:0] ^ key[63:32] ^ KEY_PARITY;
  wire [95:0] keys = {third_key, key};

  for (genvar round = 0; round <= ROUNDS; round++) begin : g_round
    logic [31:0] x, y;
    if (round == 0) begin : g_whiten
      always_ff @(posedge clk) begin
        if (enable) begin
          x <= counter[31:0] + key[31:0];
          y <= counter[63:32] + key[63:32];
        end
      end
    end else begin : g_mix
      localparam int ROTATION = 32'(ROTATIONS[5*((round-1)%8)+:5]);
      localparam int INJECTION = round / 4;
      wire [31:0] sum = g_round[round-1].x + g_round[round-1].y;
      wire [31:0] mixed = sum ^ (g_round[round-1].y << ROTATION | g_round[round-1].y >> (32 - ROTATION));

      if (round % 4 == 0) begin : g_inject
        logic [31:0] numbered_key;
        always_ff @(posedge clk) begin
          if (enable) begin
            numbered_key <= keys[32*((INJECTION+1)%3)+:32] + INJECTION;
            x <= sum + keys[32*(INJECTION%3)+:32];
            y <= mixed + numbered_key;
          end
        end
      end else begin : g_plain
        always_ff @(posedge clk) begin
          if (enable) begin
            x <= sum;
            y <= mixed;
          end
        end
      end
    end
  end

  assign random = {g_round[ROUNDS].y, g_round[ROUNDS].x};
endmodule

`default_nettype wire
