//! seeds → each output unit's w0, w1 and w2.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::relearning::associations::Associations;
use crate::relearning::forgetting::Forgetting;
use crate::relearning::learning::{Learned, Rule};
use crate::relearning::weights::Weights;

#[derive(Serialize)]
pub struct Relearn {
    pub forgetting: Forgetting,
    pub rule: Rule,
}

impl Stage for Relearn {
    const NAME: &str = "weights";
    const MODULE: &str = module_path!();
    const COST: u64 = 30;
    const BATCH: bool = true;
    type Output = Vec<Weights>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let learned = inputs.shared((), |(network, seed)| {
            Learned::new(&Associations::first(&network, seed), Associations::second(&network, seed), seed)
        })?;
        Ok(learned.forget_and_relearn(&self.forgetting, self.rule))
    }
}
