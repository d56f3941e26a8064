//! arena → trajectory → raster → events → barcode → distances → classification, significance

use serde_json::Value;

use crate::sim::animal::ObstacleRule;
use crate::sim::arena::{Layout, Obstacle};
use crate::sim::coverage::Coverage;
use crate::sim::exploration::{Exploration, Motion};
use crate::sim::firing::{FiringModel, PlaceCells};
use crate::sim::placement::Placement;
use crate::stages::arena::PlaceFields;
use crate::stages::barcode::Zigzag;
use crate::stages::betti::CountHoles;
use crate::stages::classification::Classify;
use crate::stages::distances::Compare;
use crate::stages::events::FindGroups;
use crate::stages::learning_times::LearningTimes;
use crate::stages::long_bars::LongBars;
use crate::stages::null::NullTrials;
use crate::stages::planning::layer::{Layer, Point};
use crate::stages::planning::memory::{ACTIVITY, SIMULATION, activity, name, rule, rule_keys};
use crate::stages::planning::planner::Planner;
use crate::stages::raster::Fire;
use crate::stages::significance::TestClusters;
use crate::stages::snapshots::Snapshots;
use crate::stages::tables::grid::Values;
use crate::stages::trajectory::Explore;

/// Null trials are cached and dealt to shards in chunks of this many.
const CHUNK: u32 = 500;
/// A part of the distances table holds one τ, unless that would pass this many rows.
const PART_ROWS: f64 = 2e7;

pub fn plan(p: &mut Planner) {
    let (settings, seed) = (p.settings, p.seed);
    let null_trials = settings.most("significance.trials") as u32;
    p.add_axis("chunk", Values::Count(null_trials.div_ceil(CHUNK) as usize));

    let events = simulate(p);
    let barcodes = zigzag(p, &events, "events.tau");
    let parts = p.parts("barcodes", &barcodes, &|axis| axis == "events.tau");
    p.share(2, &parts);

    let compared = barcodes.gather(&SIMULATION);
    let long_bars =
        p.each(&["long_bars"], &[&compared], |at| LongBars { length: at.whole("long_bars.length") });
    p.share(2, &long_bars);
    p.table("long_bars", &long_bars);
    let learned = p.each(&["arena"], &[&compared], |at| LearningTimes {
        holes: settings.wholes("arena.obstacles").map(|count| layout(at, count as usize).holes()).collect(),
    });
    p.share(2, &learned);
    p.table("learning_times", &learned);

    let (arenas, trials) = (settings.get("arena.obstacles").len() as u32, settings.most("trials") as u32);
    let distances = p.each(&[], &[&compared], |_| Compare);
    p.share(2, &distances);
    let bulky = compared.any("events.tau").size() * f64::from(arenas * trials).powi(2) / 2.0 > PART_ROWS;
    p.parts("distances", &distances, &|axis| bulky || axis == "events.tau");
    if arenas > 1 && trials > 1 {
        let errors = p.each(&["classification"], &[&distances], |at| Classify {
            seed,
            classes: (0..arenas * trials).map(|barcode| barcode / trials).collect(),
            draws: at.whole("classification.draws"),
        });
        p.share(2, &errors);
        p.table("errors", &errors);
    }

    if settings.has("significance.tau") {
        let (tested, clusters) =
            (zigzag(p, &events, "significance.tau").gather(&SIMULATION), arenas as usize);
        let null = p.each(&["significance.bars", "chunk"], &[&tested], |at| {
            let first = at.whole("chunk") * CHUNK;
            NullTrials {
                seed,
                trials: first..null_trials.min(first + CHUNK),
                bars: at.whole("significance.bars"),
                clusters,
            }
        });
        p.share(2, &null);
        let distances = p.each(&[], &[&tested], |_| Compare);
        p.share(2, &distances);
        let tests = p.each(&["significance.trials"], &[&distances, &null.gather(&["chunk"])], |at| {
            TestClusters { clusters, trials: at.whole("significance.trials") as usize }
        });
        p.table("significance", &tests);
        p.table("linkages", &tests.any("significance.trials").any("significance.bars"));
    }
    inspect(p, &events);
}

