//! barcode, controls → the longest bars, each with its p-value if there are controls.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::stats::shifts::p_value;
use crate::topology::barcode::{Bar, Barcode};

#[derive(Serialize)]
pub struct RankLoops {
    pub count: usize,
}

impl Stage for RankLoops {
    const NAME: &str = "loops";
    const MODULE: &str = module_path!();
    const COST: u64 = 100;
    type Output = Vec<(Bar, Option<f64>)>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let controls = (1..inputs.count).map(|index| Ok(inputs.get::<(u32, u32)>(index)?.1));
        let longest: Vec<u32> = controls.collect::<Result<_>>()?;
        let chance = |bar: Bar| (!longest.is_empty()).then(|| p_value(bar.length(), &longest));
        Ok(inputs.get::<Barcode>(0)?.longest(self.count).into_iter().map(|bar| (bar, chance(bar))).collect())
    }
}
