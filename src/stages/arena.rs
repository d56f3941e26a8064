//! → the obstacles and place fields of one trial.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::sim::arena::{Arena, Layout};
use crate::sim::placement::{Placement, place_fields};

#[derive(Serialize)]
pub struct PlaceFields {
    pub seed: u64,
    /// The number of obstacles, and the trial.
    pub name: [u64; 2],
    pub layout: Layout,
    pub placement: Placement,
}

impl Stage for PlaceFields {
    const NAME: &str = "arena";
    const MODULE: &str = module_path!();
    const COST: u64 = 300;
    type Output = Arena;

    fn run(&self, _: &mut Inputs) -> Result<Self::Output> {
        place_fields(&self.layout, &self.placement, &mut Rng::named(self.seed, Self::NAME, &self.name))
            .map_err(|fault| Error::input(fault).blame("arena.fields"))
    }
}
