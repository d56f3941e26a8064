//! seeds, weights → each output unit's δ.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::relearning::associations::{Associations, Network};
use crate::relearning::free_lunch::{FreeLunch, free_lunch};
use crate::relearning::weights::Weights;

#[derive(Serialize)]
pub struct Delta;

impl Stage for Delta {
    const NAME: &str = "delta";
    const MODULE: &str = module_path!();
    const COST: u64 = 10;
    const BATCH: bool = true;
    type Output = (Network, Vec<FreeLunch>);

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let weights: Vec<Weights> = inputs.get(1)?;
        let (network, first) =
            inputs.shared((), |(network, seed)| (network, Associations::first(&network, seed)))?;
        Ok((
            *network,
            weights.iter().enumerate().map(|(output, weights)| free_lunch(first, output, weights)).collect(),
        ))
    }
}
