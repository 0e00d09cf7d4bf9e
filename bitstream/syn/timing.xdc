# FCLK0, as the loader sets it. The jitter is 3 % of the period.
create_clock -name fabric -period 10.000 [get_pins {ps/FCLKCLK[0]}]
set_input_jitter fabric 0.300

# The reset is synchronised, and only eyes read the LEDs.
set_false_path -to [get_pins {reset/settling_reg[0]/D}]
set_false_path -to [get_ports {leds[*]}]
