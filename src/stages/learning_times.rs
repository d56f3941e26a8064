//! barcodes → the step from which each has the right number of loops.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::topology::barcode::Barcode;

#[derive(Serialize)]
pub struct LearningTimes {
    /// The true number of loops in each arena. The barcodes come by arena, as many of each.
    pub holes: Vec<u32>,
}

impl Stage for LearningTimes {
    const NAME: &str = "learning_times";
    const MODULE: &str = module_path!();
    const COST: u64 = 150;
    type Output = Vec<Option<u32>>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let trials = inputs.count / self.holes.len();
        (0..inputs.count)
            .map(|index| Ok(inputs.get::<Barcode>(index)?.learning_time(self.holes[index / trials])))
            .collect()
    }
}
