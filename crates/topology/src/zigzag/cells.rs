//! Each stay of a simplex is a cell of its own.

use crate::echelon::Row;

/// A cell's place among those of its dimension, in order of insertion.
pub type Cell = u32;
/// A cell's place in order of deletion, counted from the last.
pub type Key = u32;
/// An event's place among all. Where events share a time, the deletions come first.
pub type Time = u32;

/// The cells of one dimension. A cell's *row* is its place in order of deletion.
#[derive(Default)]
pub struct Layer {
    pub dimension: usize,
    /// By cell.
    pub inserted: Vec<Time>,
    pub row: Vec<Row>,
    /// By row.
    pub deleted: Vec<Time>,
    pub cell: Vec<Cell>,
    /// So many for each cell. From events, facet i of a simplex lacks its i-th least vertex.
    pub width: usize,
    pub facets: Vec<Cell>,
}

/// The cells of one dimension, in order of `start`, while their ends can still change.
#[derive(Clone, Default)]
pub struct Stays {
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// Equally many for each. A cell's stay lies within that of each facet.
    pub facets: Vec<Cell>,
}

impl Stays {
    #[inline]
    pub fn push(&mut self, start: Time, end: Time, facets: &[Cell]) -> Cell {
        self.start.push(start);
        self.end.push(end);
        self.facets.extend(facets.iter().copied());
        (self.start.len() - 1) as Cell
    }
}

impl Layer {
    /// Of cells that leave together, the youngest goes first.
    pub fn new(dimension: usize, Stays { start, end, facets }: Stays) -> Self {
        let mut rows_until = vec![0; end.iter().max().map_or(0, |&last| last as usize + 1)];
        end.iter().for_each(|&end| rows_until[end as usize] += 1);
        let mut deleted = Vec::with_capacity(end.len());
        for (time, count) in (0..).zip(&mut rows_until) {
            deleted.resize(deleted.len() + *count as usize, time);
            *count = deleted.len() as Row;
        }
        let (mut row, mut cell) = (end, vec![0; start.len()]);
        for (index, row) in (0..).zip(&mut row) {
            let free = &mut rows_until[*row as usize];
            *free -= 1;
            (*row, cell[*free as usize]) = (*free, index);
        }
        let width = facets.len() / start.len().max(1);
        Self { dimension, inserted: start, row, deleted, cell, width, facets }
    }

    pub fn len(&self) -> u32 {
        self.inserted.len() as u32
    }

    #[inline(always)]
    pub fn facets(&self, cell: Cell) -> &[Cell] {
        self.facets_of_width(cell, self.width)
    }

    /// For a caller that knows the `width` when it is compiled.
    #[inline(always)]
    pub fn facets_of_width(&self, cell: Cell, width: usize) -> &[Cell] {
        &self.facets[cell as usize * width..][..width]
    }

    /// Turns a row into a key, of which the longest-lasting cell has the least, and a key back into its row.
    pub fn reversed(&self, row: Row) -> Key {
        self.len() - 1 - row
    }
}

/// Gives the usual numbers of facets or vertices a copy of `work` each, whose loops are unrolled.
macro_rules! unrolled {
    ($items:ident => $work:expr) => {
        unrolled!($items => $work, 2 3 4 5 6)
    };
    ($items:ident => $work:expr, $($width:literal)+) => {
        match $items.len() {
            $($width => {
                let $items = &$items[..$width];
                $work
            })+
            _ => $work,
        }
    };
}
pub(super) use unrolled;
