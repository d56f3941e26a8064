//! events, barcode, recording → for each of the longest bars, a step and a cycle of units there.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::recordings::recording::Recording;
use crate::topology::barcode::Barcode;
use crate::topology::cycles::representatives;
use crate::topology::forgetting::memory::{Memory, Rule};

#[derive(Serialize)]
pub struct NameCycles {
    pub rule: Rule,
    pub count: usize,
}

impl Stage for NameCycles {
    const NAME: &str = "cycles";
    const MODULE: &str = module_path!();
    const COST: u64 = 20_000;
    const BATCH: bool = true;
    type Output = Vec<(u32, Vec<[String; 2]>)>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let (barcode, recording): (Barcode, Recording) = (inputs.get(1)?, inputs.get(2)?);
        let memory = inputs.shared(self.rule, |groups| Memory::for_loops(&groups, self.rule))?;
        let history =
            memory.history(barcode.tau).map_err(|fault| Error::input(fault).blame("events.complex"))?;
        let bars = barcode.longest(self.count);
        let named = |edge: &[u32; 2]| edge.map(|cell| recording.units[cell as usize].id.clone());
        let cycles = bars.iter().zip(representatives(history, &bars));
        Ok(cycles.map(|(bar, edges)| (bar.death - 1, edges.iter().map(named).collect())).collect())
    }
}