fn simulate(p: &mut Planner) -> Layer {
    let (seed, [obstacles, trials]) = (p.seed, SIMULATION);
    let arenas = p.each(&["arena", obstacles, trials], &[], |at| PlaceFields {
        seed,
        name: name(at),
        layout: layout(at, at.whole(obstacles) as usize),
        placement: Placement {
            fields: at.whole("arena.fields"),
            min_spacing_cm: at.real("arena.min_spacing_cm"),
        },
    });
    p.table("obstacles", &arenas.any(trials));
    p.table("fields", &arenas);
    let paths = p.each(&["trajectory", obstacles, trials], &[&arenas], |at| Explore {
        seed,
        name: name(at),
        exploration: exploration(at),
    });
    p.table("trajectories", &paths);
    let rasters = p.each(&["raster", obstacles, trials], &[&arenas, &paths], |at| Fire {
        seed,
        name: name(at),
        cells: place_cells(at),
    });
    let parts = p.parts("spikes", &rasters, &|axis| axis != trials);
    p.share(2, &parts);
    p.each(&ACTIVITY, &[&rasters], |at| FindGroups { activity: activity(at) })
}

fn zigzag(p: &mut Planner, events: &Layer, tau: &'static str) -> Layer {
    let seed = p.seed;
    let keys = rule_keys(p.settings, tau);
    let barcodes = p.each(&keys, &[events], |at| Zigzag { rule: rule(at, seed), tau: at.whole(tau) });
    p.share(1, &barcodes);
    barcodes
}

/// The optional looks inside the complex.
fn inspect(p: &mut Planner, events: &Layer) {
    let (settings, seed) = (p.settings, p.seed);
    if settings.has("betti.tau") {
        let keys = rule_keys(settings, "betti.tau");
        let betti =
            p.each(&keys, &[events], |at| CountHoles { rule: rule(at, seed), tau: at.whole("betti.tau") });
        p.share(1, &betti);
        p.table("betti", &betti);
    }
    if settings.has("snapshots.tau") {
        let keys = rule_keys(settings, "snapshots.tau");
        let snapshots = p.each(&keys, &[&events.first("trials")], |at| Snapshots {
            rule: rule(at, seed),
            tau: at.whole("snapshots.tau"),
            steps: settings.wholes("snapshots.steps").map(|step| step as u32).collect(),
        });
        p.share(1, &snapshots);
        p.table("snapshots", &snapshots);
    }
}

fn layout(at: &Point, obstacles: usize) -> Layout {
    let (width_cm, height_cm) = (at.real("arena.width_cm"), at.real("arena.height_cm"));
    if !at.settings.has("arena.layout") {
        return Layout::quartered(width_cm, height_cm, at.real("arena.obstacle_radius_cm"), obstacles);
    }
    let obstacle = |record: &Value| {
        let [x_cm, y_cm, width_cm, height_cm] =
            ["x_cm", "y_cm", "width_cm", "height_cm"].map(|key| record[key].as_f64().unwrap_or_default());
        match record["radius_cm"].as_f64() {
            Some(radius_cm) => Obstacle::Disc { x_cm, y_cm, radius_cm },
            None => Obstacle::Rectangle { x_cm, y_cm, width_cm, height_cm },
        }
    };
    Layout {
        width_cm,
        height_cm,
        obstacles: at.settings.get("arena.layout")[..obstacles].iter().map(obstacle).collect(),
    }
}

fn exploration(at: &Point) -> Exploration {
    Exploration {
        motion: match &*at.text("trajectory.model") {
            "random_walk" => Motion::RandomWalk { turn_deg: at.real("trajectory.turn_deg") },
            _ => Motion::Billiards,
        },
        obstacle_rule: match &*at.text("trajectory.obstacle_rule") {
            "project" => ObstacleRule::Project,
            _ => ObstacleRule::Follow,
        },
        wall_error_deg: at.real("trajectory.wall_error_deg"),
        steps: at.whole("trajectory.steps"),
        step_s: at.real("trajectory.step_s"),
        speed_cm_s: at.real("trajectory.speed_cm_s"),
        candidates: at.whole("trajectory.candidates"),
        coverage: Coverage {
            square_cm: at.real("trajectory.coverage_square_cm"),
            window: at.whole("trajectory.coverage_window"),
            stride: at.whole("trajectory.coverage_stride"),
        },
    }
}

fn place_cells(at: &Point) -> PlaceCells {
    let model = match &*at.text("raster.model") {
        "binary" => FiringModel::Binary,
        "fuzzy" => FiringModel::FuzzyBinary {
            probability: at.real("raster.fuzzy_probability"),
            reach: at.real("raster.fuzzy_reach"),
        },
        _ => FiringModel::Poisson { amplitude_cv: at.real("raster.amplitude_cv") },
    };
    PlaceCells { model, rate_hz: at.real("raster.rate_hz"), field_size_cm: at.real("raster.field_size_cm") }
}
