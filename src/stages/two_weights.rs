//! seeds → the whole geometry of a network of two weights, with d1 and with −d1.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::relearning::associations::Associations;
use crate::relearning::forgetting::Forgetting;
use crate::relearning::formulas::two_weight_mean;
use crate::relearning::free_lunch::free_lunch;
use crate::relearning::learning::{Learned, Rule};

#[derive(Serialize)]
pub struct TwoWeights {
    pub forgetting: Forgetting,
    pub rule: Rule,
}

impl Stage for TwoWeights {
    const NAME: &str = "two_weights";
    const MODULE: &str = module_path!();
    const COST: u64 = 5;
    const BATCH: bool = true;
    /// For each sign x1, d1, x2, d2, w0, w1, w2, both errors and δ; then the formula for their mean.
    type Output = ([Vec<f64>; 2], Option<f64>);

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let (network, seed) = inputs.get(0)?;
        let (first, second) = (Associations::first(&network, seed), Associations::second(&network, seed));
        let expected = two_weight_mean(&first, &second, &self.forgetting);
        let rows = [first.clone(), first.negated()].map(|first| {
            let weights = &Learned::new(&first, second.clone(), seed)
                .forget_and_relearn(&self.forgetting, self.rule)[0];
            let errors = free_lunch(&first, 0, weights);
            let sets = [&first, &second].map(|set| [set.inputs.row(0), &set.targets.row(0)[..1]].concat());
            [
                &sets[0][..],
                &sets[1],
                &weights.w0,
                &weights.w1,
                &weights.w2,
                &[errors.e_pre, errors.e_post, errors.delta],
            ]
            .concat()
        });
        Ok((rows, expected))
    }
}
