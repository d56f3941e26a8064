//! arena, trajectory → spike counts.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::raster::Raster;
use crate::sim::arena::Arena;
use crate::sim::firing::{PlaceCells, fire};

#[derive(Serialize)]
pub struct Fire {
    pub seed: u64,
    pub name: [u64; 2],
    pub cells: PlaceCells,
}

impl Stage for Fire {
    const NAME: &str = "raster";
    const MODULE: &str = module_path!();
    const COST: u64 = 4000;
    const CODE: &str = "firing";
    type Output = Raster;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let (arena, trajectory): (Arena, _) = (inputs.get(0)?, inputs.get(1)?);
        fire(&self.cells, &arena.centres, &trajectory, &mut Rng::named(self.seed, Self::NAME, &self.name))
            .map_err(|fault| Error::input(fault).blame("trajectory.steps"))
    }
}
