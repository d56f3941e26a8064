//! barcodes → the number of long bars in each.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::topology::barcode::Barcode;

#[derive(Serialize)]
pub struct LongBars {
    pub length: u32,
}

impl Stage for LongBars {
    const NAME: &str = "long_bars";
    const MODULE: &str = module_path!();
    const COST: u64 = 150;
    type Output = Vec<u32>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        (0..inputs.count).map(|index| Ok(inputs.get::<Barcode>(index)?.long_bars(self.length))).collect()
    }
}
