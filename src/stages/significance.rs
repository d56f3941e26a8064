//! distances, null trials → the linkage, its silhouette, and the p-value of that.

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::Result;
use crate::stats::linkage::{Merge, silhouette, single_linkage};
use crate::stats::matrix::Distances;

#[derive(Serialize)]
pub struct TestClusters {
    pub clusters: usize,
    pub trials: usize,
}

impl Stage for TestClusters {
    const NAME: &str = "significance";
    const MODULE: &str = module_path!();
    const COST: u64 = 200;
    type Output = (Vec<Merge>, f64, f64);

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let distances: Distances = inputs.get(0)?;
        let merges = single_linkage(distances.points(), &mut distances.square(), |_, _, exact| exact);
        let observed = silhouette(&merges, self.clusters);
        let null: Vec<Vec<f64>> = (1..inputs.count).map(|index| inputs.get(index)).collect::<Result<_>>()?;
        let better = null.iter().flatten().take(self.trials).filter(|&&score| score > observed).count();
        Ok((merges, observed, better as f64 / self.trials as f64))
    }
}
