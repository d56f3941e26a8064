//! The graph of tasks. A task that two experiments ask for is in it once.

use foldhash::HashMap;

use crate::engine::code::fingerprint;
use crate::engine::stage::{Artifact, Inputs, Stage};
use crate::error::Result;
use crate::store::hash::Hash;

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
    pub module: &'static str,
    pub code: Hash,
    pub code_name: &'static str,
    pub cost: u64,
    pub batch: bool,
}

type Run = dyn Fn(&mut Inputs) -> Result<Vec<u8>> + Send + Sync;

pub struct Step {
    pub stage: StageInfo,
    hash: Hash,
    pub run: Box<Run>,
}

struct Task {
    step: StepId,
    /// The end of its run in `Plan::inputs`.
    inputs_end: usize,
    depth: u32,
}

#[derive(Default)]
pub struct Plan {
    steps: Vec<Step>,
    step_ids: HashMap<Hash, StepId>,
    tasks: Vec<Task>,
    inputs: Vec<TaskId>,
    /// By a quick hash of step and inputs. A collision costs a repeated task, and nothing else.
    task_ids: HashMap<u64, TaskId>,
    /// For each wave, the tasks that are dealt to shards.
    shares: [Vec<TaskId>; WAVES],
}

/// Shards work in this many waves, each of which needs only the ones before.
pub const WAVES: usize = 2;

impl Plan {
    pub fn with_capacity(tasks: usize) -> Self {
        let mut plan = Self::default();
        plan.tasks.reserve(tasks);
        plan.task_ids.reserve(tasks);
        plan
    }

    pub fn step<S: Stage>(&mut self, stage: S) -> StepId {
        let code = fingerprint(S::MODULE);
        let parameters = serde_json::to_string(&stage).expect("parameters are plain data");
        let hash = Hash::of(&[&code.0, S::NAME.as_bytes(), b"\0", parameters.as_bytes()].concat());
        *self.step_ids.entry(hash).or_insert_with(|| {
            let info = StageInfo {
                name: S::NAME,
                module: S::MODULE,
                code,
                code_name: S::CODE,
                cost: S::COST,
                batch: S::BATCH,
            };
            let run = Box::new(move |inputs: &mut Inputs| stage.run(inputs)?.into_bytes());
            self.steps.push(Step { stage: info, hash, run });
            StepId(self.steps.len() as u32 - 1)
        })
    }

    pub fn task(&mut self, step: StepId, inputs: &[TaskId]) -> TaskId {
        let quick =
            std::hash::BuildHasher::hash_one(&foldhash::quality::FixedState::default(), (step, inputs));
        match self.task_ids.get(&quick) {
            Some(&known) if self.tasks[known.index()].step == step && self.inputs(known) == inputs => known,
            _ => {
                let depth = inputs.iter().map(|&input| self.depth(input) + 1).max().unwrap_or(0);
                let task = TaskId(self.tasks.len() as u32);
                self.inputs.extend_from_slice(inputs);
                self.tasks.push(Task { step, inputs_end: self.inputs.len(), depth });
                self.task_ids.insert(quick, task);
                task
            }
        }
    }

    /// Marks tasks for the shards of `wave`, counted from 1.
    pub fn share(&mut self, wave: usize, tasks: &[TaskId]) {
        self.shares[wave - 1].extend_from_slice(tasks);
    }

    /// The targets of each of `count` shards, or of fewer if some get none.
    /// Work is dealt in turn, as neighbours cost about the
    /// same, and a batch goes with its first input.
    pub fn shards(&self, wave: usize, count: usize) -> Vec<Vec<TaskId>> {
        let (mut shards, mut turns) = (Vec::new(), HashMap::default());
        for &task in &self.shares[wave - 1] {
            let owner = if self.step_of(task).stage.batch { self.inputs(task)[0] } else { task };
            let next = turns.len() % count;
            let shard = *turns.entry(owner).or_insert(next);
            shards.resize(shards.len().max(shard + 1), Vec::new());
            shards[shard].push(task);
        }
        shards
    }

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
