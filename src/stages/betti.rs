//! events → the Betti numbers through time.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::topology::barcode::Betti;
use crate::topology::betti::betti_numbers;
use crate::topology::forgetting::memory::{Memory, Rule};

#[derive(Serialize)]
pub struct CountHoles {
    pub rule: Rule,
    pub tau: u32,
}

impl Stage for CountHoles {
    const NAME: &str = "betti";
    const MODULE: &str = module_path!();
    const COST: u64 = 1500;
    const BATCH: bool = true;
    type Output = Vec<Betti>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let memory = inputs.shared(self.rule, |groups| Memory::for_loops(&groups, self.rule))?;
        Ok(betti_numbers(
            memory.history(self.tau).map_err(|fault| Error::input(fault).blame("events.complex"))?,
        ))
    }
}
