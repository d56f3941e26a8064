//! Bars and Betti numbers, in steps.

use std::ops::Range;

use bincode::de::Decoder;
use bincode::error::DecodeError;
use bincode::{Decode, Encode};
use transience_core::numbers;

/// A loop that the complex holds at steps `birth..death`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Bar {
    pub birth: u32,
    pub death: u32,
}

impl Bar {
    pub fn length(self) -> u32 {
        self.death - self.birth
    }
}

#[derive(Clone, Debug, PartialEq, Encode)]
pub struct Barcode {
    pub tau: u32,
    pub steps: u32,
    /// Sorted, so that equal barcodes are equal bytes.
    pub bars: Vec<Bar>,
}

impl<Context> Decode<Context> for Barcode {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        let (tau, steps) = Decode::decode(decoder)?;
        let bars = numbers::decode(decoder)?.into_iter().map(|[birth, death]| Bar { birth, death }).collect();
        Ok(Self { tau, steps, bars })
    }
}

/// The Betti numbers from `step` until the next change.
#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub struct Betti {
    pub step: u32,
    pub components: i32,
    pub loops: i32,
}

impl Barcode {
    pub fn long_bars(&self, length: u32) -> u32 {
        self.bars.iter().filter(|bar| bar.length() >= length).count() as u32
    }

    /// The `count` longest bars, longest first; the earlier of two equal ones leads.
    pub fn longest(&self, count: usize) -> Vec<Bar> {
        let mut bars = self.bars.clone();
        bars.sort_by_key(|bar| std::cmp::Reverse(bar.length()));
        bars.truncate(count);
        bars
    }

    /// The step from which there are exactly `loops` bars until the end, if there are at the end.
    pub fn learning_time(&self, loops: u32) -> Option<u32> {
        let mut deaths: Vec<u32> = self.bars.iter().map(|bar| bar.death).collect();
        deaths.retain(|&death| death < self.steps);
        if self.bars.len() - deaths.len() != loops as usize {
            return None;
        }
        deaths.sort_unstable();
        // Going back from the end, the count holds for as long as each birth meets a death.
        for bar in self.bars.iter().rev() {
            let death = deaths.pop().unwrap_or(0);
            if death != bar.birth {
                return Some(death.max(bar.birth));
            }
        }
        Some(0)
    }

    /// The runs of steps, among `steps`, at which there are exactly `loops` bars. They come in order, and may touch.
    pub fn runs_with(&self, loops: u32, steps: Range<u32>) -> Vec<Range<u32>> {
        let ends = self.bars.iter().flat_map(|bar| [(bar.birth, 1), (bar.death, -1)]);
        let mut ends = Vec::from_iter(ends.chain([(0, 0), (self.steps, 0)]));
        ends.sort_unstable();
        let (mut alive, mut runs) = (0, Vec::new());
        for pair in ends.windows(2) {
            alive += pair[0].1;
            let run = pair[0].0.max(steps.start)..pair[1].0.min(steps.end);
            runs.extend((alive == i64::from(loops) && !run.is_empty()).then_some(run));
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use transience_core::testing::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn learning_time_and_runs_follow_the_count_at_each_step(
            ends in prop::collection::vec((0u32..8, 1u32..9), 0..6),
            loops in 0u32..3,
        ) {
            let mut bars: Vec<Bar> =
                ends.iter().map(|&(birth, length)| Bar { birth, death: (birth + length).min(8) }).collect();
            bars.sort();
            let alive = |step| bars.iter().filter(|bar| (bar.birth..bar.death).contains(&step)).count() as u32;
            let expected = (0..8).rev().take_while(|&step| alive(step) == loops).last();
            let right = Vec::from_iter((2..7).filter(|&step| alive(step) == loops));
            let barcode = Barcode { tau: 0, steps: 8, bars };
            prop_assert_eq!(barcode.learning_time(loops), expected);
            prop_assert_eq!(Vec::from_iter(barcode.runs_with(loops, 2..7).into_iter().flatten()), right);
        }
    }
}
