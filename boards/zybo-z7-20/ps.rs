// The Zybo Z7-20's processing system: 1 GiB of DDR3L. The values are those of Digilent's preset,
// as Vivado 2018.2 works them out; only the registers that differ from the ZedBoard's are given.

use zedboard_bsp::ddrc_config_autogen::DDRC_CONFIG_ZEDBOARD;
use zedboard_bsp::ddriob_config_autogen::DDRIOB_CONFIG_SET_ZEDBOARD;
use zynq7000_hal::pac::ddrc::regs::*;

/// One register for each byte lane.
macro_rules! lanes {
    ($register:ident: $($value:literal),*) => { [$($register::new_with_raw_value($value)),*] };
}

pub const BOARD: Board = Board {
    name: "Zybo Z7-20",
    crystal: Hertz::from_raw(33_333_333),
    ddr_controller: DdrcConfigSet {
        two_rank: TwoRankConfig::new_with_raw_value(0x0000_1081),
        dram_param_0: DramParamReg0::new_with_raw_value(0x0004_281A),
        dram_param_1: DramParamReg1::new_with_raw_value(0x44E4_58D2),
        dram_param_2: DramParamReg2::new_with_raw_value(0x7202_38E5),
        dram_emr_mr: DramEmrMr::new_with_raw_value(0x0004_0930),
        dram_addr_map_row: DramAddrMapRow::new_with_raw_value(0x0F66_6666),
        phy_init_ratio: lanes!(PhyInitRatio: 0x2_7000, 0x2_7000, 0x2_6C00, 0x2_8800),
        phy_wr_dqs_config: lanes!(PhyDqsConfig: 0x7A, 0x7A, 0x7C, 0x73),
        phy_we_cfg: lanes!(PhyWriteEnableConfig: 0xF1, 0xF1, 0xF0, 0xF7),
        phy_wr_data_slv: lanes!(PhyWriteDataSlaveConfig: 0xBA, 0xBA, 0xBC, 0xB3),
        ..DDRC_CONFIG_ZEDBOARD
    },
    ddr_pads: DDRIOB_CONFIG_SET_ZEDBOARD,
    ddr_address_drive: 0x0018_C068,
    ddr_data_drive: 0x00F9_8068,
    pins: &[
        (1..=1, QSPI | LVCMOS33 | PULL_UP),
        (2..=6, QSPI | LVCMOS33),
        (16..=21, ETHERNET | LVCMOS18 | FAST | PULL_UP),
        (22..=27, ETHERNET | LVCMOS18 | FAST | PULL_UP | INPUT),
        (40..=45, SD | LVCMOS18 | PULL_UP),
        (47..=47, LVCMOS18 | PULL_UP | INPUT),
        (48..=48, UART | LVCMOS18 | PULL_UP),
        (49..=49, UART | LVCMOS18 | PULL_UP | INPUT),
        (52..=53, MDIO | LVCMOS18 | PULL_UP),
    ],
    card_detect: 47,
    write_protect: None,
};
