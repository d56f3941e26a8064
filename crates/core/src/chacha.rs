//! The ChaCha8 stream (Bernstein 2008), sixteen blocks at a time with one in each lane.

use crate::simd::dispatch;

const LANES: usize = 16;
pub const BYTES: usize = 64 * LANES;

dispatch! {
    /// The blocks from `first` on, with a 64-bit counter and a nonce of zero.
    pub fn blocks(key: &[u8; 32], first: u64, out: &mut [u8; BYTES]) {
        let mut start = [[0; LANES]; 16];
        let words = b"expand 32-byte k".as_chunks().0.iter().chain(key.as_chunks().0);
        for (lanes, &word) in start.iter_mut().zip(words) {
            *lanes = [u32::from_le_bytes(word); LANES];
        }
        for (lane, block) in (0..LANES).zip(first..) {
            (start[12][lane], start[13][lane]) = (block as u32, (block >> 32) as u32);
        }
        let mut x = start;
        for _ in 0..4 {
            // Down the columns of the 4 × 4 state, and then along its diagonals.
            quarter_round::<0, 4, 8, 12>(&mut x);
            quarter_round::<1, 5, 9, 13>(&mut x);
            quarter_round::<2, 6, 10, 14>(&mut x);
            quarter_round::<3, 7, 11, 15>(&mut x);
            quarter_round::<0, 5, 10, 15>(&mut x);
            quarter_round::<1, 6, 11, 12>(&mut x);
            quarter_round::<2, 7, 8, 13>(&mut x);
            quarter_round::<3, 4, 9, 14>(&mut x);
        }
        let (x, other) = (x.as_flattened_mut(), start.as_flattened_mut());
        x.iter_mut().zip(&*other).for_each(|(word, start)| *word = word.wrapping_add(*start));
        // Four perfect shuffles transpose a square of side sixteen.
        for _ in 0..2 {
            shuffle(x, other);
            shuffle(other, x);
        }
        out.as_chunks_mut().0.iter_mut().zip(x).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the lane is the second index")]
fn quarter_round<const A: usize, const B: usize, const C: usize, const D: usize>(x: &mut [[u32; LANES]; 16]) {
    for lane in 0..LANES {
        let mut mix = |sum: usize, term: usize, mixed: usize, turn| {
            x[sum][lane] = x[sum][lane].wrapping_add(x[term][lane]);
            x[mixed][lane] = (x[mixed][lane] ^ x[sum][lane]).rotate_left(turn);
        };
        mix(A, B, D, 16);
        mix(C, D, B, 12);
        mix(A, B, D, 8);
        mix(C, D, B, 7);
    }
}

#[inline(always)]
fn shuffle(from: &[u32], to: &mut [u32]) {
    let (first, second) = from.split_at(from.len() / 2);
    for ((pair, &first), &second) in to.as_chunks_mut().0.iter_mut().zip(first).zip(second) {
        *pair = [first, second];
    }
}
