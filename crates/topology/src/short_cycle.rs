//! A cycle of a few rows, to which a column is added with no branch on any row.

use crate::echelon::{END, Row, add};

/// Two cycles with more rows than this between them are not worth copying into a sum.
pub const MOST: usize = 28;
/// The most rows that are merged in registers.
const LANES: usize = 16;

/// Zeros, then the rising rows from `LANES` on, and then `END` for at least as many lanes.
type Padded = [Row; 2 * LANES + MOST];

#[derive(Clone)]
pub struct ShortCycle {
    padded: Padded,
    len: usize,
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

impl Default for ShortCycle {
    fn default() -> Self {
        Self {
            padded: [0; _],
            len: 0,
            #[cfg(target_arch = "x86_64")]
            has_avx2: avx2::is_here(),
        }
    }
}

impl ShortCycle {
    /// At most `MOST` rows.
    #[inline(always)]
    pub fn set(&mut self, rows: &[Row]) {
        let room = &mut self.padded[LANES..];
        self.len = rows.len();
        // The boundaries of edges, triangles and tetrahedra need no call.
        match rows.len().checked_sub(1) {
            Some(last @ 0..4) => (0..4).for_each(|at| room[at] = rows[at.min(last)]),
            _ => room[..rows.len()].copy_from_slice(rows),
        }
        room[rows.len()..][..LANES].fill(END);
    }

    /// `END` if there is none.
    #[inline(always)]
    pub fn pivot(&self) -> Row {
        self.padded[LANES]
    }

    /// The row after that, or `END`.
    #[inline(always)]
    pub fn second(&self) -> Row {
        self.padded[LANES + 1]
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Row] {
        &self.padded[LANES..][..self.len]
    }

    /// Appends the rows after the pivot, and an `END`.
    #[inline(always)]
    pub fn store(&self, rows: &mut Vec<Row>) {
        let (tail, end) = (&self.padded[LANES + 1..], rows.len() + self.len);
        // Nine in ten fit a copy of fixed length, which needs no call.
        if self.len <= 8 {
            rows.extend_from_slice(&tail[..8]);
            rows.truncate(end);
        } else {
            rows.extend_from_slice(&tail[..self.len]);
        }
    }

    /// Adds a column that has the same pivot, given its `tail` and an `END`. The two have at most `MOST` rows.
    #[inline(always)]
    pub fn eliminate(&mut self, tail: &[Row]) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 && self.len + tail.len() <= LANES + 2 {
            // SAFETY: the processor has the features that it was compiled for.
            self.len = unsafe { avx2::eliminate(&mut self.padded, tail) };
            return;
        }
        let mut sum = [END; LANES + MOST];
        self.len = add(&self.padded[LANES + 1..], tail, &mut sum) - 1;
        self.padded[LANES..][..sum.len()].copy_from_slice(&sum);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use transience_core::simd::{Level, level};

    use super::{END, LANES, Padded, Row};

    /// Most tails are no longer, and to merge an `END` again changes nothing.
    const USUAL: usize = 5;

    pub fn is_here() -> bool {
        level() != Level::Portable && is_x86_feature_detected!("popcnt")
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

    /// Rising lists merge as `c[i] = min(a[i], min over j of max(a[i − j − 1], b[j]))`, so each row of the `tail` takes
    /// two operations on a shifted copy of the cycle. Equal neighbours then cancel. Returns the new length.
    #[target_feature(enable = "avx2,popcnt")]
    pub fn eliminate(padded: &mut Padded, tail: &[Row]) -> usize {
        // SAFETY: a vector is read from, or written to, a slice of its size.
        let load = |at: usize| unsafe { _mm256_loadu_si256(padded[at..at + 8].as_ptr().cast()) };
        let (mut low, mut high, last) = (load(LANES + 1), load(LANES + 9), (tail.len() - 1).min(LANES));
        let mut merge = |j: usize, row: Row| {
            let row = _mm256_set1_epi32(row as i32);
            low = _mm256_min_epu32(low, _mm256_max_epu32(row, load(LANES - j)));
            high = _mm256_min_epu32(high, _mm256_max_epu32(row, load(LANES + 8 - j)));
        };
        let tail = &tail[..=last];
        (0..USUAL).for_each(|j| merge(j, tail[j.min(last)]));
        (USUAL..last).for_each(|j| merge(j, tail[j]));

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
            store(LANES + len, _mm256_permutevar8x32_epi32(rows, places));
            len += cancelled.count_zeros() as usize;
        }
        store(LANES + len, end);
        store(LANES + len + 8, end);
        len
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;
    use transience_core::simd::portably;
    use transience_core::testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(500))]

        /// The highest rows would be negative as signed lanes.
        #[test]
        fn sums_are_those_of_sets_on_any_processor(
            start in btree_set(0u32..24, 1..18),
            columns in vec(btree_set(0u32..24, 0..18), 1..8),
            gap in prop::sample::select(&[1, END / 24]),
        ) {
            for mut cycle in [ShortCycle::default(), portably(ShortCycle::default)] {
                let mut set = start.clone();
                cycle.set(&Vec::from_iter(set.iter().map(|row| row * gap)));
                for column in &columns {
                    let Some(pivot) = set.pop_first() else { break };
                    let tail = column.range(pivot + 1..).take(MOST - 2 - set.len()).copied().collect();
                    set = &set ^ &tail;
                    cycle.eliminate(&Vec::from_iter(tail.iter().map(|row| row * gap).chain([END])));

                    let expected = Vec::from_iter(set.iter().map(|row| row * gap).chain([END]));
                    prop_assert_eq!((cycle.pivot(), cycle.rows()), (expected[0], &expected[..set.len()]));
                    let mut stored = vec![expected[0]];
                    cycle.store(&mut stored);
                    prop_assert_eq!(stored, expected);
                }
            }
        }
    }
}
