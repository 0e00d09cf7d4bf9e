//! The PBCH on its resource elements, with transmit diversity over two or four ports.

use chirpline_dsp::{Sample, Sum};
use chirpline_protocol::lte::Ports;

use super::channel::Response;
use super::grid::{Element, Grid, ROOT_HALF, conjugate, qpsk};
use super::mib::Block;

/// Bits in one radio frame, with the normal prefix.
const MAX_BITS: usize = 480;
/// Keeps a soft bit below 2^18, so that sixteen of them can be added and decoded.
const SOFT_SHIFT: u32 = 14;

/// One radio frame's soft bits. A positive one says 0.
pub(super) type SoftBits = heapless::Vec<i32, MAX_BITS>;

/// Each pair of elements, with the port that sends it plainly and the one that sends it crossed.
fn pairs(grid: Grid, ports: Ports) -> impl Iterator<Item = ([Element; 2], usize, Option<usize>)> {
    let mut elements = grid.pbch();
    (0..).map_while(move |pair: usize| {
        let (plain, crossed) = match ports {
            Ports::One => (0, None),
            Ports::Two => (0, Some(1)),
            Ports::Four => (pair % 2, Some(pair % 2 + 2)),
        };
        Some(([elements.next()?, elements.next()?], plain, crossed))
    })
}

/// Calls `put` with each port's points. An element's power over all ports is 1.
pub(super) fn write(grid: Grid, block: Block, mut put: impl FnMut(usize, Element, Sample)) {
    let mut bits = block.bits(grid);
    let mut bit = || bits.next() == Some(true);
    for ([first, second], plain, crossed) in pairs(grid, block.mib.ports) {
        let mut points = [qpsk(bit(), bit()), qpsk(bit(), bit())];
        if let Some(crossed) = crossed {
            points = points.map(|point| point.turned(Sample::from_bits(ROOT_HALF, 0)));
            put(crossed, first, conjugate(points[1]).negated_if(true));
            put(crossed, second, conjugate(points[0]));
        }
        put(plain, first, points[0]);
        put(plain, second, points[1]);
    }
}

/// The soft bits in subframe 0's `bins`, if the cell has these ports.
pub(super) fn read(grid: Grid, ports: Ports, bins: &[Sample], heard: &[Response; 4]) -> SoftBits {
    let combined = pairs(grid, ports).flat_map(|(elements, plain, crossed)| {
        let [first, second] = elements.map(|at| bins[grid.place(at)]);
        let gains = |port: usize| elements.map(|at| heard[port][at.carrier]);
        let (plain, crossed) = (gains(plain), crossed.map_or([Sample::ZERO; 2], gains));
        [
            Sum::product(first, plain[0]) + Sum::product(crossed[1], second),
            Sum::product(second, plain[1]) - Sum::product(crossed[0], first),
        ]
    });
    combined.map(|point| point >> SOFT_SHIFT).flat_map(|x| [x.re as i32, x.im as i32]).collect()
}

/// Whether `soft` agrees with this block by 3.5 standard deviations of what noise would give.
pub(super) fn agrees(grid: Grid, block: Block, soft: &[i32]) -> bool {
    const VARIANCES: i64 = 12;
    let signed =
        soft.iter().zip(block.bits(grid)).map(|(&soft, bit)| if bit { -soft } else { soft });
    let agreement: i64 = signed.map(i64::from).sum();
    let variance: i64 = soft.iter().map(|&soft| i64::from(soft).pow(2)).sum();
    agreement > 0 && agreement * agreement >= VARIANCES * variance
}
