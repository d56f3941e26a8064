//! The sum of a short cycle and a column, in vector registers.
//!
//! Rising lists merge as `c[i] = min(a[i], min over j of max(a[i − j − 1], b[j]))`, so each row of the column takes two
//! operations on a shifted copy of the cycle. Equal neighbours then cancel. `avx512` and `avx2` take two tails that have fewer
//! than `LANES` rows between them, and return the new length.

use std::arch::x86_64::*;

use super::{END, LANES, PIVOT, Padded, Row, TAIL};

/// Most tails are no longer, and to merge an `END` again changes nothing.
const USUAL: usize = 5;

/// Calls `merge` with each row of a tail, and its place.
#[inline(always)]
fn each_row(tail: &[Row], mut merge: impl FnMut(usize, i32)) {
    let last = (tail.len() - 1).min(LANES - 1);
    let tail = &tail[..=last];
    for j in 0..USUAL {
        merge(j, tail[j.min(last)] as i32);
    }
    for (j, &row) in tail[..last].iter().enumerate().skip(USUAL) {
        merge(j, row as i32);
    }
}

/// It reads just what it last wrote, since a read that straddles two recent writes must wait for both.
#[target_feature(enable = "avx512f,popcnt")]
pub fn avx512(padded: &mut Padded, tail: &[Row]) -> usize {
    let (own, end) = (&mut padded[TAIL..][..LANES], _mm512_set1_epi32(END as i32));
    // SAFETY: a vector is read from, or written to, a slice of its size.
    let mut shifted = unsafe { _mm512_loadu_si512(own.as_ptr().cast()) };
    let mut all = shifted;
    each_row(tail, |_, row| {
        shifted = _mm512_alignr_epi32::<15>(shifted, _mm512_setzero_si512());
        all = _mm512_min_epu32(all, _mm512_max_epu32(shifted, _mm512_set1_epi32(row)));
    });
    let (next, previous) = (_mm512_alignr_epi32::<1>(end, all), _mm512_alignr_epi32::<15>(all, end));
    let kept = _mm512_cmpneq_epi32_mask(all, next) & _mm512_cmpneq_epi32_mask(all, previous);
    let sum = _mm512_mask_compress_epi32(end, kept, all);
    // SAFETY: as above.
    unsafe { _mm512_storeu_si512(own.as_mut_ptr().cast(), _mm512_alignr_epi32::<1>(end, sum)) };
    padded[PIVOT] = _mm512_cvtsi512_si32(sum) as Row;
    kept.count_ones() as usize
}

/// Writes from one to `LANES` rows as [`avx512`] will read them.
#[target_feature(enable = "avx512f")]
pub fn set(padded: &mut Padded, rows: &[Row]) {
    let (tail, end) = (&rows[1..], _mm512_set1_epi32(END as i32));
    padded[PIVOT] = rows[0];
    // SAFETY: the mask reads no lane beyond the tail, and the vector is written to a slice of its size.
    unsafe {
        let tail = _mm512_mask_loadu_epi32(end, (1 << tail.len().min(LANES - 1)) - 1, tail.as_ptr().cast());
        _mm512_storeu_si512(padded[TAIL..][..LANES].as_mut_ptr().cast(), tail);
    }
}

/// For each byte, the places of its clear bits.
static KEPT: [[u8; 8]; 256] = {
    let (mut kept, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        kept[byte][(!byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u8;
        at += 1;
    }
    kept
};

#[target_feature(enable = "avx2,popcnt")]
pub fn avx2(padded: &mut Padded, tail: &[Row]) -> usize {
    // SAFETY: a vector is read from, or written to, a slice of its size.
    let load = |at: usize| unsafe { _mm256_loadu_si256(padded[at..at + 8].as_ptr().cast()) };
    let (mut low, mut high) = (load(TAIL), load(TAIL + 8));
    each_row(tail, |j, row| {
        let row = _mm256_set1_epi32(row);
        low = _mm256_min_epu32(low, _mm256_max_epu32(row, load(PIVOT - j)));
        high = _mm256_min_epu32(high, _mm256_max_epu32(row, load(PIVOT + 8 - j)));
    });

    let end = _mm256_set1_epi32(END as i32);
    let twins = |these, following| {
        let next = _mm256_alignr_epi8::<4>(_mm256_permute2x128_si256::<0x21>(these, following), these);
        _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(these, next))) as usize
    };
    let first_twins = twins(low, high) | twins(high, end) << 8;
    let cancelled = (first_twins | first_twins << 1).to_le_bytes();
    // SAFETY: as above.
    let mut store =
        |at: usize, rows| unsafe { _mm256_storeu_si256(padded[at..at + 8].as_mut_ptr().cast(), rows) };
    let mut len = 0;
    for (rows, cancelled) in [low, high].into_iter().zip(cancelled) {
        let places =
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(KEPT[usize::from(cancelled)])));
        store(PIVOT + len, _mm256_permutevar8x32_epi32(rows, places));
        len += cancelled.count_zeros() as usize;
    }
    store(PIVOT + len, end);
    store(PIVOT + len + 8, end);
    len
}
