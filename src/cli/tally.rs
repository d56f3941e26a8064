//! How many tasks of each stage were computed, or may be, and how many were found in the store.

use serde::Serialize;

use crate::cli::output::aligned;
use crate::engine::state::State;
use crate::stages::planning::study::Study;

#[derive(Serialize)]
pub struct Tally<'a> {
    pub experiment: &'a str,
    pub stage: &'static str,
    pub computed: usize,
    pub cached: usize,
    pub seconds: f64,
}

/// Counts the tasks that are `considered`, or else all. Work that experiments share counts as
/// computed for the first of them.
pub fn tally<'a>(study: &Study<'a>, state: &State, considered: Option<&[bool]>) -> Vec<Tally<'a>> {
    let (mut tallies, mut counted) = (Vec::new(), vec![false; study.plan.len()]);
    for planned in &study.experiments {
        for (stage, tasks) in &planned.stages {
            let experiment = &planned.experiment.name;
            let mut tally = Tally { experiment, stage: stage.name, computed: 0, cached: 0, seconds: 0.0 };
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

/// The tallies summed over experiments, a line for each stage.
pub fn by_stage(tallies: &[Tally]) -> String {
    let mut rows = vec![["stage", "computed", "reused", "seconds"].map(String::from).to_vec()];
    for stage in tallies.iter().map(|tally| tally.stage) {
        let all = tallies.iter().filter(|tally| tally.stage == stage);
        let sum = |of: fn(&Tally) -> f64| all.clone().map(of).sum::<f64>();
        let (computed, cached) = (sum(|tally| tally.computed as f64), sum(|tally| tally.cached as f64));
        if computed + cached > 0.0 && rows.iter().all(|row| row[0] != stage) {
            let seconds = format!("{:.1}", sum(|tally| tally.seconds));
            rows.push(vec![stage.into(), computed.to_string(), cached.to_string(), seconds]);
        }
    }
    rows.sort_by_key(|row| row[0] == "tables");
    aligned(&rows, |column| column > 0)
}
