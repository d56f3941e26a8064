//! tables → the parts of the report → its page, and each figure as SVG → PNG

use std::sync::Arc;

use transience_core::stage::Stage;
use transience_engine::code::Code;
use transience_engine::plan::{Plan, TaskId};
use transience_report::stages::*;
use transience_report::{Experiment, Kind};

pub struct ReportPlan {
    pub plan: Plan,
    pub page: TaskId,
    parts: Vec<TaskId>,
}

/// A figure's files.
pub struct FigureTasks {
    pub stem: String,
    pub svg: TaskId,
    pub png: TaskId,
}

impl ReportPlan {
    pub fn new(code: Code, all: &[Arc<Experiment>]) -> Self {
        let mut plan = Plan::new(code, 0);
        let of_kind = |kind| Vec::from_iter(all.iter().filter(|experiment| experiment.kind == kind).cloned());
        let [arenas, networks, recordings] = [Kind::Topology, Kind::Relearning, Kind::Recording].map(of_kind);
        let baseline = add(&mut plan, ChooseBaseline(arenas.clone()), &[]);
        let mut parts = vec![
            add(&mut plan, JudgeTopology(arenas.clone()), &[baseline]),
            add(&mut plan, JudgeRelearning(networks.clone()), &[]),
        ];
        let has_few_rivals = arenas.len() <= MOST_IN_FULL;
        for experiment in arenas.iter().take(MOST_SECTIONS).cloned() {
            parts.push(add(&mut plan, ShowTopology { experiment, has_few_rivals }, &[baseline]));
        }
        for experiment in [networks, recordings].iter().flat_map(|all| all.iter().take(MOST_SECTIONS)) {
            parts.push(add(&mut plan, Show(experiment.clone()), &[]));
        }
        let page = add(&mut plan, WritePage { experiments: all.len() }, &parts);
        Self { plan, page, parts }
    }

    /// Only the page can say which figures there are.
    pub fn add_figures(&mut self, page: &Page) -> Vec<FigureTasks> {
        let figure = |Listed { stem, part, index }: &Listed| {
            let svg = add(&mut self.plan, TakeFigure { index: *index }, &[self.parts[*part]]);
            FigureTasks { stem: stem.clone(), svg, png: add(&mut self.plan, Rasterise, &[svg]) }
        };
        page.figures.iter().map(figure).collect()
    }
}

fn add(plan: &mut Plan, stage: impl Stage, inputs: &[TaskId]) -> TaskId {
    let step = plan.step(stage);
    plan.task(step, inputs)
}
