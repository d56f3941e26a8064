//! Cell groups (Curto and Itskov 2008): from spike counts to the cells that are active together.

use std::convert::Infallible;

use serde::Serialize;
use transience_core::raster::{Firing, Raster};

use crate::bit_tree::ones;
use crate::groups::Groups;
use crate::limits::{MAX_ACTIVE, TooLarge};

/// A cell is active at step t if its spikes in steps `t..t + window` exceed its threshold. The window
/// stops at a break, and a step within one sees only what follows it.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Activity {
    pub window: u32,
    pub threshold: f64,
    /// Raises each cell's threshold to its own mean count in a window plus this many standard
    /// deviations, so that a fast cell does not join every group.
    pub threshold_sd: Option<f64>,
}

impl Activity {
    pub fn groups(&self, raster: &Raster) -> Result<Groups, TooLarge> {
        let (mut groups, mut active) = (Groups::new(raster.cells()), 0);
        self.each_window(raster, &self.thresholds(raster), |step, group, _| {
            groups.push(group);
            active += group.len();
            if active > MAX_ACTIVE { Err(TooLarge::Active { step }) } else { Ok(()) }
        })?;
        Ok(groups)
    }

    fn thresholds(&self, raster: &Raster) -> Vec<f64> {
        let cells = raster.cells() as usize;
        let Some(deviations) = self.threshold_sd else { return vec![self.threshold; cells] };
        let mut moments = vec![(0.0, 0.0); cells];
        let mut is_broken = vec![false; raster.steps() as usize];
        raster.breaks().iter().cloned().flatten().for_each(|step| is_broken[step as usize] = true);
        let Ok(()) = self.each_window(raster, &vec![0.0; cells], |step, firing, counts| {
            for &cell in firing.iter().filter(|_| !is_broken[step as usize]) {
                let spikes = counts[cell as usize] as f64 * raster.spikes_per_count();
                moments[cell as usize].0 += spikes;
                moments[cell as usize].1 += spikes * spikes;
            }
            Ok::<_, Infallible>(())
        });
        let steps = raster.parts().map(|part| part.len()).sum::<usize>() as f64;
        let own = |(sum, squares): (f64, f64)| {
            let mean = sum / steps;
            mean + deviations * (squares / steps - mean * mean).max(0.0).sqrt()
        };
        moments.into_iter().map(|moments| own(moments).max(self.threshold)).collect()
    }

    /// Visits each step with the cells that fire past their `thresholds` in its window, in order, and every cell's count.
    fn each_window<E>(
        &self,
        raster: &Raster,
        thresholds: &[f64],
        mut visit: impl FnMut(u32, &[u32], &[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut counts = vec![0u64; raster.cells() as usize];
        let (mut past, mut group) = (vec![0u64; counts.len().div_ceil(64)], Vec::new());
        let change = |counts: &mut [u64], past: &mut [u64], Firing { cell, count }: Firing, sign: i64| {
            let (cell, bit) = (cell as usize, cell % 64);
            counts[cell] = counts[cell].wrapping_add_signed(sign * i64::from(count));
            let is_past = counts[cell] as i64 as f64 * raster.spikes_per_count() > thresholds[cell].max(0.0);
            past[cell / 64] = past[cell / 64] & !(1 << bit) | u64::from(is_past) << bit;
        };
        let (mut ahead, mut parts) = (0, raster.parts());
        let mut part = 0..0;
        for step in 0..raster.steps() {
            if step == part.end {
                part = parts.next().unwrap_or(raster.steps()..raster.steps());
                ahead = part.start;
            }
            while ahead < step.saturating_add(self.window).min(part.end) {
                raster.step(ahead).iter().for_each(|&firing| change(&mut counts, &mut past, firing, 1));
                ahead += 1;
            }
            group.clear();
            group.extend(ones(&past));
            visit(step, &group, &counts)?;
            if step >= part.start {
                raster.step(step).iter().for_each(|&firing| change(&mut counts, &mut past, firing, -1));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raster(steps: &[&[u32]]) -> Raster {
        let mut raster = Raster::new(steps[0].len() as u32, 1.0);
        for counts in steps {
            (0..).zip(*counts).for_each(|(cell, &count)| raster.fire(cell, count));
            raster.end_step();
        }
        raster
    }

    fn active(activity: Activity, raster: &Raster) -> Vec<Vec<u32>> {
        activity.groups(raster).unwrap().iter().map(<[u32]>::to_vec).collect()
    }

    #[test]
    fn the_window_looks_ahead_and_the_threshold_is_strict() {
        let raster = raster(&[&[1, 0], &[1, 0], &[1, 2], &[0, 0], &[0, 3]]);
        let activity = Activity { window: 3, threshold: 2.0, threshold_sd: None };
        assert_eq!(active(activity, &raster), [vec![0], vec![], vec![1], vec![1], vec![1]]);
    }

    #[test]
    fn no_window_joins_the_two_sides_of_a_break() {
        let raster = raster(&[&[3, 0], &[3, 0], &[3, 3], &[0, 3], &[0, 3]]);
        let activity = Activity { window: 3, threshold: 2.0, threshold_sd: None };
        let broken = active(activity, &raster.clone().broken_at(Some(2..3)));
        assert_eq!(broken, [vec![0], vec![0], vec![1], vec![1], vec![1]]);
        let at_the_ends = active(activity, &raster.broken_at([0..1, 2..2, 4..5]));
        assert_eq!(at_the_ends, [vec![0], vec![0], vec![0, 1], vec![1], vec![]]);
    }

    #[test]
    fn a_relative_threshold_keeps_a_fast_cell_to_its_bursts() {
        let raster = raster(&[&[12, 3], &[12, 0], &[30, 0], &[12, 1], &[12, 0]]);
        let activity = Activity { window: 1, threshold: 2.0, threshold_sd: Some(1.0) };
        assert_eq!(active(activity, &raster), [vec![1], vec![], vec![0], vec![], vec![]]);
    }
}
