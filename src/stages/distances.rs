//! barcodes → the bottleneck distance between each two.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::stats::matrix::Distances;
use crate::topology::barcode::Barcode;
use crate::topology::bottleneck::{Matcher, half_steps};
use crate::topology::diagram::Diagram;

#[derive(Serialize)]
pub struct Compare;

impl Stage for Compare {
    const NAME: &str = "distances";
    const MODULE: &str = module_path!();
    const COST: u64 = 3000;
    type Output = Distances;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let diagrams =
            (0..inputs.count).map(|index| Ok(Diagram::of_steps(&inputs.get::<Barcode>(index)?.bars)));
        let (diagrams, mut matcher) = (diagrams.collect::<Result<Vec<_>>>()?, Matcher::default());
        Ok(Distances::new(diagrams.len(), |a, b| {
            half_steps(&mut matcher, &diagrams[a], &diagrams[b], 0) as u32
        }))
    }
}
