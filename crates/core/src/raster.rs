//! Spike counts by step and cell: where simulations and recordings meet.

use std::ops::Range;

use bincode::de::Decoder;
use bincode::error::DecodeError;
use bincode::{Decode, Encode};

use crate::numbers;

use crate::table::{Column, Table, each, real, whole};

/// The most steps in a simulation or a recording: two weeks at 0.12 s.
pub const MAX_STEPS: u32 = 10_000_000;
/// The most cells in a simulation or a recording.
pub const MAX_CELLS: u32 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Firing {
    pub cell: u32,
    pub count: u32,
}

/// A sparse matrix of counts. Each step lists its firing cells in rising order, and no count is 0.
#[derive(Clone, Debug, PartialEq, Encode)]
pub struct Raster {
    cells: u32,
    /// 1, except in the binary models, whose cells fire a fixed fractional number of spikes.
    spikes_per_count: f64,
    step_ends: Vec<u32>,
    firings: Vec<Firing>,
    breaks: Vec<Range<u32>>,
}

impl<Context> Decode<Context> for Raster {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        let (cells, spikes_per_count, step_ends) = Decode::decode(decoder)?;
        let firings =
            numbers::decode(decoder)?.into_iter().map(|[cell, count]| Firing { cell, count }).collect();
        Ok(Self { cells, spikes_per_count, step_ends, firings, breaks: Decode::decode(decoder)? })
    }
}

bincode::impl_borrow_decode!(Raster);

impl Raster {
    /// A raster of no steps.
    pub fn new(cells: u32, spikes_per_count: f64) -> Self {
        Self { cells, spikes_per_count, step_ends: Vec::new(), firings: Vec::new(), breaks: Vec::new() }
    }

    /// Sums `(step, firing)` entries, given in any order, into a raster of whole spikes.
    pub fn from_entries(cells: u32, steps: u32, mut entries: Vec<(u32, Firing)>) -> Self {
        entries.sort_unstable();
        let mut raster = Self::new(cells, 1.0);
        let mut same_cell = entries.chunk_by(|a, b| (a.0, a.1.cell) == (b.0, b.1.cell)).peekable();
        for step in 0..steps {
            while let Some(run) = same_cell.next_if(|run| run[0].0 == step) {
                raster
                    .fire(run[0].1.cell, run.iter().fold(0, |sum, entry| entry.1.count.saturating_add(sum)));
            }
            raster.end_step();
        }
        raster
    }

    /// Adds to the step under way. Cells must come in rising order.
    #[inline]
    pub fn fire(&mut self, cell: u32, count: u32) {
        debug_assert!(cell < self.cells);
        if count > 0 {
            self.firings.push(Firing { cell, count });
        }
    }

    pub fn end_step(&mut self) {
        self.step_ends.push(self.firings.len() as u32);
    }

    /// The same, with its time broken at these steps, which may come in any order and overlap.
    pub fn broken_at(mut self, breaks: impl IntoIterator<Item = Range<u32>>) -> Self {
        self.breaks.extend(breaks);
        self.breaks.sort_by_key(|steps| steps.start);
        self.breaks.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            last.end = last.end.max(if touches { next.end } else { 0 });
            touches
        });
        self
    }

    /// Where time does not run on, in order. Each is the steps that belong to neither side: none if it falls
    /// between two steps, one if it falls within a step, and more if time is missing.
    pub fn breaks(&self) -> &[Range<u32>] {
        &self.breaks
    }

    /// The runs of steps between the breaks. No window, lag or shift may reach from one into another.
    pub fn parts(&self) -> impl Iterator<Item = Range<u32>> {
        let starts = [0].into_iter().chain(self.breaks.iter().map(|steps| steps.end));
        let ends = self.breaks.iter().map(|steps| steps.start).chain([self.steps()]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|part| !part.is_empty())
    }

    pub fn cells(&self) -> u32 {
        self.cells
    }

    pub fn steps(&self) -> u32 {
        self.step_ends.len() as u32
    }

    pub fn spikes_per_count(&self) -> f64 {
        self.spikes_per_count
    }

    pub fn step(&self, step: u32) -> &[Firing] {
        let start = step.checked_sub(1).map_or(0, |before| self.step_ends[before as usize]);
        &self.firings[start as usize..self.step_ends[step as usize] as usize]
    }

    /// Every non-zero count with its step, by step and then by cell.
    pub fn entries(&self) -> impl Iterator<Item = (u32, Firing)> {
        (0..self.steps()).flat_map(move |step| self.step(step).iter().map(move |&firing| (step, firing)))
    }

    /// The sum of each cell's counts.
    pub fn totals(&self) -> Vec<u64> {
        let mut totals = vec![0; self.cells as usize];
        for firing in &self.firings {
            totals[firing.cell as usize] += u64::from(firing.count);
        }
        totals
    }
}

crate::artifacts!(Raster);

pub struct Spikes;

impl Table for Spikes {
    type Of = Raster;
    const NAME: &str = "spikes";
    fn columns() -> Vec<Column<Raster>> {
        vec![
            whole("cell", "", |raster| each(raster.firings.iter().map(|firing| firing.cell))),
            whole("step", "steps", |raster| each(raster.entries().map(|(step, _)| step))),
            real("count", "spikes", |raster| {
                each(raster.firings.iter().map(|firing| f64::from(firing.count) * raster.spikes_per_count))
            }),
        ]
    }
}
