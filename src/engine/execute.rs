//! Runs what the store lacks, a layer of the graph at a time.
//!
//! Artifacts pass between tasks through the store, so memory holds only those in use. Each layer
//! is looked up when the one before is done: if a rerun gave the same bytes, nothing after it runs.

use std::time::Instant;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::engine::plan::{Plan, TaskId};
use crate::engine::stage::Inputs;
use crate::engine::state::State;
use crate::error::{Error, Result};
use crate::store::check::{self, Damage, Rehash};
use crate::store::hash::Hash;
use crate::store::store::Store;

/// Hears how a run is going. Work is in the units of `Stage::COST`.
pub trait Watcher: Sync {
    fn planned(&self, work: u64);
    fn started(&self, stage: &'static str);
    fn advanced(&self, work: u64);
    fn mended(&self, damage: &Damage);
}

/// Why a run stopped.
pub struct Failure {
    pub task: Option<TaskId>,
    pub error: Error,
    /// An input turned out to be damaged or missing, which another pass can put right.
    lost_input: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { task: None, error, lost_input: false }
    }
}

pub struct Engine<'a> {
    pub plan: &'a Plan,
    pub store: &'a Store,
    pub watcher: &'a dyn Watcher,
}

impl Engine<'_> {
    /// Brings `tasks`, which must include all their inputs, into the store. Whatever was finished
    /// is kept, even on failure.
    pub fn execute(&self, tasks: &[TaskId], state: &mut State) -> Result<(), Failure> {
        match self.pass(tasks, state) {
            Err(Failure { lost_input: true, .. }) => {
                self.mend(Rehash::All)?;
                self.pass(tasks, state)
            }
            outcome => outcome,
        }
    }

    /// Finds damage, names it, and clears it away.
    pub fn mend(&self, rehash: Rehash) -> Result<()> {
        if rehash == Rehash::All {
            self.store.reload()?;
        }
        let found = check::check(self.store, rehash)?;
        found.iter().for_each(|damage| self.watcher.mended(damage));
        check::mend(self.store, &found)
    }

    fn pass(&self, tasks: &[TaskId], state: &mut State) -> Result<(), Failure> {
        let work =
            |tasks: &[TaskId]| tasks.iter().map(|&task| self.plan.step_of(task).stage.cost).sum::<u64>();
        let layers = state.resolve(self.plan, self.store, tasks);
        self.watcher.planned(layers.iter().map(|layer| work(layer)).sum());
        for layer in layers {
            let missing = state.resolve(self.plan, self.store, &layer).concat();
            self.watcher.advanced(work(&layer) - work(&missing));
            // Bridged, so that threads take batches in order and finish together.
            let batches = self.batches(&missing).into_iter().par_bridge();
            let done: Result<Vec<_>, _> = batches.map(|batch| self.run(&batch, state)).collect();
            self.store.flush()?;
            for (task, content, seconds) in done?.into_iter().flatten() {
                let progress = state.of_mut(task);
                (progress.content, progress.seconds) = (Some(content), Some(seconds));
            }
        }
        Ok(())
    }

    /// The costliest batches come first.
    fn batches(&self, tasks: &[TaskId]) -> Vec<Vec<TaskId>> {
        let mut batches: Vec<Vec<TaskId>> = Vec::new();
        let mut open = HashMap::default();
        // Even one recording should keep every thread busy.
        let longest = tasks.len().div_ceil(rayon::current_num_threads());
        for &task in tasks {
            let stage = &self.plan.step_of(task).stage;
            let batch = match self.plan.inputs(task).first() {
                Some(&first) if stage.batch => *open.entry((stage.module, first)).or_insert(batches.len()),
                _ => batches.len(),
            };
            batches.resize(batches.len().max(batch + 1), Vec::new());
            batches[batch].push(task);
            if batches[batch].len() == longest {
                open.retain(|_, open| *open != batch);
            }
        }
        batches.sort_by_key(|batch| {
            std::cmp::Reverse(batch.len() as u64 * self.plan.step_of(batch[0]).stage.cost)
        });
        batches
    }

    fn run(&self, batch: &[TaskId], state: &State) -> Result<Vec<(TaskId, Hash, f32)>, Failure> {
        let (mut reader, mut shared) = (self.store.reader(), None);
        self.watcher.started(self.plan.step_of(batch[0]).stage.name);
        let run = |&task: &TaskId| {
            let (started, step, inputs) = (Instant::now(), self.plan.step_of(task), self.plan.inputs(task));
            let mut lost_input = false;
            let mut load = |index: usize| {
                let content = state.of(inputs[index]).content.expect("earlier layers are done");
                reader.read(content)?.ok_or_else(|| {
                    lost_input = true;
                    Error::failure(format!("the artifact {content} keeps going missing from the store"))
                        .help("run `transience verify`, and check the disk")
                })
            };
            let artifact =
                (step.run)(&mut Inputs { count: inputs.len(), load: &mut load, shared: &mut shared });
            let artifact = artifact.map_err(|error| Failure { task: Some(task), error, lost_input })?;
            let key = state.of(task).key.expect("earlier layers are done");
            let content = self.store.put(step.stage.name, key, artifact)?;
            self.watcher.advanced(step.stage.cost);
            Ok((task, content, started.elapsed().as_secs_f32()))
        };
        batch.iter().map(run).collect()
    }
}
