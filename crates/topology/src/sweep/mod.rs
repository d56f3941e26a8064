//! One raster's barcodes at any number of τ.
//!
//! A longer window's complex is a union of a shorter one's, and its triangles leave in the same
//! order. So each window teaches the next:
//!
//! - A cycle that senior ones span from some step on is spanned by then in every longer window, and
//!   need not be reduced to show it again.
//! - Up to step τ nothing is forgotten, so the bars that have ended by then are settled. What had
//!   become redundant by then is of no more use.
//!
//! That still passes over every edge at each τ. Where there are many τ, `widening` is tried first.

mod ends;
mod quotient;
mod widening;

use transience_core::error::Result;

use crate::barcode::{Bar, Barcode};
use crate::forgetting::rules::{Memory, Rule};
use crate::groups::Groups;
use crate::loops::Loops;
use widening::Widening;

/// With fewer, each τ changes too much for [`Widening`] to pay.
const MANY_TAUS: usize = 16;

/// It is quickest when asked for rising τ, and gives the same bars in any order.
pub struct Sweep {
    memory: Memory,
    loops: Loops,
    /// How many τ are expected, or 0 once widening has given up.
    taus: usize,
    widening: Option<Widening>,
    /// The last window's τ, and its bars that ended by that step.
    settled: Option<(u32, Vec<Bar>)>,
}

impl Sweep {
    /// The number of `taus` to come only chooses the method.
    pub fn new(groups: &Groups, rule: &Rule, taus: usize) -> Self {
        let memory = Memory::for_loops(groups, rule);
        Self { memory, loops: Loops::default(), taus, widening: None, settled: None }
    }

    pub fn barcode(&mut self, tau: u32) -> Result<Barcode> {
        let is_window = self.memory.is_window();
        if is_window && self.taus >= MANY_TAUS {
            if self.widening.is_none() {
                self.widening = Widening::new(&self.memory.firings(tau)?, tau, self.taus);
            }
            match self.widening.as_mut().and_then(|widening| widening.barcode(tau)) {
                Some(barcode) => return Ok(barcode),
                None => (self.taus, self.widening) = (0, None),
            }
        }
        let history = self.memory.history(tau)?;
        let steps = history.steps;
        if !is_window {
            return Ok(Barcode { tau, steps, bars: self.loops.bars(history) });
        }
        let (history, redundant_from) = self.memory.last();
        let (shorter, mut bars) = self
            .settled
            .take()
            .filter(|last| last.0 < tau)
            .map_or((None, Vec::new()), |last| (Some(last.0), last.1));
        self.loops.start_learning(history, redundant_from, shorter);
        self.loops.finish(history, shorter.unwrap_or(0), &mut bars);
        self.memory.learn(&self.loops.redundant_from[..redundant_from.len()]);
        self.settled =
            Some((tau, bars.iter().copied().filter(|bar| bar.death <= tau && bar.death < steps).collect()));
        Ok(Barcode { tau, steps, bars })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::forgetting::rules::Forgetting;
    use crate::reference::{self, any_groups, any_rule};
    use transience_core::random::Rng;
    use transience_core::testing::seeded;

    /// So many τ that widening never runs out of time.
    const PATIENT: usize = 1_000_000;

    #[test]
    fn widening_hands_over_where_cells_fire_at_random() {
        let (mut rng, mut groups) = (Rng::named(0, "noise", &[]), Groups::new(60));
        (0..1500).for_each(|_| groups.push(&Vec::from_iter((0..60).filter(|_| rng.below(15) == 0))));
        let rule = Rule { forgetting: Forgetting::Window, clique: false };
        let [mut few, mut many] = [1, MANY_TAUS].map(|taus| Sweep::new(&groups, &rule, taus));
        let widens = [5, 20, 500, 600].map(|tau| {
            assert_eq!(many.barcode(tau).unwrap(), few.barcode(tau).unwrap());
            many.widening.is_some()
        });
        assert_eq!(widens, [true, true, false, false]);
    }

    proptest! {
        #![proptest_config(seeded(40))]

        /// On histories too large for the definitions: a walk round a ring of cells, with stray firing.
        #[test]
        fn a_sweep_equals_each_window_alone(seed: u64, cells in 6u32..40, reach in 3u32..9, stride in 3u32..30) {
            let (mut rng, mut groups, mut at) = (Rng::named(seed, "walk", &[]), Groups::new(cells), 0);
            for _ in 0..300 {
                at = (at + rng.below(4) + cells - 1) % cells;
                let near = |cell: u32| (cell + cells - at) % cells < reach;
                let fires = |&cell: &u32| rng.uniform() < if near(cell) { 0.4 } else { 0.01 };
                groups.push(&(0..cells).filter(fires).collect::<Vec<_>>());
            }
            let rule = Rule { forgetting: Forgetting::Window, clique: false };
            let mut whole = Memory::whole(&groups, &rule);
            let mut sweeps = [1, MANY_TAUS, PATIENT].map(|taus| Sweep::new(&groups, &rule, taus));
            for tau in (0..330).step_by(stride as usize).chain([u32::MAX, 7, 7, 50]) {
                let expected = Loops::default().bars(whole.history(tau).unwrap());
                for sweep in &mut sweeps {
                    prop_assert_eq!(&sweep.barcode(tau).unwrap().bars, &expected);
                }
                prop_assert!(tau < u32::MAX || sweeps[2].widening.is_some());
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(600))]

        #[test]
        fn bars_equal_the_reference(groups in any_groups(), rule in any_rule(), is_long: bool) {
            let mut sweep = Sweep::new(&groups, &rule, if is_long { PATIENT } else { 1 });
            let mut whole = Memory::whole(&groups, &rule);
            for tau in [0, 2, 3, 5, 9, 40, 4] {
                let complexes = reference::complexes_of(whole.history(tau).unwrap());
                prop_assert_eq!(sweep.barcode(tau).unwrap().bars, reference::bars(&complexes, 1));
            }
        }
    }
}
