//! What the environment can set when the image is built.

use zynq7000_hal::time::Hertz;

/// The crystal on the PS_CLK pin.
pub const PS_CLOCK: Hertz =
    Hertz::from_raw(number(option_env!("CHIRPLINE_PS_CLOCK_HZ"), 33_333_333));

/// The UART's rate.
pub const BAUD: u32 = number(option_env!("CHIRPLINE_BAUD"), chirpline_protocol::link::BAUD);

/// The Ethernet address. The default is a locally administered one.
pub const MAC: &str = match option_env!("CHIRPLINE_MAC") {
    Some(mac) => mac,
    None => "02:43:48:52:50:01",
};

/// An IP address such as `192.168.1.10/24`, to use instead of DHCP.
pub const FIXED_ADDRESS: Option<&str> = option_env!("CHIRPLINE_ADDRESS");

const fn number(text: Option<&str>, default: u32) -> u32 {
    let Some(text) = text else { return default };
    match u32::from_str_radix(text, 10) {
        Ok(number @ 1..) => number,
        _ => panic!("this variable takes a whole number above 0"),
    }
}
