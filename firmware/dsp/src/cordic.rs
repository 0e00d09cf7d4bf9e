//! CORDIC: between angles and vectors with shifts and additions.

use crate::{Sample, Sum, Turn};

/// `atan(2^−i)` in turns with 32 fractional bits.
const STAGE_ANGLES: [i32; 20] = [
    536_870_912,
    316_933_406,
    167_458_907,
    85_004_756,
    42_667_331,
    21_354_465,
    10_679_838,
    5_340_245,
    2_670_163,
    1_335_087,
    667_544,
    333_772,
    166_886,
    83_443,
    41_722,
    20_861,
    10_430,
    5_215,
    2_608,
    1_304,
];

/// Fractional bits of [`unit_vector`].
pub(crate) const UNIT_BITS: u32 = 30;
/// The length that the stages stretch to one, with [`UNIT_BITS`] fractional bits.
const INVERSE_GAIN: i32 = 652_032_874;
/// Vectors start this long, which leaves room for the stages' gain and for √2.
const START_BITS: u32 = 29;

/// The angle of `vector`, within 4e-7 of a turn. Zero has the angle zero.
pub fn angle(vector: Sum) -> Turn {
    if vector == Sum::ZERO {
        return Turn::ZERO;
    }
    let Sum { re, im } = vector.normalised(START_BITS);
    let (mut x, mut y, mut angle) = (re as i32, im as i32, Turn::ZERO);
    if x < 0 {
        (x, y, angle) = (-x, -y, Turn::HALF);
    }
    for (stage, &step) in STAGE_ANGLES.iter().enumerate() {
        (x, y, angle) = if y > 0 {
            (x + (y >> stage), y - (x >> stage), angle + Turn(step))
        } else {
            (x - (y >> stage), y + (x >> stage), angle - Turn(step))
        };
    }
    angle
}

/// Fills `angles` with those of `samples`, several at a time. From a magnitude of 4 LSB each is within
/// 1e-4 of a turn.
pub fn angles(samples: &[Sample], angles: &mut [Turn]) {
    const STAGES: usize = 13;
    for (sample, angle) in samples.iter().zip(angles) {
        let (re, im) = sample.widen();
        // A mask of ones negates, but for an LSB that lies far below the samples' own.
        let left = re >> 31;
        let [mut x, mut y] = [re, im].map(|part| part << (START_BITS - 15) ^ left);
        let mut turned = left << 31;
        for (stage, step) in STAGE_ANGLES.into_iter().enumerate().take(STAGES) {
            let below = y >> 31;
            (x, y) = (x + (y >> stage ^ below), y - (x >> stage ^ below));
            turned = turned.wrapping_add(step ^ below);
        }
        *angle = Turn(turned);
    }
}

/// The cosine and sine of `angle` with [`UNIT_BITS`] fractional bits, within 3e-6.
pub(crate) const fn unit_vector(angle: Turn) -> (i32, i32) {
    let flip = angle.0.unsigned_abs() > Turn::QUARTER.0 as u32;
    let mut left = if flip { angle.0.wrapping_add(Turn::HALF.0) } else { angle.0 };
    let (mut x, mut y) = (if flip { -INVERSE_GAIN } else { INVERSE_GAIN }, 0);
    let mut stage = 0;
    while stage < STAGE_ANGLES.len() {
        (x, y, left) = if left >= 0 {
            (x - (y >> stage), y + (x >> stage), left - STAGE_ANGLES[stage])
        } else {
            (x + (y >> stage), y - (x >> stage), left + STAGE_ANGLES[stage])
        };
        stage += 1;
    }
    (x, y)
}
