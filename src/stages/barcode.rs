//! events → the zigzag barcode at one τ.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::topology::barcode::Barcode;
use crate::topology::forgetting::memory::Rule;
use crate::topology::sweep::Sweep;

#[derive(Serialize)]
pub struct Zigzag {
    pub rule: Rule,
    pub tau: u32,
}

impl Stage for Zigzag {
    const NAME: &str = "barcode";
    const MODULE: &str = module_path!();
    const COST: u64 = 200;
    const BATCH: bool = true;
    type Output = Barcode;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let sweep = inputs.shared(self.rule, |groups| Sweep::new(&groups, self.rule))?;
        sweep.barcode(self.tau).map_err(|fault| Error::input(fault).blame("events.complex"))
    }
}
