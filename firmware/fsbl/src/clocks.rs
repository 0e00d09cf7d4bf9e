//! The three PLLs and every clock that is divided from them.

use arbitrary_int::u6;
use zynq7000_hal::BootMode;
use zynq7000_hal::clocks::ArmClocks;
use zynq7000_hal::clocks::pll::{self, PllConfig};
use zynq7000_hal::pac::slcr::clocks::{
    CpuClockRatio, DciClockControl, DdrClockControl, DualCommonPeriphIoClockControl,
    FpgaClockControl, GigEthClockControl, GigEthRclkControl, SingleCommonPeriphIoClockControl,
};
use zynq7000_hal::time::Hertz;

use crate::board::BOARD;
use crate::slcr;

const ARM_PLL: Hertz = Hertz::kHz(1_333_333);
const DDR_PLL: Hertz = Hertz::kHz(1_066_667);
const IO_PLL: Hertz = Hertz::MHz(1000);

/// 667 MHz, the limit of a -1 part.
const CPU_DIVISOR: u8 = 2;
/// The global timer counts at half the processor's clock.
pub const TIMER: Hertz = Hertz::from_raw(ARM_PLL.to_raw() / CPU_DIVISOR as u32 / 2);

/// 533 MHz for the memory, 356 MHz for its AXI ports, and 10.2 MHz for impedance calibration.
const DDR_DIVISOR: u6 = u6::new(2);
const DDR_PORT_DIVISOR: u6 = u6::new(3);
const DCI_DIVISORS: [u6; 2] = [u6::new(15), u6::new(7)];

pub const UART: Hertz = Hertz::MHz(100);
pub const SD: Hertz = Hertz::MHz(50);
pub const QSPI: Hertz = Hertz::MHz(200);
const PCAP: Hertz = Hertz::MHz(200);
const ETHERNET: Hertz = Hertz::MHz(125);
const FABRIC: Hertz = Hertz::MHz(100);

/// The divisor that makes `clock` from the I/O PLL.
pub const fn io_divisor(clock: Hertz) -> u6 {
    u6::new((IO_PLL.to_raw() / clock.to_raw()) as u8)
}

pub fn configure() {
    let boot_mode = BootMode::new_from_regs();
    pll::configure_arm_pll(boot_mode, nearest(ARM_PLL));
    // SAFETY: nothing has read the processor's clock yet.
    unsafe {
        ArmClocks::new_with_cpu_clock_init(
            ARM_PLL,
            CpuClockRatio::SixToTwoToOne,
            u6::new(CPU_DIVISOR),
        );
    }
    pll::configure_ddr_pll(boot_mode, nearest(DDR_PLL));
    pll::configure_io_pll(boot_mode, nearest(IO_PLL));

    // A source field of zero selects the I/O PLL.
    let one = u6::new(1);
    let single = |clock| {
        SingleCommonPeriphIoClockControl::ZERO.with_divisor(io_divisor(clock)).with_clk_act(true)
    };
    let dual = |clock| DualCommonPeriphIoClockControl::ZERO.with_divisor(io_divisor(clock));
    slcr::modify(|slcr| {
        let mut clocks = slcr.clk_ctrl();
        clocks.write_ddr_clk_ctrl(
            DdrClockControl::ZERO
                .with_div_3x_clk(DDR_DIVISOR)
                .with_div_2x_clk(DDR_PORT_DIVISOR)
                .with_ddr_3x_clk_act(true)
                .with_ddr_2x_clk_act(true),
        );
        let [first, second] = DCI_DIVISORS;
        clocks.write_dci_clk_ctrl(
            DciClockControl::ZERO.with_divisor_0(first).with_divisor_1(second).with_clk_act(true),
        );
        clocks.write_gem_0_rclk_ctrl(GigEthRclkControl::ZERO.with_clk_enable(true));
        clocks.write_gem_0_clk_ctrl(
            GigEthClockControl::ZERO
                .with_divisor_0(io_divisor(ETHERNET))
                .with_divisor_1(one)
                .with_clk_act(true),
        );
        clocks.write_lqspi_clk_ctrl(single(QSPI));
        clocks.write_pcap_clk_ctrl(single(PCAP));
        clocks.write_sdio_clk_ctrl(dual(SD).with_clk_0_act(true));
        clocks.write_uart_clk_ctrl(dual(UART).with_clk_1_act(true));
        clocks.fpga_0_clk_ctrl().write_ctrl(
            FpgaClockControl::ZERO.with_divisor_0(io_divisor(FABRIC)).with_divisor_1(one),
        );
    });
}

/// The HAL would round the multiplier down, and a crystal of 33⅓ MHz is not a whole number of hertz.
fn nearest(output: Hertz) -> PllConfig {
    let crystal = BOARD.crystal.to_raw();
    PllConfig::new((output.to_raw() + crystal / 2) / crystal).expect("a crystal that suits the PLL")
}
