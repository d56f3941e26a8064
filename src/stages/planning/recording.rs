//! recording → events → barcode → loops, cycles, distances, classification

use std::collections::BTreeSet;

use serde_json::Value;

use crate::recordings::options::{Options, Selection};
use crate::stages::barcode::Zigzag;
use crate::stages::classification::Classify;
use crate::stages::control::{Control, Shift};
use crate::stages::cycles::NameCycles;
use crate::stages::distances::Compare;
use crate::stages::events::FindGroups;
use crate::stages::loops::RankLoops;
use crate::stages::planning::layer::Point;
use crate::stages::planning::memory::{ACTIVITY, activity, rule, rule_keys};
use crate::stages::planning::planner::Planner;
use crate::stages::recording::{Files, Read, Spikes};
use crate::stages::tables::grid::{Grid, Values};

/// `files` has an item for each entry of the `files` key.
pub fn plan(p: &mut Planner, files: &[Files]) {
    let (settings, seed, entries) = (p.settings, p.seed, p.settings.get("files"));
    let field = |name| entries.iter().map(move |entry| entry[name].as_str().unwrap_or_default());
    p.add_axis("recording", Values::Listed(field("name").map(Value::from).collect()));

    let recordings = p.each(&["recording", "step_s", "select"], &[], |at| Read {
        files: files[at.index("recording")].clone(),
        options: options(at, &entries[at.index("recording")]),
        selection: selection(at),
        step_s: at.real("step_s"),
    });
    let labels = Grid(vec![("label", Values::Listed(field("label").map(Value::from).collect()))]);
    p.table_with("recordings", &recordings, labels);
    p.table("units", &recordings);
    if files.iter().any(|files| files.position.is_some()) {
        p.table("positions", &recordings);
    }
    let rasters = p.each(&[], &[&recordings], |_| Spikes);
    p.table("spikes", &rasters);
    let events = p.each(&ACTIVITY, &[&rasters], |at| FindGroups { activity: activity(at) });

    let zigzag = |at: &Point| Zigzag { rule: rule(at, seed), tau: at.whole("events.tau") };
    let keys = rule_keys(settings, "events.tau");
    let barcodes = p.each(&keys, &[&events], zigzag);
    p.table("barcodes", &barcodes);
    let cycles = p.each(&rule_keys(settings, "loops.count"), &[&events, &barcodes, &recordings], |at| {
        NameCycles { rule: rule(at, seed), count: at.whole("loops.count") as usize }
    });
    p.share(1, &cycles);
    p.table("cycles", &cycles);

    let controls =
        settings.has("control.shifts").then(|| {
            let shifted = p.each(&[&ACTIVITY[..], &["control.shifts"]].concat(), &[&recordings], |at| {
                Shift { seed, shift: at.whole("control.shifts"), activity: activity(at) }
            });
            let controls = p.each(&keys, &[&shifted], |at| Control(zigzag(at)));
            p.share(1, &controls);
            p.table("controls", &controls);
            controls.gather(&["control.shifts"])
        });
    let inputs: Vec<_> = std::iter::once(&barcodes).chain(&controls).collect();
    let loops = p.each(&["loops"], &inputs, |at| RankLoops { count: at.whole("loops.count") as usize });
    p.table("loops", &loops);

    if entries.len() > 1 {
        let distances = p.each(&[], &[&barcodes.gather(&["recording"])], |_| Compare);
        p.share(2, &distances);
        p.table("distances", &distances);
        let labels = Vec::from_iter(BTreeSet::from_iter(field("label")));
        if (2..entries.len()).contains(&labels.len()) {
            let errors = p.each(&["classification"], &[&distances], |at| Classify {
                seed,
                classes: field("label")
                    .map(|label| labels.partition_point(|&other| other < label) as u32)
                    .collect(),
                draws: at.whole("classification.draws"),
            });
            p.table("errors", &errors);
        }
    }
}

fn options(at: &Point, entry: &Value) -> Options {
    let text = |key| at.settings.text(key).map(String::from);
    Options {
        variable: entry["variable"].as_str().map(String::from).or(text("input.variable")),
        bin_s: at.value("input.bin_s").as_f64(),
        time_unit: text("input.time_unit").and_then(|unit| unit.parse().ok()),
        sample_rate_hz: at.value("input.sample_rate_hz").as_f64(),
        unit_column: text("input.unit_column"),
        time_column: text("input.time_column"),
    }
}

fn selection(at: &Point) -> Selection {
    let texts = |key| at.settings.get(key).iter().filter_map(Value::as_str).map(String::from).collect();
    let range = |ends: &Value| ends[0].as_f64().zip(ends[1].as_f64());
    Selection {
        ranges_s: at.settings.get("select.ranges_s").iter().filter_map(range).collect(),
        drop_labels: texts("select.drop_labels"),
        drop_units: texts("select.drop_units"),
        min_rate_hz: at.value("select.min_rate_hz").as_f64(),
        max_rate_hz: at.value("select.max_rate_hz").as_f64(),
        min_speed: at.value("select.min_speed").as_f64(),
    }
}
