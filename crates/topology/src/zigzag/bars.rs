//! The bars found so far.

use super::Interval;
use super::cells::Time;
use super::representatives::{Trace, Witness};

/// Keeps the bars of some dimensions, and drops the rest.
#[derive(Clone)]
pub struct Bars {
    /// By dimension, if it is wanted. The birth is in the high half, so that the numbers sort as bars do.
    found: Vec<Option<Vec<u64>>>,
    /// The time after the last event.
    pub(super) end: Time,
    /// Present if cycles are wanted, which they can be for one dimension at a time. It then takes the bars.
    pub trace: Option<Box<Trace>>,
}

impl Bars {
    pub fn new(wanted: impl Iterator<Item = bool>, end: Time) -> Self {
        Self { found: wanted.map(|wanted| wanted.then(Vec::new)).collect(), end, trace: None }
    }

    /// The wanted dimensions, rising.
    pub fn dimensions(&self) -> Vec<usize> {
        (0..self.found.len()).filter(|&dimension| self.found[dimension].is_some()).collect()
    }

    pub fn push(&mut self, dimension: usize, birth: Time, death: Time) {
        if birth < death
            && let Some(Some(found)) = self.found.get_mut(dimension)
        {
            found.push(u64::from(birth) << 32 | u64::from(death));
        }
    }

    #[inline]
    pub fn push_with(&mut self, dimension: usize, birth: Time, death: Time, witness: Witness) {
        match &mut self.trace {
            Some(trace) => trace.bars.extend((birth < death).then_some(([birth, death], witness))),
            None => self.push(dimension, birth, death),
        }
    }

    pub fn sorted(mut self) -> Self {
        self.found.iter_mut().flatten().for_each(|found| sort(found, self.end));
        self
    }

    /// The birth and death of each bar.
    pub(super) fn by_dimension(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = [Time; 2]>)> {
        let found = self.found.iter().map(|found| found.as_deref().unwrap_or_default());
        found.map(|found| found.iter().map(|&bar| [(bar >> 32) as Time, bar as Time])).enumerate()
    }

    pub fn iter(&self) -> impl Iterator<Item = Interval> {
        self.by_dimension().flat_map(move |(dimension, bars)| {
            bars.map(move |[birth, death]| Interval {
                dimension,
                birth: birth as usize,
                death: (death < self.end).then_some(death as usize),
            })
        })
    }

    pub fn intervals(&self) -> Vec<Interval> {
        self.iter().collect()
    }
}

/// No two bars of an event file have one birth, so the place of each is the number of births before its own.
fn sort(bars: &mut Vec<u64>, end: Time) {
    let place = |bar: u64| ((bar >> 38) as usize, 1u64 << ((bar >> 32) % 64));
    let mut words = vec![(0, 0); end as usize / 64 + 1];
    bars.iter().map(|&bar| place(bar)).for_each(|(word, bit)| words[word].0 |= bit);
    let mut births = 0;
    for (bits, before) in &mut words {
        (*before, births) = (births, births + bits.count_ones());
    }
    if (births as usize) < bars.len() {
        // They come in a few runs that mostly rise, which this sort merges.
        return bars.sort();
    }
    let mut sorted = vec![0; bars.len()];
    for &bar in &*bars {
        let (word, bit) = place(bar);
        sorted[(words[word].1 + (words[word].0 & (bit - 1)).count_ones()) as usize] = bar;
    }
    *bars = sorted;
}
