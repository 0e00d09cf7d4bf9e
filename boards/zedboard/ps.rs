// The ZedBoard's processing system: 512 MiB of DDR3 in two MT41K128M16JT-125.

use zedboard_bsp::ddrc_config_autogen::DDRC_CONFIG_ZEDBOARD;
use zedboard_bsp::ddriob_config_autogen::DDRIOB_CONFIG_SET_ZEDBOARD;

pub const BOARD: Board = Board {
    name: "ZedBoard",
    crystal: Hertz::from_raw(33_333_333),
    ddr_controller: DDRC_CONFIG_ZEDBOARD,
    ddr_pads: DDRIOB_CONFIG_SET_ZEDBOARD,
    ddr_address_drive: 0x0018_C61C,
    ddr_data_drive: 0x00F9_861C,
    pins: &[
        (1..=6, QSPI | LVCMOS33 | FAST),
        (16..=21, ETHERNET | HSTL | FAST | NO_HSTL_RECEIVER),
        (22..=27, ETHERNET | HSTL | FAST | INPUT),
        (40..=45, SD | LVCMOS18 | FAST),
        (46..=47, LVCMOS18 | INPUT),
        (48..=48, UART | LVCMOS18),
        (49..=49, UART | LVCMOS18 | INPUT),
        (52..=53, MDIO | LVCMOS18),
    ],
    card_detect: 47,
    write_protect: Some(46),
};
