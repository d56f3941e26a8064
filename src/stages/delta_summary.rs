//! δ of every seed → its mean, beside the formulas.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::relearning::associations::Network;
use crate::relearning::forgetting::Forgetting;
use crate::relearning::formulas::{chebyshev_bound, expected_free_lunch, expected_mean};
use crate::relearning::free_lunch::FreeLunch;
use crate::relearning::summary::Summary;

#[derive(Serialize)]
pub struct Summarise {
    pub forgetting: Forgetting,
}

impl Stage for Summarise {
    const NAME: &str = "delta_summary";
    const MODULE: &str = module_path!();
    const COST: u64 = 300;
    /// The formulas give the mean, the share of free lunches, and a bound on that.
    type Output = (Network, Summary, [Option<f64>; 3]);

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let seeds: Vec<(Network, Vec<FreeLunch>)> = inputs.all()?;
        let network = seeds[0].0;
        let summary = Summary::of(seeds.iter().map(|(_, outputs)| &outputs[..]), network.n1);
        let formulas = [expected_mean, expected_free_lunch, chebyshev_bound];
        Ok((network, summary, formulas.map(|formula| formula(&network, &self.forgetting))))
    }
}
