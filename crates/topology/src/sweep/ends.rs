//! The ends of a bar under a sliding window, in a form that holds for every τ.
//!
//! An end is *closed* where an edge enters or leaves, and *open* where a relation does. No order among ends changes as
//! τ grows: steps of leaving are kept as for τ = 0, and all move together.

use crate::barcode::Bar;

/// Taken from an open end, which makes it senior to any closed one. It is over twice the most steps.
const OPEN: i32 = 1 << 29;

/// At either end, the less is the senior. A step of entering counts as itself, and one of leaving as its negative.
#[derive(Clone, Copy, PartialEq)]
pub struct Ends {
    pub birth: i32,
    pub death: i32,
}

impl Ends {
    /// Of what is there at steps `start..end + τ`.
    pub fn closed(start: u32, end: u32) -> Self {
        Self { birth: start as i32, death: -(end as i32) }
    }

    pub fn is_closed(self) -> bool {
        self.birth >= 0 && self.death > -OPEN / 2
    }

    /// For a relation: the birth of what it frees as it leaves, and the death of what it fills as it enters.
    pub fn opened(self) -> Self {
        Self { birth: self.death - OPEN, death: self.birth - OPEN }
    }

    /// Whether a bar that is senior at both ends overlaps this one.
    #[inline(always)]
    pub fn meets(self, senior: Self, tau: u32) -> bool {
        let [birth, death] = [senior.birth, senior.death].map(|end| end + OPEN);
        // The last is a gap between two relations, which closes as τ grows.
        (birth > self.death) & (death > self.birth) & (birth + death > tau as i32)
    }

    /// Once it is, it is so at any greater τ.
    #[inline(always)]
    pub fn is_empty(self, tau: u32) -> bool {
        !self.meets(self, tau)
    }

    #[inline(always)]
    pub fn bar(self, tau: u32, steps: u32) -> Bar {
        let leaves = |end: i32| (tau as i32 - end).min(steps as i32);
        Bar {
            birth: if self.birth >= 0 { self.birth } else { leaves(self.birth + OPEN) } as u32,
            death: if self.death > -OPEN / 2 { leaves(self.death) } else { self.death + OPEN } as u32,
        }
    }
}
