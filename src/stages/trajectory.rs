//! arena → the animal's path.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::sim::arena::Arena;
use crate::sim::exploration::{Exploration, explore};
use crate::sim::trajectory::Trajectory;

#[derive(Serialize)]
pub struct Explore {
    pub seed: u64,
    pub name: [u64; 2],
    pub exploration: Exploration,
}

impl Stage for Explore {
    const NAME: &str = "trajectory";
    const MODULE: &str = module_path!();
    const COST: u64 = 5000;
    type Output = Trajectory;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let arena: Arena = inputs.get(0)?;
        explore(&arena.layout, &self.exploration, &mut Rng::named(self.seed, Self::NAME, &self.name))
            .map_err(|fault| Error::input(fault).blame("arena.layout"))
    }
}
