//! Decodes the long lists of numbers in artifacts, without a call for each.
//!
//! In bincode's standard form a number below 251 is one byte, and 251 announces two more.

use bincode::de::read::Reader;
use bincode::de::{Decode, Decoder};
use bincode::error::DecodeError;

const TWO_BYTES: u8 = 251;
/// The numbers that are taken together.
const RUN: usize = 16;

/// A `Vec` of items that are each `N` numbers.
pub fn decode<const N: usize, D: Decoder>(decoder: &mut D) -> Result<Vec<[u32; N]>, DecodeError> {
    let mut items = vec![[0; N]; usize::decode(decoder)?];
    for numbers in items.as_flattened_mut().chunks_mut(RUN) {
        match decoder.reader().peek_read(3 * RUN).and_then(|bytes| small(bytes, numbers)) {
            Some(length) => decoder.reader().consume(length),
            None => {
                numbers.iter_mut().try_for_each(|number| u32::decode(decoder).map(|value| *number = value))?
            }
        }
    }
    Ok(items)
}

/// Returns their length in bytes, unless one takes more than three.
#[inline(always)]
fn small(bytes: &[u8], numbers: &mut [u32]) -> Option<usize> {
    let mut rest = bytes;
    for number in numbers {
        (*number, rest) = match rest {
            [byte @ ..TWO_BYTES, rest @ ..] => (u32::from(*byte), rest),
            [TWO_BYTES, low, high, rest @ ..] => (u16::from_le_bytes([*low, *high]).into(), rest),
            _ => return None,
        };
    }
    Some(bytes.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use bincode::config::standard;
    use bincode::de::DecoderImpl;
    use bincode::de::read::SliceReader;

    use crate::random::Rng;

    #[test]
    fn it_reads_what_bincode_writes() {
        let mut rng = Rng::named(0, "test", &[]);
        for (count, below) in (0..60).flat_map(|count| [2, 260, 66_000, u32::MAX].map(|below| (count, below)))
        {
            let pairs = Vec::from_iter((0..count).map(|_| [rng.below(below), rng.below(300)]));
            let bytes = bincode::encode_to_vec((&pairs, 7u8), standard()).unwrap();
            let mut decoder = DecoderImpl::new(SliceReader::new(&bytes), standard(), ());
            assert_eq!(super::decode(&mut decoder).unwrap(), pairs);
            assert_eq!(<u8 as bincode::Decode<()>>::decode(&mut decoder).unwrap(), 7);
        }
    }
}
