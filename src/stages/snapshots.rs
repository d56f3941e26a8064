//! events → the whole complex at chosen steps.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::topology::forgetting::memory::{Memory, Rule};

#[derive(Serialize)]
pub struct Snapshots {
    pub rule: Rule,
    pub tau: u32,
    /// In rising order. A step past the end stands for the last.
    pub steps: Vec<u32>,
}

impl Stage for Snapshots {
    const NAME: &str = "snapshots";
    const MODULE: &str = module_path!();
    const COST: u64 = 3000;
    const BATCH: bool = true;
    type Output = Vec<(u32, Vec<Vec<u32>>)>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let memory = inputs.shared(self.rule, |groups| Memory::whole(&groups, self.rule))?;
        let history =
            memory.history(self.tau).map_err(|fault| Error::input(fault).blame("events.complex"))?;
        let mut steps: Vec<u32> = self.steps.iter().map(|&step| step.min(history.steps - 1)).collect();
        steps.dedup();
        Ok(steps.into_iter().map(|step| (step, history.complex(step))).collect())
    }
}
