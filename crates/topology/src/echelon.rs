//! Column reduction over Z/2 (Edelsbrunner, Letscher and Zomorodian 2002): a basis of cycles, in echelon form, that
//! respects an order of keys.
//!
//! A cycle is a rising list of rows, and its pivot is the first. No two columns share a pivot, and
//! for every key k the columns with keys up to k span all that was inserted with keys up to k.

use std::hint::select_unpredictable as select;

use crate::bit_tree::BitTree;
use crate::prefetch::prefetch;
use crate::short_cycle::{MOST, ShortCycle};

pub type Row = u32;

/// Closes every list of rows, so that adding two needs no test of their lengths.
pub const END: Row = Row::MAX;
/// Cycles with so many rows between them go in a bit tree. The small complexes of tests must meet such cycles too.
const LONG: usize = if cfg!(test) { 9 } else { MOST };
/// The `start` of a column that is in `Echelon::packed`.
const PACKED: usize = usize::MAX;

#[derive(Clone, Copy, Default)]
struct Column<Key> {
    key: Key,
    /// The rows after the pivot and their `END`, in `Echelon::rows`. No column has `len` 0.
    len: u32,
    start: usize,
}

/// Follows an insertion.
pub trait Observer<Key> {
    /// Where only the span matters, the shorter of two columns can stay instead of the senior.
    const SHORTER_STAYS: bool = false;
    /// Whether the basis may outgrow the cache. Then columns are fetched ahead, and long ones may be kept as bits. All
    /// that insert into the basis must agree, and none may ask for a `tail`.
    const LARGE: bool = false;

    /// The column at a pivot was added to the carried one, which first took its place if `displaced`.
    /// So many `rows` were handled.
    fn added(&mut self, _pivot: Row, _displaced: bool, _rows: usize) {}

    /// The carried column came to a free pivot.
    fn settled(&mut self, _pivot: Row) {}

    /// Whether a displaced column can be dropped unreduced, as senior ones are sure to span it.
    fn knows_redundant(&self, _key: Key) -> bool {
        false
    }
}

#[derive(Clone, Default)]
pub struct Echelon<Key> {
    /// By pivot.
    columns: Vec<Column<Key>>,
    rows: Vec<Row>,
    /// The size of `rows` at which replaced columns are swept out of it.
    sweep_at: usize,
    /// Above every row and tag.
    limit: usize,
    remainder: Vec<Row>,
    short: ShortCycle,
    long: BitTree,
    /// By pivot, the rows after it as bits, for long columns whose rows lie close together.
    packed: Vec<Box<[u64]>>,
}

impl<Key: Copy + Default + Ord> Echelon<Key> {
    /// Empties the basis. Rows from `pivots` on are tags: they are added like any other, but are
    /// never a pivot.
    pub fn reset(&mut self, pivots: usize) {
        self.reset_with_tags(pivots, 0);
    }

    /// As [`Self::reset`], where the cycles that are inserted may hold so many tags between them.
    pub fn reset_with_tags(&mut self, pivots: usize, tags: usize) {
        self.columns.clear();
        self.columns.resize(pivots, Column::default());
        self.rows.clear();
        self.rows.reserve(4 * pivots);
        self.limit = pivots + tags;
        self.sweep_at = 16 * pivots + 1024;
    }

    /// Adds a cycle. If that leaves the span as it was, one key becomes redundant and is returned:
    /// the greatest in the linear relation, which is the elder rule.
    #[inline(always)]
    pub fn insert(&mut self, cycle: &[Row], key: Key, observer: &mut impl Observer<Key>) -> Option<Key> {
        // Most often the pivot is new.
        if let Some(column) = self.columns.get_mut(cycle[0] as usize).filter(|column| column.len == 0) {
            *column = Column { key, len: cycle.len() as u32, start: self.rows.len() };
            match cycle.len() - 1 {
                // A copy of fixed length needs no loop.
                last @ 0..4 => {
                    self.rows.extend([1, 2, 3, 4].map(|at| select(at <= last, cycle[at.min(last)], END)))
                }
                _ => self.rows.extend(cycle[1..].iter().copied().chain([END])),
            }
            observer.settled(cycle[0]);
            return None;
        }
        self.reduce(cycle, key, observer)
    }

    /// Starts to fetch the columns of rows that may soon be pivots.
    #[inline(always)]
    pub fn expect(&self, rows: &[Row]) {
        rows.iter().for_each(|&row| prefetch(&self.columns, row as usize));
    }

