//! recording → the events of a copy with each unit shifted in time → what its barcode shows.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::recordings::recording::Recording;
use crate::stages::barcode::Zigzag;
use crate::stats::shifts::shifted;
use crate::topology::activity::Activity;
use crate::topology::groups::Groups;

#[derive(Serialize)]
pub struct Shift {
    pub seed: u64,
    pub shift: u32,
    pub activity: Activity,
}

impl Stage for Shift {
    const NAME: &str = "shift";
    const MODULE: &str = module_path!();
    const COST: u64 = 10_000;
    type Output = Groups;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let recording: Recording = inputs.get(0)?;
        let mut rng = Rng::named(self.seed, Self::NAME, &[self.shift.into()]);
        let raster = shifted(&recording.raster, &recording.kept, &mut rng);
        self.activity.groups(&raster).map_err(|fault| Error::input(fault).blame("events.threshold"))
    }
}

#[derive(Serialize)]
pub struct Control(pub Zigzag);

impl Stage for Control {
    const NAME: &str = "control";
    const MODULE: &str = module_path!();
    const COST: u64 = 10_000;
    const BATCH: bool = true;
    /// The number of bars, and the length of the longest.
    type Output = (u32, u32);

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let bars = self.0.run(inputs)?.bars;
        Ok((bars.len() as u32, bars.iter().map(|bar| bar.length()).max().unwrap_or(0)))
    }
}
