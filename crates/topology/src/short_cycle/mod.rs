//! A cycle of a few rows, to which a column is added with no branch on any row.

#[cfg(target_arch = "x86_64")]
mod x86;

use transience_core::simd::{Level, level};

use crate::echelon::{END, Row, add};

/// Two cycles with more rows than this between them are not worth copying into a sum.
pub const MOST: usize = 28;
/// The most rows that are merged in registers.
const LANES: usize = 16;

/// The rows after the pivot start a cache line.
const TAIL: usize = LANES;
const PIVOT: usize = TAIL - 1;

/// Zeros, then the rising rows from `PIVOT` on, and then `END` to the end of the tail's lanes, and once in any case.
type Padded = [Row; PIVOT + MOST + LANES];

#[derive(Clone)]
#[repr(C, align(64))]
pub struct ShortCycle {
    padded: Padded,
    len: usize,
    level: Level,
}

impl Default for ShortCycle {
    fn default() -> Self {
        Self { padded: [0; _], len: 0, level: level() }
    }
}

impl ShortCycle {
    /// From one to `MOST` rows.
    #[inline(always)]
    pub fn set(&mut self, rows: &[Row]) {
        self.len = rows.len();
        #[cfg(target_arch = "x86_64")]
        if self.level == Level::Avx512 && rows.len() <= LANES {
            // SAFETY: `level` found the features that it was compiled for.
            return unsafe { x86::set(&mut self.padded, rows) };
        }
        let room = &mut self.padded[PIVOT..];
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
        self.padded[PIVOT]
    }

    /// The row after that, or `END`.
    #[inline(always)]
    pub fn second(&self) -> Row {
        self.padded[TAIL]
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Row] {
        &self.padded[PIVOT..][..self.len]
    }

    /// Appends the rows after the pivot, and an `END`.
    #[inline(always)]
    pub fn store(&self, rows: &mut Vec<Row>) {
        let (tail, end) = (&self.padded[TAIL..], rows.len() + self.len);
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
        let fits = self.len + tail.len() <= LANES + 1;
        self.len = match self.level {
            // SAFETY: `level` found these vectors, and every processor that has them has `popcnt`.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 if fits => unsafe { x86::avx512(&mut self.padded, tail) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 if fits => unsafe { x86::avx2(&mut self.padded, tail) },
            _ => {
                let mut sum = [END; MOST + LANES];
                let len = add(&self.padded[TAIL..], tail, &mut sum) - 1;
                self.padded[PIVOT..].copy_from_slice(&sum);
                len
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;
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
            let narrower = [#[cfg(target_arch = "x86_64")] Level::Avx2].into_iter().filter(|_| level() != Level::Portable);
            for level in narrower.chain([Level::Portable, level()]) {
                let (mut cycle, mut set) = (ShortCycle { level, ..ShortCycle::default() }, start.clone());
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
