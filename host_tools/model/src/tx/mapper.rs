//! Twin of the mapper.

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Labels, Modulation};

use crate::round_saturate::round_saturate;

/// Fractional bits of a coordinate in a constellation of RMS amplitude one.
const FRACTION: u32 = 16;
const ONE: i32 = 1 << FRACTION;
/// The lowest level of QPSK and of 16-, 64- and 256-QAM: 1/√2, 1/√10, 1/√42 and 1/√170.
const LOWEST: [i32; 4] = [46_341, 20_724, 10_112, 5_026];

/// Turns labels into points, each part within 2 LSB of the exact one up to a level of 16,384.
#[derive(Clone, Debug)]
pub struct Mapper {
    /// Each point, and whether it saturated, at its label with a 1 set above it.
    points: [(Sample, bool); 512],
    /// That 1 for each value of a `carriers` byte, or zero for an unused carrier.
    markers: [u16; 256],
}

impl Mapper {
    /// A mapper whose constellations have an RMS amplitude of `level` LSB.
    pub fn new(labels: Labels, level: u16) -> Self {
        let mut mapper = Self { points: [(Sample::ZERO, false); 512], markers: [0; 256] };
        let scale = |part: i32| round_saturate(i64::from(part) * i64::from(level), FRACTION, 16);
        for modulation in Modulation::ALL {
            let marker = 1 << modulation.bits();
            mapper.markers[modulation.bits()] = marker as u16;
            for label in 0..marker {
                let [(re, re_clips), (im, im_clips)] = point(modulation, labels, label).map(scale);
                mapper.points[marker | label] =
                    (Sample::from_bits(re as i16, im as i16), re_clips || im_clips);
            }
        }
        mapper
    }

    /// Maps one symbol, and returns how many of its points saturated.
    ///
    /// `carriers` and `rows` are the symbol's share of those buffers; `rows` may be empty.
    pub fn map(&self, labels: &[u8], carriers: &[u8], rows: &[Sample], out: &mut [Sample]) -> u32 {
        let mut overflows = 0;
        for (k, ((out, &label), &carrier)) in out.iter_mut().zip(labels).zip(carriers).enumerate() {
            let marker = usize::from(self.markers[usize::from(carrier)]);
            if marker == 0 {
                *out = rows.get(k).copied().unwrap_or(Sample::ZERO);
            } else {
                let (point, clips) =
                    self.points[(marker | usize::from(label) & (marker - 1)) % 512];
                *out = point;
                overflows += u32::from(clips);
            }
        }
        overflows
    }

    /// Maps any number of carriers that all hold `bits` bits, and returns how many saturated.
    pub(crate) fn map_alike(&self, labels: &[u8], bits: usize, out: &mut [Sample]) -> u64 {
        let own = &self.points[1 << bits..2 << bits];
        let points: [Sample; 256] = std::array::from_fn(|label| own[label % own.len()].0);
        out.iter_mut().zip(labels).for_each(|(out, &label)| *out = points[usize::from(label)]);
        let any_clips = own.iter().any(|point| point.1);
        let clipped = || labels.iter().filter(|&&label| own[usize::from(label)].1).count() as u64;
        if any_clips { clipped() } else { 0 }
    }
}

fn point(modulation: Modulation, labels: Labels, label: usize) -> [i32; 2] {
    let signed = |positive: bool, size: i32| if positive { size } else { -size };
    match (modulation, labels) {
        (Modulation::Bpsk, _) => [signed(label == 1, ONE), 0],
        (Modulation::Qpsk, Labels::Binary) => {
            let (first, second) = (label & 1, label >> 1);
            [signed(first == second, LOWEST[0]), signed(first == 0, LOWEST[0])]
        }
        (Modulation::Psk8, _) => {
            const COSINES: [i32; 8] =
                [ONE, LOWEST[0], 0, -LOWEST[0], -ONE, -LOWEST[0], 0, LOWEST[0]];
            let eighths = position(label, 3);
            [COSINES[eighths], COSINES[(eighths + 6) % 8]]
        }
        _ => {
            let half = modulation.bits() / 2;
            [label, label >> half]
                .map(|axis| (2 * position(axis, half) as i32 + 1 - (1 << half)) * LOWEST[half - 1])
        }
    }
}

/// The number whose Gray code is the low `bits` bits of `label`, bit 0 being its highest.
fn position(label: usize, bits: usize) -> usize {
    (0..bits).fold(0, |position, bit| position << 1 | (position ^ label >> bit) & 1)
}
