//! arena → trajectory → raster, with field centres and paths that are drawn or read.

use serde_json::Value;
use transience_core::points::Points;
use transience_core::raster::{Raster, Spikes};
use transience_engine::layer::Layer;
use transience_engine::plan::Wave;
use transience_recordings::stages::ReadPoints;
use transience_sim::arena::{Arena, Layout, Obstacle};
use transience_sim::coverage::Coverage;
use transience_sim::exploration::{Exploration, Motion};
use transience_sim::firing::{FiringModel, PlaceCells};
use transience_sim::given::{Choice, TakeFields, TakePath};
use transience_sim::placement::Placement;
use transience_sim::stages::*;
use transience_sim::tables::*;
use transience_sim::trajectory::Trajectory;

use crate::planning::memory::{SIMULATION, name};
use crate::planning::planner::Planner;
use crate::planning::point::Point;
use crate::planning::study::{Inputs, MAX_POSITIONS};

const CENTRES: &str = "arena.centres";
const PATH: &str = "trajectory.path";

pub fn simulate(p: &mut Planner, files: &Inputs) -> (Layer<Arena>, Layer<Raster>) {
    let (seed, [obstacles, trials]) = (p.seed, SIMULATION);
    let arenas = arenas(p, files);
    p.table::<Obstacles>(&arenas.any(trials));
    p.table::<Fields>(&arenas);
    let paths = paths(p, files, &arenas);
    p.table::<Trajectories>(&paths);
    let rasters = p.each(&["raster", obstacles, trials], (&arenas, &paths), |at| Fire {
        trial: Trial { seed, name: name(at) },
        cells: place_cells(at),
    });
    let parts = p.parts::<Spikes>(&rasters, &|axis| axis != trials);
    p.share(Wave::Together, &parts);
    (arenas, rasters)
}

fn arenas(p: &mut Planner, files: &Inputs) -> Layer<Arena> {
    let (seed, [obstacles, trials]) = (p.seed, SIMULATION);
    let (keys, layout) =
        (["arena", obstacles, trials], |at: &Point| layout(at, at.whole(obstacles) as usize));
    match read(p, files, CENTRES) {
        Some(points) => {
            p.each(&keys, &points, |at| TakeFields { choice: choice(at, CENTRES), layout: layout(at) })
        }
        None => p.each(&keys, (), |at| PlaceFields {
            trial: Trial { seed, name: name(at) },
            layout: layout(at),
            placement: Placement {
                fields: at.whole("arena.fields"),
                min_spacing_cm: at.real("arena.min_spacing_cm"),
            },
        }),
    }
}

fn paths(p: &mut Planner, files: &Inputs, arenas: &Layer<Arena>) -> Layer<Trajectory> {
    let (seed, [obstacles, trials]) = (p.seed, SIMULATION);
    let keys = ["trajectory", obstacles, trials];
    match read(p, files, PATH) {
        Some(points) => p.each(&keys, (&points, arenas), |at| TakePath {
            choice: choice(at, PATH),
            step_s: at.real("trajectory.step_s"),
            steps: at.value("trajectory.steps").as_u64().map(|steps| steps as u32),
            most_steps: (MAX_POSITIONS / arenas.0.size()) as u32,
        }),
        None => p.each(&keys, arenas, |at| Explore {
            trial: Trial { seed, name: name(at) },
            exploration: exploration(at),
        }),
    }
}

/// `None` unless the key names a file.
fn read(p: &mut Planner, files: &Inputs, key: &str) -> Option<Layer<Points>> {
    p.settings
        .has(key)
        .then(|| p.each(&[], (), |_| ReadPoints { files: files[key][0].clone(), is_path: key == PATH }))
}

fn choice(at: &Point, key: &str) -> Choice {
    let [obstacles, trial] = SIMULATION.map(|key| at.whole(key));
    Choice { obstacles, trial, file: at.settings.text(key).unwrap_or_default().into() }
}

pub fn layout(at: &Point, obstacles: usize) -> Layout {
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
        motion: match at.choice("trajectory.model") {
            Motion::RandomWalk { .. } => Motion::RandomWalk { turn_deg: at.real("trajectory.turn_deg") },
            Motion::Billiards => Motion::Billiards,
        },
        obstacle_rule: at.choice("trajectory.obstacle_rule"),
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
    let model = match at.choice("raster.model") {
        FiringModel::Binary => FiringModel::Binary,
        FiringModel::FuzzyBinary { .. } => FiringModel::FuzzyBinary {
            probability: at.real("raster.fuzzy_probability"),
            reach: at.real("raster.fuzzy_reach"),
        },
        FiringModel::Poisson { .. } => FiringModel::Poisson { amplitude_cv: at.real("raster.amplitude_cv") },
    };
    PlaceCells { model, rate_hz: at.real("raster.rate_hz"), field_size_cm: at.real("raster.field_size_cm") }
}
