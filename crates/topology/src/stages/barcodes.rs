//! The stages that make barcodes and compare them.

use bincode::{Decode, Encode};
use serde::Serialize;
use transience_core::error::Result;
use transience_core::halt::checkpoint;
use transience_core::raster::Raster;
use transience_core::stage::{Many, Shared, Stage};

use crate::activity::Activity;
use crate::barcode::Barcode;
use crate::bottleneck::{Matcher, half_steps};
use crate::diagram::{Diagram, LANES};
use crate::distances::Distances;
use crate::forgetting::rules::Rule;
use crate::groups::Groups;
use crate::sweep::Sweep;

transience_core::artifacts!(Groups, Barcode, Distances, LongBars, LearningTimes);

/// The group of active cells at each step, from which the events at any τ follow.
#[derive(Serialize)]
pub struct FindGroups {
    pub activity: Activity,
}

impl Stage for FindGroups {
    const NAME: &str = "events";
    const COST: u64 = 800;
    type Input = Raster;
    type Output = Groups;

    fn run(&self, raster: Raster) -> Result<Groups> {
        Ok(self.activity.groups(&raster)?)
    }
}

#[derive(Serialize)]
pub struct Zigzag {
    pub rule: Rule,
    pub tau: u32,
}

impl Stage for Zigzag {
    const NAME: &str = "barcode";
    const COST: u64 = 200;
    const BATCH: bool = true;
    type Input = Shared<Groups>;
    type Output = Barcode;

    fn run(&self, groups: Shared<Groups>) -> Result<Barcode> {
        let taus = groups.company::<Self>().len();
        groups.prepared(self.rule.clone(), |groups| Sweep::new(&groups, &self.rule, taus))?.barcode(self.tau)
    }
}

#[derive(Serialize)]
pub struct Compare;

impl Stage for Compare {
    const NAME: &str = "distances";
    const COST: u64 = 3000;
    type Input = Many<Barcode>;
    type Output = Distances;

    fn run(&self, barcodes: Many<Barcode>) -> Result<Distances> {
        let diagrams = barcodes.map(|barcode| Ok(Diagram::of_steps(&barcode?.bars)));
        let (diagrams, mut matcher) = (diagrams.collect::<Result<Vec<_>>>()?, Matcher::default());
        // Each barcode's distances from the last few whose pairs are done give a floor, by the triangle inequality.
        let mut known = vec![[0i32; LANES]; diagrams.len()];
        Ok(Distances::new(diagrams.len(), |a, b| {
            checkpoint();
            let floor = known[a].iter().zip(known[b]).fold(0, |floor, (a, b)| floor.max((a - b).abs()));
            known[b][a % LANES] = half_steps(&mut matcher, &diagrams[a], &diagrams[b], floor);
            known[b][a % LANES] as u32
        }))
    }
}

#[derive(Serialize)]
pub struct CountLongBars {
    pub length: u32,
}

/// How many each barcode has.
#[derive(Encode, Decode)]
pub struct LongBars(pub Vec<u32>);

impl Stage for CountLongBars {
    const NAME: &str = "long_bars";
    const COST: u64 = 150;
    type Input = Many<Barcode>;
    type Output = LongBars;

    fn run(&self, barcodes: Many<Barcode>) -> Result<LongBars> {
        barcodes.map(|barcode| Ok(barcode?.long_bars(self.length))).collect::<Result<_>>().map(LongBars)
    }
}

#[derive(Serialize)]
pub struct TimeLearning {
    /// The true number of loops in each arena at the end. The barcodes come by arena, as many of each.
    pub holes: Vec<u32>,
}

/// The step from which each barcode has the right number of loops.
#[derive(Encode, Decode)]
pub struct LearningTimes(pub Vec<Option<u32>>);

impl Stage for TimeLearning {
    const NAME: &str = "learning_times";
    const COST: u64 = 150;
    type Input = Many<Barcode>;
    type Output = LearningTimes;

    fn run(&self, barcodes: Many<Barcode>) -> Result<LearningTimes> {
        let trials = barcodes.len() / self.holes.len();
        let times =
            barcodes.enumerate().map(|(at, barcode)| Ok(barcode?.learning_time(self.holes[at / trials])));
        times.collect::<Result<_>>().map(LearningTimes)
    }
}
