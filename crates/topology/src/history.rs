//! A complex through time, as the spells for which each simplex is in it.

use std::collections::BTreeMap;

/// A step that does not come.
pub const NEVER: u32 = u32::MAX;

/// A simplex is present at steps `start..end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spell {
    /// A cell, or an index into [`History::ends`] or [`History::sides`].
    pub simplex: u32,
    pub start: u32,
    pub end: u32,
}

impl Spell {
    pub fn holds(self, step: u32) -> bool {
        (self.start..self.end).contains(&step)
    }
}

/// Each list of spells is sorted by `start`, and none ends after `steps`. Two spells of one simplex
/// never touch, and each lies within one spell of each of its faces.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub cells: u32,
    pub steps: u32,
    /// The two cells of each edge.
    pub ends: Vec<[u32; 2]>,
    /// The three edges of each triangle.
    pub sides: Vec<[u32; 3]>,
    pub vertices: Vec<Spell>,
    pub edges: Vec<Spell>,
    pub triangles: Vec<Spell>,
}

/// A simplex entering or leaving the complex.
#[derive(Debug, PartialEq)]
pub struct Change {
    pub step: u32,
    pub enters: bool,
    pub cells: Vec<u32>,
}

impl History {
    /// Of vertices, edges or triangles.
    fn spells(&self, dimension: usize) -> &[Spell] {
        [&self.vertices, &self.edges, &self.triangles][dimension]
    }

    /// In rising order.
    fn corners(&self, dimension: usize, simplex: u32) -> Vec<u32> {
        let mut cells = match dimension {
            0 => vec![simplex],
            1 => self.ends[simplex as usize].to_vec(),
            _ => self.sides[simplex as usize].iter().flat_map(|&edge| self.ends[edge as usize]).collect(),
        };
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The simplices of K(`step`), by dimension and then by cells.
    pub fn complex(&self, step: u32) -> Vec<Vec<u32>> {
        let held = |dimension| {
            let spells = self.spells(dimension).iter().filter(|spell| spell.holds(step));
            spells.map(move |spell| self.corners(dimension, spell.simplex))
        };
        let mut simplices: Vec<_> = (0..3).flat_map(held).collect();
        simplices.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        simplices
    }

    /// The zigzag one simplex at a time. Within a step, faces enter first and leave last, and
    /// everything enters before anything leaves.
    pub fn changes(&self) -> impl Iterator<Item = Change> {
        let mut entering = [0, 1, 2].map(|dimension| self.spells(dimension));
        // The spells that have entered, by their end.
        let mut leaving = BTreeMap::<u32, [Vec<u32>; 3]>::new();
        (0..self.steps).flat_map(move |step| {
            let mut turns = Vec::new();
            for (dimension, spells) in entering.iter_mut().enumerate() {
                let new = spells
                    .split_off(..spells.partition_point(|spell| spell.start <= step))
                    .unwrap_or_default();
                for spell in new.iter().filter(|spell| spell.end < self.steps) {
                    leaving.entry(spell.end).or_default()[dimension].push(spell.simplex);
                }
                turns.push((true, dimension, Vec::from_iter(new.iter().map(|spell| spell.simplex))));
            }
            let left = leaving.remove(&step).into_iter().flatten().enumerate();
            turns.extend(
                Vec::from_iter(left).into_iter().rev().map(|(dimension, all)| (false, dimension, all)),
            );
            turns.into_iter().flat_map(move |(enters, dimension, simplices)| {
                let mut all =
                    Vec::from_iter(simplices.into_iter().map(|simplex| self.corners(dimension, simplex)));
                all.sort_unstable();
                all.into_iter().map(move |cells| Change { step, enters, cells })
            })
        })
    }
}

/// Builds a list of spells, which starts empty, from pieces that come in order of `start`.
pub struct Joiner {
    /// For each simplex, the first step that its latest spell does not reach, and where that spell is in the list.
    latest: Vec<(u32, u32)>,
    gap: u32,
}

impl Joiner {
    /// The table of `simplices` grows if more turn up.
    pub fn new(simplices: usize, gap: u32) -> Self {
        Self { latest: vec![(0, 0); simplices], gap }
    }

    /// Starts a spell, unless the simplex is still there or left at most `gap` steps ago: then `piece` decides
    /// when it leaves.
    #[inline(always)]
    pub fn add(&mut self, spells: &mut Vec<Spell>, piece: Spell) {
        if self.latest.len() <= piece.simplex as usize {
            self.latest.resize(2 * piece.simplex as usize + 1, (0, 0));
        }
        let (clear, at) = &mut self.latest[piece.simplex as usize];
        if piece.start < *clear {
            spells[*at as usize].end = piece.end;
        } else {
            *at = spells.len() as u32;
            spells.push(piece);
        }
        *clear = (piece.end + 1).saturating_add(self.gap);
    }
}
