//! The graph of tasks. A task that two experiments ask for is in it once.

use std::any::Any;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use hashbrown::HashTable;
use transience_core::error::Result;
use transience_core::hash::Hash;
use transience_core::stage::{Artifact, Feed, Input, Stage};

use crate::code::Code;

/// A stage with its parameters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StepId(u32);

/// A step with its inputs, which always have lower ids.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(u32);

impl TaskId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What all steps of one stage have in common.
#[derive(Clone, Copy)]
pub struct StageInfo {
    pub name: &'static str,
    pub type_name: &'static str,
    pub code: Hash,
    pub cost: u64,
    pub batch: bool,
}

type Run = dyn Fn(Feed) -> Result<Vec<u8>> + Send + Sync;

pub struct Step {
    pub stage: StageInfo,
    hash: Hash,
    /// The `Stage` itself.
    pub value: Arc<dyn Any + Send + Sync>,
    pub run: Box<Run>,
}

struct Task {
    step: StepId,
    /// The end of its run in `Plan::inputs`.
    inputs_end: usize,
    depth: u32,
}

pub struct Plan {
    code: Code,
    steps: Vec<Step>,
    step_ids: HashMap<Hash, StepId>,
    tasks: Vec<Task>,
    inputs: Vec<TaskId>,
    /// By a quick hash of step and inputs.
    task_ids: HashTable<TaskId>,
    /// For each wave, the tasks that are dealt to shards.
    shares: [Vec<TaskId>; Wave::ALL.len()],
}

/// Shards work in waves, each of which needs only the one before. Users know them by these numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Wave {
    /// Work on one simulation, recording or network.
    Apart = 1,
    /// Work on many of them at once.
    Together = 2,
}

impl Wave {
    pub const ALL: [Self; 2] = [Self::Apart, Self::Together];
}

impl Plan {
    pub fn new(code: Code, tasks: usize) -> Self {
        let (steps, step_ids, inputs, shares) = Default::default();
        let task_ids = HashTable::with_capacity(tasks);
        Self { code, steps, step_ids, tasks: Vec::with_capacity(tasks), inputs, task_ids, shares }
    }

    pub fn step<S: Stage>(&mut self, stage: S) -> StepId {
        let parameters = serde_json::to_string(&stage).expect("parameters are plain data");
        let stage = Arc::new(stage);
        let value = stage.clone();
        let run = move |mut feed: Feed| stage.run(S::Input::take(&mut feed)?)?.into_bytes();
        let type_name = std::any::type_name::<S>();
        let info = StageInfo {
            name: S::NAME,
            type_name,
            code: self.code.of(type_name),
            cost: S::COST,
            batch: S::BATCH,
        };
        self.add_step(info, &parameters, value, Box::new(run))
    }

    fn add_step(
        &mut self,
        stage: StageInfo,
        parameters: &str,
        value: Arc<dyn Any + Send + Sync>,
        run: Box<Run>,
    ) -> StepId {
        let hash =
            Hash::of(&[&stage.code.0, stage.type_name.as_bytes(), b"\0", parameters.as_bytes()].concat());
        *self.step_ids.entry(hash).or_insert_with(|| {
            self.steps.push(Step { stage, hash, value, run });
            StepId(self.steps.len() as u32 - 1)
        })
    }

    pub fn task(&mut self, step: StepId, inputs: &[TaskId]) -> TaskId {
        let (mut ids, wanted) = (std::mem::take(&mut self.task_ids), (step, inputs));
        let quick = |wiring: (StepId, &[TaskId])| FixedState::default().hash_one(wiring);
        let wiring = |&task: &TaskId| (self.tasks[task.index()].step, self.inputs(task));
        let entry = ids.entry(quick(wanted), |known| wiring(known) == wanted, |known| quick(wiring(known)));
        let task = *entry.or_insert(TaskId(self.tasks.len() as u32)).get();
        self.task_ids = ids;
        if task.index() == self.tasks.len() {
            let depth = inputs.iter().map(|&input| self.depth(input) + 1).max().unwrap_or(0);
            self.inputs.extend_from_slice(inputs);
            self.tasks.push(Task { step, inputs_end: self.inputs.len(), depth });
        }
        task
    }

    /// Marks tasks for the shards of `wave`.
    pub fn share(&mut self, wave: Wave, tasks: &[TaskId]) {
        self.shares[wave as usize - 1].extend_from_slice(tasks);
    }

    /// The targets of each of `count` shards, or of fewer if some get none.
    /// Work is dealt in turn, as neighbours cost about the
    /// same, and a batch goes with its first input.
    pub fn shards(&self, wave: Wave, count: usize) -> Vec<Vec<TaskId>> {
        let (mut shards, mut turns) = (Vec::new(), HashMap::default());
        for &task in &self.shares[wave as usize - 1] {
            let owner = if self.step_of(task).stage.batch { self.inputs(task)[0] } else { task };
            let next = turns.len() % count;
            let shard = *turns.entry(owner).or_insert(next);
            shards.resize(shards.len().max(shard + 1), Vec::new());
            shards[shard].push(task);
        }
        shards
    }

    #[expect(clippy::len_without_is_empty, reason = "every plan has tasks")]
    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    pub fn tasks(&self) -> Vec<TaskId> {
        (0..self.len() as u32).map(TaskId).collect()
    }

    pub fn step_of(&self, task: TaskId) -> &Step {
        &self.steps[self.tasks[task.index()].step.0 as usize]
    }

    pub fn inputs(&self, task: TaskId) -> &[TaskId] {
        let start = task.index().checked_sub(1).map_or(0, |before| self.tasks[before].inputs_end);
        &self.inputs[start..self.tasks[task.index()].inputs_end]
    }

    /// The length of the longest chain of inputs.
    pub fn depth(&self, task: TaskId) -> u32 {
        self.tasks[task.index()].depth
    }

    /// The targets and all that they need, in order.
    pub fn closure(&self, targets: impl IntoIterator<Item = TaskId>) -> Vec<TaskId> {
        let mut needed = vec![false; self.len()];
        targets.into_iter().for_each(|task| needed[task.index()] = true);
        let mut tasks = Vec::new();
        for task in (0..self.len() as u32).rev().map(TaskId) {
            if needed[task.index()] {
                self.inputs(task).iter().for_each(|input| needed[input.index()] = true);
                tasks.push(task);
            }
        }
        tasks.reverse();
        tasks
    }

    /// A task's key: its stage, code and parameters, and the contents of its inputs. `None` until
    /// those are all known.
    pub fn key(
        &self,
        task: TaskId,
        content: impl Fn(TaskId) -> Option<Hash>,
        buffer: &mut Vec<u8>,
    ) -> Option<Hash> {
        buffer.clear();
        buffer.extend(self.step_of(task).hash.0);
        for &input in self.inputs(task) {
            buffer.extend(content(input)?.0);
        }
        Some(Hash::of(buffer))
    }
}
