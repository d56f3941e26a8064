//! seeds → weights → delta

use crate::config::relearning::set_size;
use crate::relearning::associations::{Network, Seed};
use crate::relearning::forgetting::Forgetting;
use crate::relearning::learning::Rule;
use crate::stages::delta::Delta;
use crate::stages::delta_summary::Summarise;
use crate::stages::planning::layer::Point;
use crate::stages::planning::planner::Planner;
use crate::stages::seeds::Seeds;
use crate::stages::two_weights::TwoWeights;
use crate::stages::weights::Relearn;

pub fn plan(p: &mut Planner) {
    let global = p.seed;
    let seeds = p.each(&["network", "seeds"], &[], |at| Seeds {
        network: network(at),
        seed: Seed { global, index: at.whole("seeds") },
    });
    let protocol = ["forgetting", "learning"];
    let weights = p.each(&protocol, &[&seeds], |at| Relearn { forgetting: forgetting(at), rule: rule(at) });
    let delta = p.each(&[], &[&seeds, &weights], |_| Delta);
    p.share(1, &delta);
    p.table("delta", &delta);

    let summary =
        p.each(&["forgetting"], &[&delta.gather(&["seeds"])], |at| Summarise { forgetting: forgetting(at) });
    p.share(2, &summary);
    p.table("delta_summary", &summary);

    if p.settings.wholes("network.n").next() == Some(2) {
        let smallest = seeds.first("network.n");
        let geometry =
            p.each(&protocol, &[&smallest], |at| TwoWeights { forgetting: forgetting(at), rule: rule(at) });
        p.share(1, &geometry);
        p.table("two_weights", &geometry);
    }
}

fn network(at: &Point) -> Network {
    let n = at.whole("network.n");
    let [n1, n2] = ["network.n1", "network.n2"].map(|key| set_size(&at.value(key), n.into()) as u32);
    Network { n, n1, n2, outputs: at.whole("network.outputs") }
}

fn forgetting(at: &Point) -> Forgetting {
    Forgetting {
        falling_factor: at.real("forgetting.falling_factor"),
        falling_sd: at.real("forgetting.falling_sd"),
        drift_sigma: at.real("forgetting.drift_sigma"),
    }
}

fn rule(at: &Point) -> Rule {
    match &*at.text("learning.rule") {
        "delta" => Rule::Delta { epochs: at.whole("learning.epochs") },
        _ => Rule::Projection,
    }
}
