//! How one number is stored in a binary file, and what its full scale is.

/// The kinds of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    I8,
    U8,
    I16,
    U16,
    I24,
    I32,
    U32,
    /// Only ever a setting, such as a rate: no converter fills it, so it has no full scale.
    I64,
    F32,
    F64,
}

impl Number {
    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    /// The number with NumPy's or SigMF's letter for its kind (`i`, `u` or `f`) and this width.
    pub fn of_kind(kind: &str, bytes: usize) -> Option<Self> {
        Some(match (kind, bytes) {
            ("i", 1) => Self::I8,
            ("u", 1) => Self::U8,
            ("i", 2) => Self::I16,
            ("u", 2) => Self::U16,
            ("i", 3) => Self::I24,
            ("i", 4) => Self::I32,
            ("u", 4) => Self::U32,
            ("f", 4) => Self::F32,
            ("f", 8) => Self::F64,
            _ => return None,
        })
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// A stored number `n` stands for `(n - zero) / full_scale`.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub number: Number,
    pub big_endian: bool,
    pub zero: f64,
    pub full_scale: f64,
}

impl Encoding {
    /// Integers span -1 to 1, with unsigned ones centred on half their range.
    pub fn new(number: Number, big_endian: bool) -> Self {
        let half_range = (1u64 << (8 * number.bytes() - 1)) as f64;
        let unsigned = matches!(number, Number::U8 | Number::U16 | Number::U32);
        Self {
            number,
            big_endian,
            zero: if unsigned { half_range } else { 0.0 },
            full_scale: if number.is_float() { 1.0 } else { half_range },
        }
    }

    /// The bytes of an I and a Q.
    pub fn sample_bytes(self) -> u64 {
        2 * self.number.bytes() as u64
    }

    /// Appends the value of each whole number in `bytes`.
    pub fn decode(self, bytes: &[u8], into: &mut Vec<f32>) {
        let step = self.full_scale.recip();
        let value = |number: f64| ((number - self.zero) * step) as f32;
        // The formats of long recordings get loops that vectorise.
        match self.number {
            _ if self.big_endian => self.for_each_number(bytes, |number| into.push(value(number))),
            Number::F32 if (self.zero, step) == (0.0, 1.0) => {
                into.extend(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)));
            }
            Number::I16 => {
                into.extend(
                    bytes.as_chunks().0.iter().map(|&word| value(i16::from_le_bytes(word).into())),
                );
            }
            Number::I8 => into.extend(bytes.iter().map(|&byte| value(byte.cast_signed().into()))),
            Number::U8 => into.extend(bytes.iter().map(|&byte| value(byte.into()))),
            _ => self.for_each_number(bytes, |number| into.push(value(number))),
        }
    }

    /// Visits each whole number in `bytes` as it is stored, with no scaling.
    pub fn for_each_number(self, bytes: &[u8], visit: impl FnMut(f64)) {
        match self.number {
            Number::I8 => self.words(bytes, visit, |b| i8::from_le_bytes(b).into()),
            Number::U8 => self.words(bytes, visit, |b| u8::from_le_bytes(b).into()),
            Number::I16 => self.words(bytes, visit, |b| i16::from_le_bytes(b).into()),
            Number::U16 => self.words(bytes, visit, |b| u16::from_le_bytes(b).into()),
            Number::I24 => self.words(bytes, visit, |[low, middle, high]| {
                (i32::from_le_bytes([0, low, middle, high]) >> 8).into()
            }),
            Number::I32 => self.words(bytes, visit, |b| i32::from_le_bytes(b).into()),
            Number::U32 => self.words(bytes, visit, |b| u32::from_le_bytes(b).into()),
            Number::I64 => self.words(bytes, visit, |b| i64::from_le_bytes(b) as f64),
            Number::F32 => self.words(bytes, visit, |b| f32::from_le_bytes(b).into()),
            Number::F64 => self.words(bytes, visit, f64::from_le_bytes),
        }
    }

    fn words<const N: usize>(
        self,
        bytes: &[u8],
        mut visit: impl FnMut(f64),
        from_little_endian: impl Fn([u8; N]) -> f64,
    ) {
        for &(mut word) in bytes.as_chunks::<N>().0 {
            if self.big_endian {
                word.reverse();
            }
            visit(from_little_endian(word));
        }
    }
}

/// Appends `values` as little-endian numbers, and returns how many of them saturated.
///
/// Integers are rounded to the nearest, ties to even.
pub fn encode(number: Number, values: impl Iterator<Item = f32>, into: &mut Vec<u8>) -> u64 {
    let Encoding { zero, full_scale, .. } = Encoding::new(number, false);
    let mut clipped = 0;
    match number {
        Number::F32 => into.extend(values.flat_map(f32::to_le_bytes)),
        Number::F64 => into.extend(values.map(f64::from).flat_map(f64::to_le_bytes)),
        _ => values.for_each(|value| {
            let rounded = (f64::from(value) * full_scale).round_ties_even();
            let held = rounded.clamp(-full_scale, full_scale - 1.0);
            clipped += u64::from(held != rounded);
            into.extend_from_slice(&((held + zero) as i64).to_le_bytes()[..number.bytes()]);
        }),
    }
    clipped
}
