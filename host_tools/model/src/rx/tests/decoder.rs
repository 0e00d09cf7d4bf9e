use chirpline_protocol::job::{Code, Decode};
use proptest::prelude::*;

use crate::rx::decoder;
use crate::tx::encoder;
use crate::tx::tests::{CODES, any_code};

fn encode(code: Option<Code>, message: &[u8], bits: usize) -> Vec<i8> {
    let mut coded = vec![0; code.map_or(bits, |code| code.coded_bits(bits as u64) as usize)];
    encoder(code, message, &mut coded);
    coded.into_iter().map(|bit| 2 * bit as i8 - 1).collect()
}

fn decode(code: Option<Code>, soft: &[i8], bits: usize, ends_at_zero: bool) -> Vec<u8> {
    let mut bytes = vec![0xFF; bits.div_ceil(8)];
    let settings = Decode { code, bits: bits as u32, starts_at_zero: true, ends_at_zero };
    decoder(settings, soft, &mut bytes);
    bytes
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn clean_bits_of_any_length_come_back_padded_with_zeros(
        mut message in prop::collection::vec(any::<u8>(), 1..500),
        spare in 0usize..8,
        code in prop::option::of(prop::sample::select(&CODES[..])),
        strength in 1i8..=31,
    ) {
        let bits = 8 * message.len() - spare;
        let soft: Vec<_> = encode(code, &message, bits).iter().map(|s| s * strength).collect();
        *message.last_mut().unwrap() &= 0xFF >> spare;
        prop_assert_eq!(decode(code, &soft, bits, false), message);
    }

    /// The free distance is 10.
    #[test]
    fn any_four_errors_are_corrected_at_rate_one_half(
        mut message in prop::collection::vec(any::<u8>(), 1..300),
        start: prop::sample::Index,
        offsets in prop::collection::btree_set(0usize..24, 4),
    ) {
        message.push(0);
        let bits = 8 * message.len();
        let mut soft = encode(Some(Code::HALF), &message, bits);
        let start = start.index(soft.len() - 23);
        offsets.into_iter().for_each(|offset| soft[start + offset] *= -1);
        prop_assert_eq!(decode(Some(Code::HALF), &soft, bits, true), message);
    }

    #[test]
    fn no_message_fits_the_soft_bits_better_than_the_decoded_one(
        code in any_code(),
        soft in prop::collection::vec(-31i8..=31, 20),
        bits in 1usize..=10,
        ends_at_zero: bool,
    ) {
        let fit = |message: &[u8]| -> i32 {
            let sent = encode(Some(code), message, bits);
            sent.iter().zip(&soft).map(|(&sent, &soft)| i32::from(sent * soft)).sum()
        };
        let free = if ends_at_zero { bits.saturating_sub(6) } else { bits };
        let best = (0..1u16 << free).map(|message| fit(&message.to_le_bytes())).max();
        prop_assert_eq!(Some(fit(&decode(Some(code), &soft, bits, ends_at_zero))), best);
    }

    #[test]
    fn decoding_can_start_in_the_middle_of_a_stream(message: [u8; 40]) {
        let code = Some(Code::HALF);
        let settings = Decode { code, bits: 312, starts_at_zero: false, ends_at_zero: false };
        let mut bytes = [0; 39];
        decoder(settings, &encode(code, &message, 320)[16..], &mut bytes);
        prop_assert_eq!(&bytes[..], &message[1..]);
    }
}