    /// Carries the cycle down the basis. Of two that meet at a pivot, the senior stays.
    fn reduce<O: Observer<Key>>(&mut self, cycle: &[Row], mut key: Key, observer: &mut O) -> Option<Key> {
        if cycle.len() >= LONG {
            cycle.clone_into(&mut self.remainder);
            return self.reduce_long(key, observer);
        }
        self.short.set(cycle);
        while let Some(column) = self.columns.get_mut(self.short.pivot() as usize) {
            let (resident, pivot, len) = (*column, self.short.pivot(), self.short.rows().len());
            if len + resident.len as usize >= LONG || O::LARGE && resident.start == PACKED {
                self.short.rows().clone_into(&mut self.remainder);
                return self.reduce_long(key, observer);
            }
            let displaces = if O::SHORTER_STAYS { len < resident.len as usize } else { key < resident.key };
            if resident.len == 0 || displaces {
                *column = Column { key, len: len as u32, start: self.rows.len() };
                self.short.store(&mut self.rows);
                if resident.len == 0 {
                    observer.settled(pivot);
                    return None;
                } else if observer.knows_redundant(resident.key) {
                    return Some(resident.key);
                }
            }
            observer.added(pivot, displaces, len + 1 + resident.len as usize);
            key = key.max(resident.key);
            let tail = &self.rows[resident.start..][..resident.len as usize];
            if O::LARGE {
                // The next pivots are likely among these, and their columns can be on their way meanwhile.
                for at in 0..3 {
                    prefetch(&self.columns, tail[at.min(tail.len() - 1)] as usize);
                }
                if let Some(next) = self.columns.get(self.short.second() as usize) {
                    prefetch(&self.rows, next.start);
                }
            }
            self.short.eliminate(tail);
        }
        self.remainder.clear();
        self.remainder.extend(self.short.rows().iter().copied());
        Some(key)
    }

    /// The same for the cycle in `remainder`. It moves to `long`, where a sum costs only the resident's length.
    fn reduce_long<O: Observer<Key>>(&mut self, mut key: Key, observer: &mut O) -> Option<Key> {
        let mut pivot = self.remainder[0];
        self.long.reserve(self.limit);
        self.long.add(&self.remainder);
        self.remainder.clear();
        if O::LARGE {
            self.packed.resize_with(self.columns.len(), Box::default);
        }
        while let Some(first) = self.long.pop_first(pivot) {
            pivot = first;
            let Some(&resident) = self.columns.get(pivot as usize) else {
                self.remainder.push(pivot);
                continue;
            };
            let len = self.long.len() + 1;
            let displaces = if O::SHORTER_STAYS { len < resident.len as usize } else { key < resident.key };
            if resident.len == 0 {
                self.store_long::<O>(pivot, key, false);
                observer.settled(pivot);
                return None;
            }
            if displaces && observer.knows_redundant(resident.key) {
                self.store_long::<O>(pivot, key, false);
                return Some(resident.key);
            }
            let displaced = displaces.then(|| self.store_long::<O>(pivot, key, true));
            observer.added(pivot, displaces, resident.len as usize + if displaces { 2 * len } else { 2 });
            key = key.max(resident.key);
            let rows = resident.len as usize - 1;
            match resident.start {
                PACKED => self.long.add_packed(
                    pivot,
                    displaced.as_ref().unwrap_or(&self.packed[pivot as usize]),
                    rows,
                ),
                start => self.long.add(&self.rows[start..][..rows]),
            }
        }
        Some(key)
    }

    /// Makes the cycle in `long` a column, and empties that unless it `goes_on`. Returns what was packed there.
    fn store_long<O: Observer<Key>>(&mut self, pivot: Row, key: Key, goes_on: bool) -> Box<[u64]> {
        let (rows, packed) = (self.long.len(), O::LARGE.then(|| self.long.packed(pivot)).flatten());
        let start = if packed.is_some() { PACKED } else { self.rows.len() };
        self.columns[pivot as usize] = Column { key, len: rows as u32 + 1, start };
        match &packed {
            Some(_) if goes_on => {}
            Some(packed) => self.long.add_packed(pivot, packed, rows),
            None => {
                let tail = std::iter::successors(Some(pivot), |&row| self.long.pop_first(row));
                self.rows.extend(tail.skip(1).chain([END]));
                if goes_on {
                    self.long.add(&self.rows[start..][..rows]);
                }
            }
        }
        self.packed
            .get_mut(pivot as usize)
            .map(|old| std::mem::replace(old, packed.unwrap_or_default()))
            .unwrap_or_default()
    }

    /// The tags left over by the insertion that last returned a key.
    pub fn remainder(&self) -> &[Row] {
        &self.remainder
    }

    pub fn key(&self, pivot: Row) -> Option<Key> {
        let column = self.columns[pivot as usize];
        (column.len > 0).then_some(column.key)
    }

    /// The rows of a column after its pivot.
    pub fn tail(&self, pivot: Row) -> &[Row] {
        let column = self.columns[pivot as usize];
        &self.rows[column.start..][..column.len.saturating_sub(1) as usize]
    }

