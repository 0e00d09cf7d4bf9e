//! What is written is read back, in every format and however it is cut into pieces.

use chirpline_samples::{Complex32, Format, Reader, Writer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_same_signal_comes_back_from_every_format(
        counts in prop::collection::vec(any::<(i8, i8)>(), 1..10_000),
        piece in 1..5_000usize,
    ) {
        let signal: Vec<_> =
            counts.iter().map(|&(i, q)| Complex32::new(i.into(), q.into()) / 128.0).collect();
        let folder = tempfile::tempdir()?;
        for extension in Format::ALL.iter().flat_map(|format| format.extensions()) {
            let path = folder.path().join("signal").with_extension(extension);
            let mut writer = Writer::create(&path, None, Some(1.92e6))?;
            signal.chunks(piece).try_for_each(|piece| writer.write(piece))?;
            prop_assert_eq!(writer.clipped(), 0);
            writer.finish()?;

            let mut reader = Reader::open(&path, None)?.rewindable()?;
            prop_assert_eq!(reader.total_samples(), Some(signal.len() as u64));
            let mut back = Vec::new();
            while reader.read(&mut back, piece)? == piece {}
            prop_assert!(back == signal, "{extension}");
            reader.rewind()?;
            prop_assert!(reader.read_to_end()? == signal, "{extension}, rewound");
        }
    }
}
