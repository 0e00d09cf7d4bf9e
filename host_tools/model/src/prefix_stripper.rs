//! Twin of the RTL's prefix remover.

use chirpline_dsp::Sample;
use chirpline_protocol::job::Size;

/// Copies each symbol of `input` without the `length` samples before it. `output` is exactly that
/// long.
pub fn prefix_stripper(size: Size, length: u16, input: &[Sample], output: &mut [Sample]) {
    let (size, length) = (size.get(), usize::from(length));
    assert_eq!(output.len(), input.len() / (size + length) * size);
    for (extended, symbol) in input.chunks_exact(size + length).zip(output.chunks_exact_mut(size)) {
        symbol.copy_from_slice(&extended[length..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_before_each_symbol_are_dropped() {
        let input: Vec<_> = (0..22).map(|n| Sample::from_bits(n, 0)).collect();
        let mut output = [Sample::ZERO; 16];
        prefix_stripper(Size::MIN, 3, &input, &mut output);
        assert!(output.iter().map(|sample| sample.widen().0).eq((3..11).chain(14..22)));
    }
}
