//! A window's barcodes as τ rises, where each τ pays only for what has changed.
//!
//! Let each spell of an edge be an edge of its own. A longer window then differs from a shorter one only by more
//! relations: two spells of one edge are equal where they have come to overlap. So one [`Quotient`] serves every τ, and
//! each relation is handled once. The loops are the kernel of the boundary on it.
//!
//! Its sums grow long where cells fire at random, or where edges outlast many loops. So its work has a limit.

use std::cmp::Reverse;

use super::quotient::{Id, Quotient};
use crate::barcode::Barcode;
use crate::echelon::{Echelon, Observer};
use crate::history::{History, NEVER};

/// So many may take 1 GB.
const MAX_SPELLS: usize = 1 << 22;

pub struct Widening {
    cells: u32,
    steps: u32,
    quotient: Quotient,
    /// The start of each spell of an edge, the end of the one before, and the two. The narrowest gap is last.
    gaps: Vec<([u32; 2], [Id; 2])>,
    /// Of boundaries, the longest-lasting the most senior.
    forest: Echelon<Reverse<u32>>,
}

impl Widening {
    /// From firings that are joined as far as `tau` allows, for so many `taus`.
    pub fn new(firings: &History, tau: u32, taus: usize) -> Option<Self> {
        let spells = Some(firings.edges.len() + firings.triangles.len()).filter(|&all| all <= MAX_SPELLS)?;
        // Cells in their order along a track would make the forest one long path.
        let mut order = Vec::from_iter(0..firings.cells);
        order.sort_unstable_by_key(|cell| cell.wrapping_mul(0x9e37_79b1));
        let mut rows = order.clone();
        (0..).zip(order).for_each(|(row, cell)| rows[cell as usize] = row);
        let cells = |edge: u32| {
            let [a, b] = firings.ends[edge as usize].map(|cell| rows[cell as usize]);
            [a.min(b), a.max(b)]
        };
        let mut quotient = Quotient::new(&firings.edges, cells, tau.min(firings.steps), spells, taus);
        let (mut latest, mut gaps) =
            (vec![Id::MAX; firings.ends.len()], Vec::with_capacity(firings.edges.len()));
        // When each triangle last left.
        let mut left = vec![0; firings.sides.len()];
        let mut triangles = firings.triangles.iter().peekable();
        for (id, edge) in (0..).zip(&firings.edges) {
            let last = std::mem::replace(&mut latest[edge.simplex as usize], id);
            gaps.push((
                [edge.start, firings.edges.get(last as usize).map_or(0, |before| before.end)],
                [last, id],
            ));
            let next = firings.edges.get(id as usize + 1).map_or(NEVER, |next| next.start);
            while let Some(triangle) = triangles.next_if(|triangle| triangle.start < next) {
                let sides = firings.sides[triangle.simplex as usize].map(|edge| latest[edge as usize]);
                quotient.relate(triangle.start, triangle.end, &sides)?;
                // Where a triangle spans a gap of its sides, one relation follows from the others. Spell 0 has no gap.
                let gap =
                    [triangle.start, std::mem::replace(&mut left[triangle.simplex as usize], triangle.end)];
                let [a, b, c] = sides.map(|id| if gaps[id as usize].0 == gap { id } else { 0 });
                gaps[a.max(b).max(c) as usize].1[0] = Id::MAX;
            }
        }
        gaps.retain(|(_, [before, _])| *before != Id::MAX);
        gaps.sort_unstable_by_key(|&([start, end], _)| Reverse(start - end));
        Some(Self { cells: firings.cells, steps: firings.steps, quotient, gaps, forest: Echelon::default() })
    }

    /// `None` if τ has fallen, or the work has passed its limit.
    pub fn barcode(&mut self, tau: u32) -> Option<Barcode> {
        self.quotient.tau = Some(tau.min(self.steps)).filter(|&tau| tau >= self.quotient.tau)?;
        while let Some(([start, end], spells)) = self.gaps.pop_if(|([start, end], _)| *start - *end <= tau) {
            self.quotient.relate(start, end, &spells)?;
        }
        let classes = self.quotient.bars(self.steps);
        let mut bars = Vec::with_capacity(classes.len());
        self.forest.reset(self.cells as usize);
        for (mut bar, boundary) in classes {
            if !boundary.is_empty() {
                // If it closes a cycle, that lasts until the first of its parts leaves.
                let first_out = self.forest.insert(boundary, Reverse(bar.death), &mut Expiry(bar.birth));
                bar.death = first_out.map_or(0, |Reverse(death)| death);
                self.forest.sweep(|| 0);
            }
            bars.extend((bar.birth < bar.death).then_some(bar));
        }
        bars.sort_unstable_by_key(|bar| u64::from(bar.birth) << 32 | u64::from(bar.death));
        Some(Barcode { tau, steps: self.steps, bars })
    }
}

/// Drops the boundaries that have left by this step.
struct Expiry(u32);

impl Observer<Reverse<u32>> for Expiry {
    fn knows_redundant(&self, Reverse(death): Reverse<u32>) -> bool {
        death <= self.0
    }
}
