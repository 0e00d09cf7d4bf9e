//! GEM0 and its Marvell PHY, as a device for smoltcp.

use core::task::{Context, Waker};

use arbitrary_int::u5;
use chirpline_protocol::link::UDP_WINDOW;
use embassy_net_driver::Driver as _;
use smoltcp::phy::{Checksum, Device, DeviceCapabilities, Medium};
use smoltcp::time::Instant;
use smoltcp::wire::EthernetAddress;
use zedboard_bsp::phy_marvell::Marvell88E1518Phy;
use zynq7000_hal::clocks::Clocks;
use zynq7000_hal::eth::embassy_net::{DescriptorsAndBuffers, Driver};
use zynq7000_hal::eth::smoltcp::{SmoltcpRxToken, SmoltcpTxToken, on_interrupt};
use zynq7000_hal::eth::{
    ClockConfig, ClockDivSet, Ethernet, EthernetConfig, EthernetLowLevel, Speed, UninitBufferList,
    calculate_mdc_clk_div, rx_descr, tx_descr,
};
use zynq7000_hal::pac::eth::MmioRegisters;

const ETHERNET_FRAME_BYTES: usize = 1514;
const SLOTS: usize = 2 * UDP_WINDOW;
const PHY_ID_REGISTER: u5 = u5::new(2);
const MARVELL_ID: u16 = 0x0141;
const PHY_ADDRESSES: u8 = 32;

#[unsafe(link_section = ".uncached.gem")]
static RX_DESCRIPTORS: rx_descr::DescriptorList<SLOTS> = rx_descr::DescriptorList::new();
#[unsafe(link_section = ".uncached.gem")]
static TX_DESCRIPTORS: tx_descr::DescriptorList<SLOTS> = tx_descr::DescriptorList::new();
static RX_BUFFERS: UninitBufferList<SLOTS> = UninitBufferList::new();
static TX_BUFFERS: UninitBufferList<SLOTS> = UninitBufferList::new();

pub struct Gem {
    pub mac: EthernetAddress,
    ethernet: Ethernet,
    /// The HAL's driver for smoltcp has no constructor. This one hands out the same tokens.
    driver: Driver,
    phy: Marvell88E1518Phy,
    divisors: ClockDivSet,
    speed: Option<Speed>,
}

// SAFETY: the registers are the same from any context, and a critical section guards their use.
unsafe impl Send for Gem {}

impl Gem {
    /// Starts the controller, unless the board has no PHY that this driver knows.
    pub fn new(registers: MmioRegisters<'static>, clocks: &Clocks) -> Option<Self> {
        let mac: EthernetAddress =
            crate::settings::MAC.parse().expect("CHIRPLINE_MAC is a MAC address");
        let (divisors, _) = ClockDivSet::calculate_for_rgmii_and_io_clock(clocks.io_clocks());
        let config = EthernetConfig::new(
            ClockConfig::new(divisors.cfg_1000_mbps),
            calculate_mdc_clk_div(clocks.arm_clocks())?,
            mac.0,
        );
        let mut ethernet = Ethernet::new(EthernetLowLevel::new(registers)?, config);
        let Some(phy) = find_phy(&mut ethernet) else {
            defmt::warn!("no Marvell PHY on GEM0: only the UART will answer");
            return None;
        };

        // SAFETY: there is one set of registers, so this runs once.
        let (rx_list, tx_list, rx_buffers, tx_buffers) = unsafe {
            (RX_DESCRIPTORS.take(), TX_DESCRIPTORS.take(), RX_BUFFERS.take(), TX_BUFFERS.take())
        };
        // The HAL's set-up below leaves the last buffer dirty in the caches.
        let span = rx_buffers.as_ptr_range();
        chirpline_dma::Caches::clean(&crate::cpu::DataCaches, span.start.addr()..span.end.addr());
        let mut rx_list = rx_descr::DescriptorListWrapper::new(rx_list);
        let mut tx_list = tx_descr::DescriptorListWrapper::new(tx_list);
        rx_list.init_with_aligned_bufs(rx_buffers);
        tx_list.init_or_reset();
        ethernet.set_rx_buf_descriptor_base_address(rx_list.base_addr());
        ethernet.set_tx_buf_descriptor_base_address(tx_list.base_addr());
        ethernet.start();
        let rings = DescriptorsAndBuffers::new(rx_list, rx_buffers, tx_list, tx_buffers)?;
        let driver = Driver::new(&ethernet, mac.0, rings);
        Some(Self { mac, ethernet, driver, phy, divisors, speed: None })
    }

    /// Lowers the interrupt. A lost frame needs no handling, since the host repeats it.
    pub fn acknowledge(&mut self) {
        on_interrupt(self.ethernet.id());
        // That leaves the flag of a failed transmit DMA standing.
        self.ethernet.clear_interrupts();
    }

    /// Sets the controller to what the PHY has negotiated. Returns whether a link has just come up.
    pub fn follow_phy(&mut self) -> bool {
        let status = self.phy.read_copper_specific_status_register_1();
        let up = status.copper_link() && status.speed_and_duplex_resolved();
        let speed = status.speed().as_zynq7000_eth_speed().filter(|_| up);
        if core::mem::replace(&mut self.speed, speed) == speed {
            return false;
        }
        let Some(speed) = speed else {
            defmt::info!("the Ethernet link is down");
            return false;
        };
        let duplex = status.duplex().as_zynq7000_eth_duplex();
        // The HAL's own method stops the transmitter, which rewinds its ring behind the driver.
        self.ethernet.ll().configure_clock_and_speed_duplex(speed, duplex, &self.divisors);
        let megabits = match speed {
            Speed::Mbps10 => 10,
            Speed::Mbps100 => 100,
            Speed::Mbps1000 => 1000,
        };
        defmt::info!("the Ethernet link is up at {=u32} Mbit/s", megabits);
        true
    }
}

/// Takes any Marvell PHY: the registers used here are the same throughout the family.
fn find_phy(ethernet: &mut Ethernet) -> Option<Marvell88E1518Phy> {
    let mdio = ethernet.mdio_mut();
    let address = (0..PHY_ADDRESSES)
        .map(u5::new)
        .find(|&address| mdio.read_blocking(address, PHY_ID_REGISTER) == MARVELL_ID)?;
    // SAFETY: from here on only the PHY's driver uses the bus.
    let mut phy = Marvell88E1518Phy::new(unsafe { mdio.clone() }, address);
    phy.reset();
    phy.restart_auto_negotiation();
    Some(phy)
}

impl Device for Gem {
    type RxToken<'a> = SmoltcpRxToken<'a>;
    type TxToken<'a> = SmoltcpTxToken<'a>;

    fn receive(&mut self, _: Instant) -> Option<(Self::RxToken<'_>, Self::TxToken<'_>)> {
        self.driver.receive(&mut Context::from_waker(Waker::noop()))
    }

    fn transmit(&mut self, _: Instant) -> Option<Self::TxToken<'_>> {
        self.driver.transmit(&mut Context::from_waker(Waker::noop()))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = Medium::Ethernet;
        capabilities.max_transmission_unit = ETHERNET_FRAME_BYTES;
        // The controller makes and checks these.
        capabilities.checksum.ipv4 = Checksum::None;
        capabilities.checksum.udp = Checksum::None;
        capabilities
    }
}
