//! Equalised constellation points: their weight for the decoder, and their error.

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Correction, Modulation, Settings, UNIT};
use chirpline_protocol::{Ratio, Record, Refusal};

use crate::fabric::{Buffer, Inputs};
use crate::stream::{Io, MAX_FRAME_SAMPLES, Scratch};

/// The soft bit of a clean point beside a boundary. A carrier 6 dB above the mean just saturates.
const TYPICAL_SOFT_BIT: u64 = 8;
/// The error is measured over a frame's first symbols, until they hold this many points.
const MEASURED_POINTS: usize = 768;

/// Half the distance between neighbouring points, in LSB.
const fn half_spacing(modulation: Modulation) -> i32 {
    const UNIT_POWER: i32 = UNIT as i32 * UNIT as i32;
    /// sin(π/8) of the unit.
    const PSK8: i32 = 1567;
    match modulation {
        Modulation::Unused | Modulation::Bpsk => UNIT as i32,
        Modulation::Qpsk => const { (UNIT_POWER / 2).isqrt() },
        Modulation::Psk8 => PSK8,
        Modulation::Qam16 => const { (UNIT_POWER / 10).isqrt() },
        Modulation::Qam64 => const { (UNIT_POWER / 42).isqrt() },
        Modulation::Qam256 => const { (UNIT_POWER / 170).isqrt() },
    }
}

/// The demapper's weight for carriers whose `|H|²` has this mean, in LSB².
pub(crate) fn soft_weight(modulation: Modulation, mean_power: u64) -> u16 {
    let wanted = u64::from(Correction::UNITY_WEIGHT) * TYPICAL_SOFT_BIT * (UNIT as u64).pow(4);
    let given = (half_spacing(modulation) as u64).pow(2) * mean_power.max(1);
    (wanted / given).clamp(1, u16::MAX.into()) as u16
}

/// The power of the way from `point` to the nearest point of the constellation, in LSB².
fn error_power(point: Sample, modulation: Modulation) -> u32 {
    let (re, im) = point.widen();
    let (re, im) = (re.abs(), im.abs());
    let to = |x: i32, y: i32| Sample::saturating(re - x, im - y).power();
    let (unit, diagonal) = (i32::from(UNIT), half_spacing(Modulation::Qpsk));
    match modulation {
        Modulation::Unused | Modulation::Bpsk => to(unit, 0),
        Modulation::Psk8 => to(unit, 0).min(to(0, unit)).min(to(diagonal, diagonal)),
        square => {
            let step = half_spacing(square);
            // Halving the search spares a division, which the Cortex-A9 does in software.
            let nearest = |part: i32| {
                let strides = (1..square.bits() / 2).rev().map(|bit| step << bit);
                strides.fold(step, |level, stride| {
                    if part > level + stride - step { level + stride } else { level }
                })
            };
            to(nearest(re), nearest(im))
        }
    }
}

/// Outputs the first data points of a receive job's input. `bins` are those that hold data.
pub(crate) fn emit_bins(
    io: &mut Io<'_>,
    (settings, inputs): (&Settings, Inputs<'_>),
    bins: impl Iterator<Item = usize> + Clone,
    scratch: &mut Scratch,
) -> Result<(), Refusal> {
    let symbols = bytemuck::cast_slice::<_, Sample>(inputs.input).chunks_exact(settings.size.get());
    let points = symbols.flat_map(|symbol| bins.clone().map(|bin| symbol[bin]));
    let kept = &mut scratch.series[..MEASURED_POINTS];
    let count = kept.iter_mut().zip(points).map(|(kept, point)| *kept = point).count();
    io.emit(&Record::Bins(bytemuck::cast_slice(&kept[..count])))
}

/// A frame's data points behind the equaliser.
pub(crate) struct Points<'a> {
    /// The error vector magnitude, squared.
    pub error: Ratio,
    /// Every point, symbol by symbol, or none.
    pub all: &'a [Sample],
}

impl<'a> Points<'a> {
    /// Runs the start of a receive job as far as the demapper, or with `keep` all of it.
    ///
    /// `bins` are those that hold data, lowest carrier first.
    pub(crate) fn measure(
        io: &mut Io<'_>,
        (settings, inputs): (&Settings, Inputs<'_>),
        bins: impl Iterator<Item = usize> + Clone,
        keep: bool,
        (points, scratch): (&'a mut Buffer<Sample, MAX_FRAME_SAMPLES>, &mut Scratch),
    ) -> Result<Self, Refusal> {
        let (size, per_symbol) = (settings.size.get(), bins.clone().count());
        let measured = MEASURED_POINTS.div_ceil(per_symbol).min(settings.symbols as usize);
        let symbols = if keep { settings.symbols as usize } else { measured };
        let settings = Settings {
            symbols: symbols as u32,
            demap: None,
            deinterleave: None,
            decode: None,
            ..*settings
        };
        let input = &inputs.input[..symbols * size * size_of::<Sample>()];
        io.run(&settings, Inputs { input, ..inputs }, points.output())?;

        let mut error = 0;
        for bin in bins.clone() {
            let modulation = Modulation::from_byte(inputs.carriers[bin]);
            let column = points[bin..].iter().step_by(size).take(measured);
            error += column.map(|&point| u64::from(error_power(point, modulation))).sum::<u64>();
        }
        let kept = if keep { symbols } else { 0 };
        for symbol in 0..kept {
            scratch.series[..size].copy_from_slice(&points[symbol * size..][..size]);
            for (point, bin) in points[symbol * per_symbol..].iter_mut().zip(bins.clone()) {
                *point = scratch.series[bin];
            }
        }
        let error = Ratio { of: error, to: (measured * per_symbol) as u64 * (UNIT as u64).pow(2) };
        Ok(Self { error, all: &points[..kept * per_symbol] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_the_way_to_the_nearest_of_all_points() {
        for modulation in
            [Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256]
        {
            let side = 1 << (modulation.bits() / 2);
            let levels =
                || (0..side).map(|level| (2 * level + 1 - side) * half_spacing(modulation));
            for part in (-9000..9000).step_by(37) {
                let way =
                    |part: i32| levels().map(|level| (part - level).pow(2) as u32).min().unwrap();
                let point = Sample::saturating(part, 1000 - part / 2);
                assert_eq!(error_power(point, modulation), way(part) + way(1000 - part / 2));
            }
        }
    }
}
