//! A basis of cycles over Z/2, in echelon form, that respects an order of keys.
//!
//! A cycle is a rising list of rows, and its pivot is the first. No two columns share a pivot, and
//! for every key k the columns with keys up to k span all that was inserted with keys up to k.

pub type Row = u32;
pub type Key = u32;

/// Closes every list of rows, so that adding two needs no test of their lengths.
const END: Row = Row::MAX;

#[derive(Clone, Copy, Default)]
struct Column {
    key: Key,
    /// The rows after the pivot and their `END`, in `Echelon::rows`. No column has `len` 0.
    len: u32,
    start: usize,
}

#[derive(Clone, Default)]
pub struct Echelon {
    /// By pivot.
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// The size of `rows` at which replaced columns are swept out of it.
    sweep_at: usize,
    carried: Vec<Row>,
    sum: Vec<Row>,
}

impl Echelon {
    /// Empties the basis. Rows from `pivots` on are tags: they are added like any other, but are
    /// never a pivot.
    pub fn reset(&mut self, pivots: usize) {
        self.columns.clear();
        self.columns.resize(pivots, Column::default());
        self.rows.clear();
        self.sweep_at = 16 * pivots + 1024;
    }

    /// Adds a cycle. If that leaves the span as it was, one key becomes redundant and is returned:
    /// the greatest in the linear relation, which is the elder rule.
    #[inline]
    pub fn insert(&mut self, cycle: &[Row], mut key: Key) -> Option<Key> {
        self.carried.clear();
        self.carried.extend_from_slice(cycle);
        self.carried.push(END);
        let mut len = self.carried.len();
        while let Some(column) = self.columns.get_mut(self.carried[0] as usize) {
            let (resident, tail) = (*column, &self.carried[1..len]);
            if resident.len == 0 || key < resident.key {
                *column = Column { key, len: tail.len() as u32, start: self.rows.len() };
                self.rows.extend_from_slice(tail);
                if resident.len == 0 {
                    return None;
                }
                key = resident.key;
            }
            len = add(tail, &self.rows[resident.start..][..resident.len as usize], &mut self.sum);
            std::mem::swap(&mut self.carried, &mut self.sum);
        }
        self.carried.truncate(len);
        Some(key)
    }

    /// The tags left over by the insertion that last returned a key.
    pub fn remainder(&self) -> &[Row] {
        &self.carried[..self.carried.len() - 1]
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
        (column.start, column.len) = (start, column.len + 1);
    }

    /// Now and then frees the rows of replaced columns, and of those with pivots before `first`.
    /// The latter keep their keys.
    pub fn sweep(&mut self, first: Row) {
        if self.rows.len() < self.sweep_at {
            return;
        }
        let mut kept = Vec::with_capacity(self.sweep_at);
        for column in &mut self.columns[first as usize..] {
            let rows = &self.rows[column.start..][..column.len as usize];
            column.start = if rows.is_empty() { 0 } else { kept.len() };
            kept.extend_from_slice(rows);
        }
        self.sweep_at = self.sweep_at.max(2 * kept.len());
        self.rows = kept;
    }
}

/// Writes `a + b` at the front of `sum`, and returns its length with the `END`.
#[inline]
fn add(a: &[Row], b: &[Row], sum: &mut Vec<Row>) -> usize {
    if sum.len() < a.len() + b.len() {
        sum.resize(2 * (a.len() + b.len()), END);
    }
    let (mut i, mut j, mut len) = (0, 0, 0);
    loop {
        let (x, y) = (a[i], b[j]);
        sum[len] = x.min(y);
        if x & y == END {
            return len + 1;
        }
        len += usize::from(x != y);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
}