    /// Appends a tag to a column that has none.
    pub fn tag(&mut self, pivot: Row, tag: Row) {
        let column = &mut self.columns[pivot as usize];
        let start = self.rows.len();
        self.rows.extend_from_within(column.start..column.start + column.len as usize - 1);
        self.rows.extend([tag, END]);
        self.limit = self.limit.max(tag as usize + 1);
        (column.start, column.len) = (start, column.len + 1);
    }

    /// Now and then frees the rows of replaced columns, and of those with pivots before `first`.
    /// The latter keep their keys.
    #[inline]
    pub fn sweep(&mut self, first: impl FnOnce() -> usize) {
        if self.rows.len() >= self.sweep_at {
            self.compact(first());
        }
    }

    #[cold]
    fn compact(&mut self, first: usize) {
        let mut kept = Vec::with_capacity(self.sweep_at);
        for column in self.columns[first..].iter_mut().filter(|column| column.start != PACKED) {
            let rows = &self.rows[column.start..][..column.len as usize];
            column.start = if rows.is_empty() { 0 } else { kept.len() };
            kept.extend_from_slice(rows);
        }
        self.sweep_at = self.sweep_at.max(2 * kept.len());
        self.rows = kept;
    }
}

/// Sorts rows, and sums them over Z/2.
pub fn cancel_pairs(rows: &mut Vec<Row>) {
    rows.sort_unstable();
    let mut kept = 0;
    for at in 0..rows.len() {
        if kept > 0 && rows[kept - 1] == rows[at] {
            kept -= 1;
        } else {
            rows[kept] = rows[at];
            kept += 1;
        }
    }
    rows.truncate(kept);
}

/// Writes `a + b` at the front of `sum`, and returns its length with the `END`.
#[inline(always)]
pub fn add(a: &[Row], b: &[Row], sum: &mut [Row]) -> usize {
    let (mut i, mut j, mut len, mut x, mut y) = (0, 0, 0, a[0], b[0]);
    loop {
        // Read ahead, so that no comparison waits for a load that the last one chose.
        let [next_x, next_y] = [a.get(i + 1), b.get(j + 1)].map(|next| next.copied().unwrap_or(END));
        sum[len] = x.min(y);
        if x & y == END {
            return len + 1;
        }
        len += usize::from(x != y);
        (i, j) = (i + usize::from(x <= y), j + usize::from(y <= x));
        (x, y) = (select(x <= y, next_x, x), select(y <= x, next_y, y));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use proptest::prelude::*;
    use transience_core::testing::seeded;

    use super::*;

    /// Keeps the pivot at which a cycle settles.
    struct Long<const SHORTER_STAYS: bool>(Option<Row>);

    impl<const SHORTER_STAYS: bool> Observer<u32> for Long<SHORTER_STAYS> {
        const SHORTER_STAYS: bool = SHORTER_STAYS;
        const LARGE: bool = true;

        fn settled(&mut self, pivot: Row) {
            self.0 = Some(pivot);
        }
    }

    /// The new pivot, or the key that becomes redundant.
    fn plainly(
        basis: &mut BTreeMap<Row, (u32, BTreeSet<Row>)>,
        mut carried: (u32, BTreeSet<Row>),
    ) -> Result<Row, u32> {
        while let Some(&pivot) = carried.1.first() {
            let Some(resident) = basis.get_mut(&pivot) else {
                basis.insert(pivot, carried);
                return Ok(pivot);
            };
            if carried.0 < resident.0 {
                std::mem::swap(resident, &mut carried);
            }
            carried.1 = &carried.1 ^ &resident.1;
        }
        Err(carried.0)
    }

    proptest! {
        #![proptest_config(seeded(40))]

        /// The wider gaps mix packed columns with lists.
        #[test]
        fn long_cycles_reduce_as_sets_do(
            cycles in prop::collection::vec((0u32..1000, prop::collection::btree_set(0u32..90, 1..50)), 100..130),
            gap in prop::sample::select(&[1, 7, 60, 110, 130, 4000]),
        ) {
            let (mut plain, mut bases) = (BTreeMap::new(), [Echelon::default(), Echelon::default()]);
            bases.iter_mut().for_each(|basis| basis.reset(90 * gap as usize));
            for (key, rows) in cycles {
                let rows = Vec::from_iter(rows.iter().map(|row| row * gap));
                let expected = plainly(&mut plain, (key, rows.iter().copied().collect()));
                let (mut senior, mut shorter) = (Long::<false>(None), Long::<true>(None));
                prop_assert_eq!(bases[0].insert(&rows, key, &mut senior), expected.err());
                bases[1].insert(&rows, key, &mut shorter);
                prop_assert_eq!([senior.0, shorter.0], [expected.ok(); 2]);
                bases.iter_mut().for_each(|basis| basis.sweep(|| 0));
            }
        }
    }
}
