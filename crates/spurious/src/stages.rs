//! events, arena → the events without spurious edges, or the excess loops that those make

use bincode::{Decode, Encode};
use serde::Serialize;
use strum::{EnumString, VariantArray, VariantNames};
use transience_core::error::Result;
use transience_core::stage::{Shared, Stage};
use transience_sim::arena::Arena;
use transience_topology::excess::{Edge, Fate, excess_loops};
use transience_topology::forgetting::rules::{Memory, Rule};
use transience_topology::groups::Groups;

use crate::edges::{Kind, kind, rays};

transience_core::artifacts!(Excess);

/// The edges that never form.
#[derive(Clone, Copy, PartialEq, Serialize, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum LeftOut {
    Nothing,
    /// The spurious edges that cross an obstacle.
    Across,
    /// Every spurious edge.
    Spurious,
}

#[derive(Serialize)]
pub struct LeaveOut {
    pub edges: LeftOut,
    pub reach_cm: f64,
}

impl Stage for LeaveOut {
    const NAME: &str = "leave_out";
    const COST: u64 = 2000;
    type Input = (Groups, Arena);
    type Output = Groups;

    fn run(&self, (mut groups, arena): Self::Input) -> Result<Groups> {
        let least = match self.edges {
            LeftOut::Nothing => return Ok(groups),
            LeftOut::Across => Kind::Across,
            LeftOut::Spurious => Kind::Open,
        };
        groups.barred = groups.pairs();
        groups.barred.retain(|&pair| kind(&arena, self.reach_cm, pair) >= least);
        Ok(groups)
    }
}

#[derive(Serialize)]
pub struct CountExcess {
    pub rule: Rule,
    pub tau: u32,
    pub reach_cm: f64,
}

pub const FATES: [Fate; 3] = [Fate::Filled, Fate::Forgotten, Fate::Lasting];

/// By the kind of edge that the loops need, and then by their fate.
#[derive(Debug, PartialEq, Encode, Decode)]
pub struct Excess(pub Vec<[Tally; FATES.len()]>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub struct Tally {
    pub loops: u32,
    /// The sum of their lengths.
    pub steps: i64,
    pub longest: u32,
}

impl CountExcess {
    pub(crate) fn count(&self, memory: &mut Memory, arena: &Arena) -> Result<Excess> {
        let (history, islands) = (memory.history(self.tau)?, arena.layout.islands());
        let edge = |&cells| Edge {
            rank: kind(arena, self.reach_cm, cells) as usize,
            rays: rays(arena, &islands, cells),
        };
        let all = excess_loops(history, &Vec::from_iter(history.ends.iter().map(edge)), Kind::VARIANTS.len());
        let tallies = all.iter().map(|bars| {
            FATES.map(|fate| {
                let lengths = bars.iter().filter(|(_, own)| *own == fate).map(|(bar, _)| bar.length());
                lengths.fold(Tally::default(), |sum, length| Tally {
                    loops: sum.loops + 1,
                    steps: sum.steps + i64::from(length),
                    longest: sum.longest.max(length),
                })
            })
        });
        Ok(Excess(tallies.collect()))
    }
}

impl Stage for CountExcess {
    const NAME: &str = "excess";
    const COST: u64 = 8000;
    const BATCH: bool = true;
    type Input = (Shared<Groups>, Arena);
    type Output = Excess;

    fn run(&self, (groups, arena): Self::Input) -> Result<Excess> {
        self.count(
            &mut *groups.prepared(self.rule.clone(), |groups| Memory::for_loops(&groups, &self.rule))?,
            &arena,
        )
    }
}
