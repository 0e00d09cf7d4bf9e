//! The taps of the paths, as straight lines over stretches of the stream.

use chirpline_protocol::job::{Channel, Doppler, Fading, Path};

use super::polar::{ANGLE_BITS, COSINE_BITS, Draws, LEVEL_BITS, POLAR};
use super::rayleigh_radius::RADIUS_BITS;
use crate::threefry::{TAP_COUNTERS, threefry, threefry_after};

/// Fractional bits that a line has beyond a tap's.
pub const LINE_BITS: u32 = Doppler::MAX_KNOT_LOG2 as u32;

const SINUSOID_BITS: u32 = 4;
const PATH_BITS: u32 = Channel::MAX_PATHS.ilog2();
/// The radius that gives the sinusoids unit power together.
const SINUSOID_RADIUS: u32 = 1 << (RADIUS_BITS - SINUSOID_BITS / 2);
/// Fractional bits of a sinusoid's phase, in turns.
const PHASE_BITS: u32 = 24;
/// Bits of an angle of arrival within its share of the half circle.
const JITTER_BITS: u32 = ANGLE_BITS - 1 - SINUSOID_BITS;

/// Each path's tap, in phase and in quadrature.
type Taps = [(i32, i32); Channel::MAX_PATHS];

/// The taps from one sample on: `(start + i · slope) >> LINE_BITS` for `i` below `length`.
pub struct Stretch {
    pub start: Taps,
    pub slope: Taps,
    pub length: u64,
}

pub struct TapGenerator {
    channel: Channel,
    levels: [u32; Channel::MAX_PATHS],
    /// The last draw or knot, which the next stretch usually needs again.
    latest: Option<(u64, Taps)>,
}

impl TapGenerator {
    pub fn new(channel: &Channel) -> Self {
        let levels = std::array::from_fn(|path| channel.used_paths().get(path).map_or(0, level));
        Self { channel: *channel, levels, latest: None }
    }

    /// The stretch that starts at sample `index` of the stream.
    #[inline(always)]
    pub fn stretch(&mut self, index: u64) -> Stretch {
        let period = u64::from(self.channel.period);
        let (draw, length) = match self.channel.fading {
            Fading::Held => (0, u64::MAX),
            Fading::Redrawn => (index / period, period - index % period),
            Fading::Doppler(Doppler { knot_log2, .. }) => {
                (index >> knot_log2, (1 << knot_log2) - index % (1 << knot_log2))
            }
        };
        let from = self.taps(draw);
        let rounding = |part: i32| part << LINE_BITS | 1 << (LINE_BITS - 1);
        let start = from.map(|(re, im)| (rounding(re), rounding(im)));
        let mut stretch = Stretch { start, slope: Taps::default(), length };
        if let Fading::Doppler(Doppler { knot_log2, .. }) = self.channel.fading {
            let (shift, gone) =
                (LINE_BITS - u32::from(knot_log2), (1 << knot_log2) - length as i32);
            for (path, (from, to)) in from.into_iter().zip(self.taps(draw + 1)).enumerate() {
                let slope = ((to.0 - from.0) << shift, (to.1 - from.1) << shift);
                stretch.start[path] =
                    (start[path].0 + gone * slope.0, start[path].1 + gone * slope.1);
                stretch.slope[path] = slope;
            }
        }
        stretch
    }

    #[inline(always)]
    fn taps(&mut self, draw: u64) -> Taps {
        if let Some((_, taps)) = self.latest.filter(|&(latest, _)| latest == draw) {
            return taps;
        }
        let Channel { key, fading, .. } = self.channel;
        let polar = &*POLAR;
        let mut taps = Taps::default();
        if let Fading::Doppler(doppler) = fading {
            for (index, (tap, path)) in taps.iter_mut().zip(self.channel.used_paths()).enumerate() {
                *tap = sinusoids(key, doppler, index, path, draw);
            }
        } else {
            // All paths side by side, used or not.
            let (mut draws, levels) = (Draws::<{ Channel::MAX_PATHS }>::EMPTY, self.levels);
            let words = |path: usize| {
                threefry_after(key, counter(draw, 0, 0), (path as u32) << SINUSOID_BITS)
            };
            polar.gaussians(Channel::MAX_PATHS, (words, |path| levels[path]), &mut draws);
            taps = std::array::from_fn(|path| (draws.re[path], draws.im[path]));
        }
        for (tap, path) in taps.iter_mut().zip(self.channel.used_paths()) {
            *tap = (tap.0 + i32::from(path.re), tap.1 + i32::from(path.im));
        }
        self.latest = Some((draw, taps));
        taps
    }
}

#[inline(always)]
fn level(path: &Path) -> u32 {
    u32::from(path.scatter) << LEVEL_BITS
}

#[inline(always)]
fn counter(draw: u64, path: usize, sinusoid: u32) -> u64 {
    TAP_COUNTERS | (draw << PATH_BITS | path as u64) << SINUSOID_BITS | u64::from(sinusoid)
}

/// Equal waves of random phase, one from each sixteenth of the half circle of arrival.
#[inline(always)]
fn sinusoids(key: u64, doppler: Doppler, index: usize, path: &Path, knot: u64) -> (i32, i32) {
    let polar = &*POLAR;
    let mut sum = (0i32, 0i32);
    for sinusoid in 0..1 << SINUSOID_BITS {
        let [_, random] = threefry(key, counter(0, index, sinusoid));
        let (cosine, _) =
            polar.unit_circle((sinusoid << JITTER_BITS) | (random % (1 << JITTER_BITS)));
        let shift = i32::from(doppler.step).wrapping_mul(cosine);
        let step = shift >> (Doppler::STEP_BITS + COSINE_BITS - PHASE_BITS);
        let turned = (step as u32).wrapping_mul(knot as u32) >> (PHASE_BITS - ANGLE_BITS);
        let angle = turned.wrapping_add(random >> (u32::BITS - ANGLE_BITS));
        let (re, im) = polar.point(level(path), SINUSOID_RADIUS, angle);
        sum = (sum.0.wrapping_add(re), sum.1.wrapping_add(im));
    }
    sum
}
