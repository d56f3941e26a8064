//! raster → the group of active cells at each step, from which the events at any τ follow.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::topology::activity::Activity;
use crate::topology::groups::Groups;

#[derive(Serialize)]
pub struct FindGroups {
    pub activity: Activity,
}

impl Stage for FindGroups {
    const NAME: &str = "events";
    const MODULE: &str = module_path!();
    const COST: u64 = 800;
    type Output = Groups;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        self.activity.groups(&inputs.get(0)?).map_err(|fault| Error::input(fault).blame("events.threshold"))
    }
}
