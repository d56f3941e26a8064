//! How many tasks of each stage were computed, or may be, and how many were found in the store.

use serde::{Deserialize, Serialize};
use transience_engine::state::State;

use crate::planning::study::{Study, Work};

#[derive(Clone, Serialize, Deserialize)]
pub struct Tally {
    pub experiment: String,
    pub stage: String,
    pub computed: usize,
    pub cached: usize,
    pub seconds: f64,
}

/// Counts the tasks that are `considered`, or else all. Work that experiments share counts as
/// computed for the first of them.
pub fn tally(study: &Study, state: &State, considered: Option<&[bool]>) -> Vec<Tally> {
    let (mut tallies, mut counted) = (Vec::new(), vec![false; study.plan.len()]);
    for planned in &study.experiments {
        for Work { stage, tasks, .. } in &planned.stages {
            let experiment = planned.experiment.name.clone();
            let mut tally =
                Tally { experiment, stage: (*stage).into(), computed: 0, cached: 0, seconds: 0.0 };
            for &task in
                tasks.iter().filter(|task| considered.is_none_or(|considered| considered[task.index()]))
            {
                let (progress, first) =
                    (state.of(task), !std::mem::replace(&mut counted[task.index()], true));
                if first && (progress.seconds.is_some() || progress.content.is_none()) {
                    tally.computed += 1;
                    tally.seconds += f64::from(progress.seconds.unwrap_or(0.0));
                } else {
                    tally.cached += 1;
                }
            }
            tallies.push(tally);
        }
    }
    tallies
}
