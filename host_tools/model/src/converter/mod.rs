//! Twin of the RTL's converter between baseband and an intermediate frequency.

mod half_band;
mod quarter_mixer;
#[cfg(test)]
mod tests;

use chirpline_dsp::Sample;
use chirpline_protocol::job::Convert;

use half_band::HalfBand;
use quarter_mixer::quarter_mixer;

/// Equiripple up to 0.425 of its lower rate, and 80 dB down from 0.575.
const SHARP: HalfBand<16> = HalfBand {
    coefficients: [
        -35, 78, -161, 293, -496, 792, -1208, 1782, -2560, 3611, -5048, 7076, -10134, 15369,
        -27004, 83170,
    ],
    doubles: false,
};
/// Equiripple up to 0.29 of its lower rate, and 85 dB down from 0.71.
const WIDE: HalfBand<6> =
    HalfBand { coefficients: [-172, 972, -3328, 8939, -22339, 81459], doubles: true };

/// Fills `output`, which is as long as [`Convert::output_samples`] says. Returns the overflows.
pub fn converter(convert: Convert, input: &[Sample], output: &mut [Sample]) -> u64 {
    let mut between = vec![Sample::ZERO; input.len().max(output.len()) / 2];
    match convert {
        Convert::Up => {
            let overflows = SHARP.up(input, &mut between) + WIDE.up(&between, output);
            quarter_mixer(convert, output);
            overflows
        }
        Convert::Down => {
            let mut mixed = input.to_vec();
            quarter_mixer(convert, &mut mixed);
            WIDE.down(&mixed, &mut between) + SHARP.down(&between, output)
        }
    }
}
