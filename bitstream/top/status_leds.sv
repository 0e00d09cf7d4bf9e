// LED 0 blinks while the fabric has its clock and is out of reset. LEDs 1 to 3 show register
// accesses, a running job and memory accesses, each stretched so that a single one can be seen.
`default_nettype none

module status_leds (
    input wire clk,
    input wire rst,

    input wire register_access,
    input wire busy,
    input wire memory_access,

    output logic [3:0] leds
);
  // At 100 MHz: a blink every 1.3 s, and flashes of 42 to 84 ms.
  localparam int BLINK_BITS = 27;
  localparam int FLASH_BITS = 22;

  logic [BLINK_BITS-1:0] clocks;
  // What has happened in this flash period, and in the one before.
  logic [2:0] recent, earlier;

  wire [2:0] events = {memory_access, busy, register_access};
  wire period_ends = &clocks[FLASH_BITS-1:0];

  always_ff @(posedge clk) begin
    clocks <= clocks + 1'b1;
    recent <= period_ends ? events : recent | events;
    if (period_ends) earlier <= recent;
    leds <= {recent | earlier, clocks[BLINK_BITS-1]};

    if (rst) begin
      clocks  <= '0;
      recent  <= '0;
      earlier <= '0;
    end
  end
endmodule

`default_nettype wire
