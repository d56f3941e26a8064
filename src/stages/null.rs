//! barcodes → the silhouettes of some null trials.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::random::Rng;
use crate::stats::null::{NullModel, Trials};

#[derive(Serialize)]
pub struct NullTrials {
    pub seed: u64,
    pub trials: std::ops::Range<u32>,
    pub bars: u32,
    pub clusters: usize,
}

impl Stage for NullTrials {
    const NAME: &str = "null";
    const MODULE: &str = module_path!();
    const COST: u64 = 20_000;
    type Output = Vec<f64>;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let model = NullModel::fit(&inputs.all()?);
        let mut trials = Trials::new(&model, self.bars);
        let stream = |trial: u32| Rng::named(self.seed, Self::NAME, &[trial.into()]);
        Ok(self.trials.clone().map(|trial| trials.silhouette(self.clusters, &mut stream(trial))).collect())
    }
}
