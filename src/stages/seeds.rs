//! → one random network. Its associations are drawn again where needed, which beats reading them.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::relearning::associations::{Network, Seed};

#[derive(Serialize)]
pub struct Seeds {
    pub network: Network,
    pub seed: Seed,
}

impl Stage for Seeds {
    const NAME: &str = "seeds";
    const MODULE: &str = module_path!();
    const COST: u64 = 2;
    type Output = (Network, Seed);

    fn run(&self, _: &mut Inputs) -> Result<Self::Output> {
        Ok((self.network, self.seed))
    }
}
