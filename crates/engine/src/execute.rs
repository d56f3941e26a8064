//! Runs what the store lacks, a layer of the graph at a time.
//!
//! Artifacts pass between tasks through the store, so memory holds only those in use. Each layer
//! is looked up when the one before is done: if a rerun gave the same bytes, nothing after it runs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use rayon::prelude::*;
use transience_core::error::{Error, Result};
use transience_core::hash::Hash;
use transience_core::stage::{Batch, Feed};

use crate::plan::{Plan, TaskId};
use crate::state::State;
use crate::store::check::{Rehash, mend};
use crate::store::store::{Reader, Store};
use crate::watcher::cancelled;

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

pub type MayFail<'a> = &'a (dyn Fn(TaskId) -> bool + Sync);
/// The tasks that failed and were passed over, in order.
pub type Faults = Vec<(TaskId, Error)>;

/// A task, with its artifact's hash and the seconds that it took.
type Outcome = (TaskId, Result<(Hash, f32)>);

/// A batch tells the watcher of no less work than this at a time, as telling can take longer than a task.
const NOTICEABLE: u64 = 1000;

pub struct Engine<'a> {
    pub plan: &'a Plan,
    pub store: &'a Arc<Store>,
}

impl Engine<'_> {
    /// Brings `tasks`, which must include all their inputs, into the store. Whatever was finished
    /// is kept, even on failure.
    pub fn execute(&self, tasks: &[TaskId], state: &mut State) -> Result<(), Failure> {
        self.execute_past(tasks, state, &|_| false).map(drop)
    }

    /// The same, but it goes on when a task that `may_fail` finds its input bad, and skips only what needs that task.
    pub fn execute_past(
        &self,
        tasks: &[TaskId],
        state: &mut State,
        may_fail: MayFail,
    ) -> Result<Faults, Failure> {
        let (working, work_ends) = mpsc::channel::<()>();
        let outcome = std::thread::scope(|scope| {
            // Every other thread may be deep in a long task.
            scope.spawn(move || {
                while work_ends.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                    if self.store.watcher.is_cancelled() {
                        return self
                            .store
                            .watcher
                            .stopped(self.store.flush().err().unwrap_or_else(cancelled));
                    }
                }
            });
            let _working = working;
            match self.pass(tasks, state, may_fail) {
                Err(Failure { lost_input: true, .. }) => {
                    mend(self.store, Rehash::All)?;
                    self.pass(tasks, state, may_fail)
                }
                outcome => outcome,
            }
        });
        self.store.watcher.finished();
        outcome
    }

    fn pass(&self, tasks: &[TaskId], state: &mut State, may_fail: MayFail) -> Result<Faults, Failure> {
        let mut faults = Faults::new();
        let work =
            |tasks: &[TaskId]| tasks.iter().map(|&task| self.plan.step_of(task).stage.cost).sum::<u64>();
        let layers = state.resolve(self.plan, self.store, tasks);
        self.store.watcher.planned(layers.iter().map(|layer| work(layer)).sum());
        for layer in layers {
            let mut missing = state.resolve(self.plan, self.store, &layer).concat();
            if !faults.is_empty() {
                missing.retain(|&task| {
                    self.plan.inputs(task).iter().all(|&input| state.of(input).content.is_some())
                });
            }
            self.store.watcher.advanced(work(&layer) - work(&missing));
            // Bridged, so that threads take batches in order and finish together.
            let batches = self.batches(&missing).into_iter().par_bridge();
            let done: Result<Vec<_>, _> = batches.map(|batch| self.run(&batch, state, may_fail)).collect();
            self.store.flush()?;
            for (task, outcome) in done?.into_iter().flatten() {
                let progress = state.of_mut(task);
                match outcome {
                    Ok((content, seconds)) => {
                        (progress.content, progress.seconds) = (Some(content), Some(seconds))
                    }
                    Err(error) => faults.push((task, error)),
                }
            }
        }
        faults.sort_by_key(|fault| fault.0.index());
        Ok(faults)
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
                Some(&first) if stage.batch => *open.entry((stage.type_name, first)).or_insert(batches.len()),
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

    fn run(&self, batch: &[TaskId], state: &State, may_fail: MayFail) -> Result<Vec<Outcome>, Failure> {
        let reader = Rc::new(RefCell::new(Reader::default()));
        let stages = batch.iter().map(|&task| self.plan.step_of(task).value.clone()).collect();
        let shared = Rc::new(Batch { stages, kept: RefCell::default() });
        self.store.watcher.started(self.plan.step_of(batch[0]).stage.name);
        let mut untold = 0;
        let run = |(turn, &task): (usize, &TaskId)| {
            if self.store.watcher.is_cancelled() {
                return Err(cancelled().into());
            }
            let (started, step) = (Instant::now(), self.plan.step_of(task));
            let content = |&input: &TaskId| state.of(input).content.expect("earlier layers are done");
            let (inputs, lost) =
                (Vec::from_iter(self.plan.inputs(task).iter().map(content)), Rc::new(Cell::new(false)));
            let (store, reader, is_lost, unread) =
                (self.store.clone(), reader.clone(), lost.clone(), 0..inputs.len());
            let load = Rc::new(move |index: usize| {
                reader.borrow_mut().read(&store, inputs[index])?.ok_or_else(|| {
                    is_lost.set(true);
                    Error::failure(format!(
                        "the artifact {} keeps going missing from the store",
                        inputs[index]
                    ))
                    .help("run `transience verify`, and check the disk")
                })
            });
            let artifact = (step.run)(Feed { load, unread, batch: shared.clone(), turn });
            let artifact = match artifact {
                Ok(artifact) => artifact,
                Err(error) if error.is_bad_input() && !lost.get() && may_fail(task) => {
                    return Ok((task, Err(error)));
                }
                Err(error) => return Err(Failure { task: Some(task), error, lost_input: lost.get() }),
            };
            let key = state.of(task).key.expect("earlier layers are done");
            let content = self.store.put(step.stage.name, key, artifact)?;
            untold += step.stage.cost;
            if untold >= NOTICEABLE || turn + 1 == batch.len() {
                self.store.watcher.advanced(std::mem::take(&mut untold));
            }
            Ok((task, Ok((content, started.elapsed().as_secs_f32()))))
        };
        batch.iter().enumerate().map(run).collect()
    }
}
