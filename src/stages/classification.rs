//! distances → the error rate of the nearest example.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::random::Rng;
use crate::stats::classification::error_rate;

#[derive(Serialize)]
pub struct Classify {
    pub seed: u64,
    /// The class of each barcode.
    pub classes: Vec<u32>,
    pub draws: u32,
}

impl Stage for Classify {
    const NAME: &str = "classification";
    const MODULE: &str = module_path!();
    const COST: u64 = 150;
    const BATCH: bool = true;
    type Output = f64;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        Ok(error_rate(
            &inputs.get(0)?,
            &self.classes,
            self.draws,
            &mut Rng::named(self.seed, Self::NAME, &[]),
        ))
    }
}
