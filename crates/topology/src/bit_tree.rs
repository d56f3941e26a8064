//! A column over Z/2 to which a short one is added in time for its own length: the bit tree of Bauer, Kerber,
//! Reininghaus and Wagner's PHAT.

use transience_core::simd::dispatch;

use crate::echelon::Row;

/// So many words are added in about the time of one row.
const WORDS_PER_ROW: usize = 4;

/// A bit for each row, and two levels above those. A bit there is set if the word below it may have any.
#[derive(Clone, Default)]
pub struct BitTree {
    words: Vec<u64>,
    middle: Vec<u64>,
    top: Vec<u64>,
    len: usize,
    /// No word of rows from this one on has any.
    end: usize,
}

impl BitTree {
    /// Makes room for so many rows.
    pub fn reserve(&mut self, rows: usize) {
        if 64 * self.words.len() < rows {
            self.words.resize(rows.div_ceil(64), 0);
            self.middle.resize(self.words.len().div_ceil(64), 0);
            self.top.resize(self.middle.len().div_ceil(64), 0);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn add(&mut self, rows: &[Row]) {
        let (words, middle, top) = (&mut self.words[..], &mut self.middle[..], &mut self.top[..]);
        let (mut cancelled, mut end) = (0, self.end);
        for &row in rows {
            let at = row as usize / 64;
            cancelled += (words[at] >> (row % 64)) as usize & 1;
            words[at] ^= 1 << (row % 64);
            if middle[at / 64] == 0 {
                top[at / 4096] |= 1 << (at / 64 % 64);
            }
            middle[at / 64] |= 1 << (at % 64);
            end = end.max(at + 1);
        }
        (self.len, self.end) = (self.len + rows.len() - 2 * cancelled, end);
    }

    /// Its words from that of a row on, unless a list of its rows would be quicker to add. None is before `from`.
    pub fn packed(&mut self, from: Row) -> Option<Box<[u64]>> {
        let (words, first) = (&self.words, from as usize / 64);
        if self.end.saturating_sub(first) > WORDS_PER_ROW * self.len {
            return None;
        }
        self.end = first + words[first..self.end.max(first)].iter().rposition(|&word| word != 0)? + 1;
        Some(words[first..self.end].into())
    }

    /// Adds a column of `len` rows that was `packed` from a row.
    pub fn add_packed(&mut self, from: Row, packed: &[u64], len: usize) {
        let (first, end) = (from as usize / 64, from as usize / 64 + packed.len());
        self.len = self.len + len - 2 * add_words(&mut self.words[first..end], packed);
        self.end = if self.len == 0 { 0 } else { self.end.max(end) };
        for at in first / 64..end.div_ceil(64) {
            let [low, high] = [first.saturating_sub(64 * at), (64 * at + 64).saturating_sub(end)];
            self.middle[at] =
                if self.len == 0 { 0 } else { self.middle[at] | u64::MAX << low & u64::MAX >> high };
            self.top[at / 64] |= 1 << (at % 64);
        }
    }

    /// Removes the first row, which is not before `from`.
    #[inline(always)]
    pub fn pop_first(&mut self, from: Row) -> Option<Row> {
        self.len = self.len.checked_sub(1)?;
        self.end *= usize::from(self.len > 0);
        let mut at = from as usize / 64;
        while self.words[at] == 0 {
            let mut block = at / 64;
            self.middle[block] &= !(1 << (at % 64));
            while self.middle[block] == 0 {
                self.top[block / 64] &= !(1 << (block % 64));
                let above = block / 64 + self.top[block / 64..].iter().position(|&word| word != 0)?;
                block = 64 * above + self.top[above].trailing_zeros() as usize;
            }
            at = 64 * block + self.middle[block].trailing_zeros() as usize;
        }
        let word = self.words[at];
        self.words[at] = word & (word - 1);
        Some(64 * at as Row + word.trailing_zeros())
    }
}

/// The places of the set bits, in order.
pub fn ones(words: &[u64]) -> impl Iterator<Item = u32> {
    let (mut words, mut word, mut first) = ((0..).step_by(64).zip(words), 0u64, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            (first, word) = words.next().map(|(first, &word)| (first, word))?;
        }
        let place = first + word.trailing_zeros();
        word &= word - 1;
        Some(place)
    })
}

dispatch! {
    /// Returns how many rows cancel.
    fn add_words(words: &mut [u64], others: &[u64]) -> usize {
        let mut cancelled = 0;
        for (word, other) in words.iter_mut().zip(others) {
            cancelled += (*word & other).count_ones() as usize;
            *word ^= other;
        }
        cancelled
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use transience_core::testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn it_behaves_as_a_set(
            steps in prop::collection::vec((prop::collection::vec(0u32..60, 0..20), 0..25), 1..30),
            gap in prop::sample::select(&[1, 3, 100, 9000]),
        ) {
            let (mut tree, mut set) = (BitTree::default(), BTreeSet::new());
            tree.reserve(60 * gap as usize);
            for (rows, pops) in steps {
                let (rows, mut from) = (Vec::from_iter(rows.iter().map(|row| row * gap)), 0);
                tree.add(&rows);
                rows.iter().for_each(|row| _ = set.remove(row) || set.insert(*row));
                if let Some(packed) = tree.packed(0) {
                    tree.add_packed(0, &packed, set.len());
                    prop_assert_eq!(tree.pop_first(0), None);
                    tree.add_packed(0, &packed, set.len());
                }
                for _ in 0..pops {
                    let first = tree.pop_first(from);
                    prop_assert_eq!((first, tree.len()), (set.pop_first(), set.len()));
                    from = first.unwrap_or(from);
                }
            }
        }
    }
}
