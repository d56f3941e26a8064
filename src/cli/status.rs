//! `transience status`

use serde_json::json;

use crate::cli::output::print;
use crate::cli::project::{self, Selection};
use crate::cli::reasons::changes;
use crate::cli::tally::tally;
use crate::config::pipeline::Pipeline;
use crate::engine::plan::Plan;
use crate::engine::state::State;
use crate::error::Result;
use crate::results::provenance::Provenance;
use crate::results::publish::is_current;
use crate::stages::planning::provenance::provenance;
use crate::stages::planning::study::Planned;
use crate::store::check::{Damage, Rehash, check};
use crate::store::store::{Access, Store};

/// Say what would run and why, computing nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  transience status\n  transience status --set events.threshold=3")]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Print JSON, as `run` does; `computed` is what may run
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let pipeline = self.selection.load()?;
        let store = Store::open(&pipeline.store, Access::Read)?;
        let study = project::plan(&pipeline, &store)?;
        let damage = check(&store, Rehash::Touched)?;
        let mut state = State::new(&study.plan);
        state.resolve(&study.plan, &store, &study.plan.tasks());

        let tallies = tally(&study, &state, None);
        let judge =
            Judge { pipeline: &pipeline, plan: &study.plan, state: &state, store: &store, damage: &damage };
        let all = study.experiments.iter().map(|planned| (&planned.experiment.name, judge.reasons(planned)));
        if self.json {
            let reasons: serde_json::Map<_, _> =
                all.map(|(name, reasons)| (name.clone(), reasons.into())).collect();
            return print(|out| writeln!(out, "{}", json!({ "stages": tallies, "reasons": reasons })));
        }
        print(|out| {
            for (name, reasons) in all {
                writeln!(out, "{name}: {}", if reasons.is_empty() { "up to date" } else { "out of date" })?;
                reasons.iter().try_for_each(|reason| writeln!(out, "  why: {reason}"))?;
                for tally in tallies.iter().filter(|tally| tally.experiment == name && tally.computed > 0) {
                    writeln!(
                        out,
                        "  {:>14}: {} may run, {} cached",
                        tally.stage, tally.computed, tally.cached
                    )?;
                }
            }
            Ok(())
        })
    }
}

struct Judge<'a> {
    pipeline: &'a Pipeline,
    plan: &'a Plan,
    state: &'a State,
    store: &'a Store,
    damage: &'a [Damage],
}

impl Judge<'_> {
    /// Empty if a run would do nothing.
    fn reasons(&self, planned: &Planned) -> Vec<String> {
        let (folder, seed) = (self.pipeline.results.join(&planned.experiment.name), self.pipeline.seed);
        let complete = provenance(self.plan, planned, seed, self.state);
        if complete.as_ref().is_some_and(|wanted| is_current(&folder, wanted, self.store)) {
            return Vec::new();
        }
        let mut reasons = match Provenance::read(&folder) {
            Ok(Some(last)) => changes(&last, planned, seed),
            Ok(None) => vec!["there are no results yet".into()],
            Err(_) => Vec::new(),
        };
        let lacking = planned
            .stages
            .iter()
            .filter(|(_, tasks)| tasks.iter().any(|&task| self.state.of(task).content.is_none()));
        let hurts = |damage: &&Damage| {
            lacking.clone().any(|(stage, _)| damage.stages.is_empty() || damage.stages.contains(stage.name))
        };
        reasons.extend(self.damage.iter().filter(hurts).map(|damage| format!("artifact damaged: {damage}")));
        if reasons.is_empty() {
            reasons.push(match complete {
                Some(_) => format!(
                    "a file in {} is damaged or missing, and will be copied from the store",
                    folder.display()
                ),
                None => "artifacts are missing from the store".into(),
            });
        }
        reasons
    }
}
