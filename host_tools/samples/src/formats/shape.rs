//! Which arrays are a signal, for NumPy and MATLAB alike.

/// What an array's dimensions make of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Empty,
    /// Complex, with at most one dimension above 1.
    ComplexVector(u64),
    /// Real, with I and Q along the last dimension: N × 2. This takes 2 × 2 too.
    Columns(u64),
    /// Real, with I and Q along the first dimension: 2 × N.
    Rows(u64),
    RealVector(u64),
    Other,
}

impl Shape {
    pub fn of(dimensions: &[u64], complex: bool) -> Self {
        let long: Vec<u64> = dimensions.iter().copied().filter(|&size| size != 1).collect();
        match (&long[..], complex) {
            _ if long.contains(&0) => Self::Empty,
            ([], true) => Self::ComplexVector(1),
            (&[len], true) => Self::ComplexVector(len),
            (_, true) => Self::Other,
            _ if dimensions == [1, 2] => Self::Columns(1),
            ([], _) => Self::RealVector(1),
            (&[len], _) => Self::RealVector(len),
            (&[len, 2], _) => Self::Columns(len),
            (&[2, len], _) => Self::Rows(len),
            _ => Self::Other,
        }
    }

    /// The number of complex samples, if the array is a signal.
    pub fn samples(self) -> Option<u64> {
        match self {
            Self::ComplexVector(len) | Self::Columns(len) | Self::Rows(len) => Some(len),
            _ => None,
        }
    }

    /// The number of values, if the array is a real vector.
    pub fn real_values(self) -> Option<u64> {
        if let Self::RealVector(len) = self { Some(len) } else { None }
    }
}

/// Dimensions as `3 × 4`.
pub fn spelled(dimensions: &[u64]) -> String {
    dimensions.iter().map(u64::to_string).collect::<Vec<_>>().join(" × ")
}
