//! The frequency of a noisy tone.

use crate::{Sample, Turn, angle, correlate};

/// Each lag is this many times the last, whose error must stay below half a turn over it.
const LAG_RATIO: usize = 3;

/// The mean turn from each sample of `series` to the next.
///
/// It starts with neighbours, and refines over longer lags for as long as the series stays
/// coherent over them.
pub fn frequency(series: &[Sample]) -> Turn {
    let at_lag = |lag: usize| correlate(series.get(lag..).unwrap_or_default(), series);
    let neighbours = at_lag(1);
    let (mut step, mut lag) = (angle(neighbours), LAG_RATIO);
    while 2 * lag <= series.len() {
        let sum = at_lag(lag);
        let expected = neighbours.rough_magnitude() * (series.len() - lag) as u64;
        if 3 * sum.rough_magnitude() * (series.len() as u64) < 2 * expected {
            break;
        }
        step = step.refined(angle(sum), lag);
        lag *= LAG_RATIO;
    }
    step
}
