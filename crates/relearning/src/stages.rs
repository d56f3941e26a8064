//! seeds → weights → delta

use std::collections::VecDeque;

use bincode::{Decode, Encode};
use serde::Serialize;
use transience_core::error::Result;
use transience_core::stage::{Many, Shared, Stage};

use crate::associations::{Associations, Network, Seed};
use crate::forgetting::Forgetting;
use crate::formulas::{chebyshev_bound, expected_free_lunch, expected_mean, two_weight_mean};
use crate::free_lunch::{FreeLunch, errors};
use crate::learning::{Learned, Rule};
use crate::summary::Summary;
use crate::weights::Weights;

transience_core::artifacts!(Draw, Relearned, Deltas, DeltaSummary, Geometry);

/// One random network. Its associations are drawn again where needed, which beats reading them.
#[derive(Clone, Copy, Serialize, Encode, Decode)]
pub struct Draw {
    pub network: Network,
    pub seed: Seed,
}

impl Draw {
    fn first(&self) -> Associations {
        Associations::first(&self.network, self.seed)
    }

    fn learn(&self, first: &Associations) -> Learned {
        Learned::new(first, Associations::second(&self.network, self.seed), self.seed)
    }
}

impl Stage for Draw {
    const NAME: &str = "seeds";
    const COST: u64 = 2;
    type Input = ();
    type Output = Self;

    fn run(&self, (): ()) -> Result<Self> {
        Ok(*self)
    }
}

#[derive(Serialize)]
pub struct Relearn {
    pub forgetting: Forgetting,
    pub rule: Rule,
}

/// For each output unit, how its weights do on the first set, after forgetting and after relearning. To store the
/// weights themselves would take longer than to find them.
#[derive(Encode, Decode)]
pub struct Relearned(Network, Vec<[f64; 2]>);

/// A task also relearns for the next ones, until it has the weights of so many units: enough to fill the lanes.
const UNITS_AHEAD: usize = 64;

impl Stage for Relearn {
    const NAME: &str = "weights";
    const COST: u64 = 15;
    const BATCH: bool = true;
    type Input = Shared<Draw>;
    type Output = Relearned;

    fn run(&self, draw: Shared<Draw>) -> Result<Relearned> {
        let company = draw.company::<Self>().map(|task| (task.forgetting, task.rule));
        let learn = |draw: Draw| {
            let first = draw.first();
            (draw.network, draw.learn(&first), first, VecDeque::new())
        };
        let (network, learned, first, ahead) = &mut *draw.prepared((), learn)?;
        let outputs = network.outputs as usize;
        if ahead.is_empty() {
            let sweep = Vec::from_iter(company.take(UNITS_AHEAD.div_ceil(outputs)));
            *ahead = errors(first, &learned.forget_and_relearn(&sweep)).into();
        }
        Ok(Relearned(*network, ahead.drain(..outputs).collect()))
    }
}

#[derive(Serialize)]
pub struct Measure;

#[derive(Encode, Decode)]
pub struct Deltas {
    pub network: Network,
    pub outputs: Vec<FreeLunch>,
}

impl Stage for Measure {
    const NAME: &str = "delta";
    const COST: u64 = 2;
    const BATCH: bool = true;
    /// The draw only makes a seed's tasks one batch.
    type Input = (Shared<Draw>, Relearned);
    type Output = Deltas;

    fn run(&self, (_, Relearned(network, errors)): Self::Input) -> Result<Deltas> {
        Ok(Deltas { network, outputs: errors.into_iter().map(FreeLunch::of).collect() })
    }
}

#[derive(Serialize)]
pub struct Summarise {
    pub forgetting: Forgetting,
}

/// δ over all seeds, beside the formulas.
#[derive(Encode, Decode)]
pub struct DeltaSummary {
    pub network: Network,
    pub measured: Summary,
    pub expected_mean: Option<f64>,
    pub expected_free_lunch: Option<f64>,
    pub bound: Option<f64>,
}

impl Stage for Summarise {
    const NAME: &str = "delta_summary";
    const COST: u64 = 300;
    type Input = Many<Deltas>;
    type Output = DeltaSummary;

    fn run(&self, seeds: Many<Deltas>) -> Result<DeltaSummary> {
        let seeds = seeds.collect::<Result<Vec<_>>>()?;
        let network = seeds[0].network;
        Ok(DeltaSummary {
            network,
            measured: Summary::of(seeds.iter().map(|seed| &seed.outputs[..]), network.n1),
            expected_mean: expected_mean(&network, &self.forgetting),
            expected_free_lunch: expected_free_lunch(&network, &self.forgetting),
            bound: chebyshev_bound(&network, &self.forgetting),
        })
    }
}

#[derive(Serialize)]
pub struct TwoWeights(pub Relearn);

/// All of a network of two weights.
#[derive(Encode, Decode)]
pub struct Geometry {
    pub x1: Vec<f64>,
    pub x2: Vec<f64>,
    pub d2: f64,
    /// With d1, and with −d1.
    pub signs: [Signed; 2],
    /// The formula for the mean of their δ.
    pub expected: Option<f64>,
}

#[derive(Encode, Decode)]
pub struct Signed {
    pub d1: f64,
    pub weights: Weights,
    pub errors: FreeLunch,
}

impl Stage for TwoWeights {
    const NAME: &str = "two_weights";
    const COST: u64 = 5;
    const BATCH: bool = true;
    type Input = Draw;
    type Output = Geometry;

    fn run(&self, draw: Draw) -> Result<Geometry> {
        let Relearn { forgetting, rule } = &self.0;
        let (first, second) = (draw.first(), Associations::second(&draw.network, draw.seed));
        let signed = |first: &Associations| {
            let mut weights = draw.learn(first).forget_and_relearn(&[(*forgetting, *rule)]);
            let errors = FreeLunch::of(errors(first, &weights)[0]);
            Signed { d1: first.targets.row(0)[0], errors, weights: weights.swap_remove(0) }
        };
        Ok(Geometry {
            x1: first.inputs.row(0).into(),
            x2: second.inputs.row(0).into(),
            d2: second.targets.row(0)[0],
            signs: [signed(&first), signed(&first.negated())],
            expected: two_weight_mean(&first, &second, forgetting),
        })
    }
}
