//! The tables of a topology experiment.

use crate::engine::stage::Inputs;
use crate::error::Result;
use crate::raster::Raster;
use crate::sim::arena::{Arena, Obstacle};
use crate::sim::point::Point;
use crate::sim::trajectory::Trajectory;
use crate::stages::tables::rows::Rows;
use crate::stages::tables::table::{Column, Table, real, text, whole};
use crate::stats::linkage::Merge;
use crate::stats::matrix::Distances;
use crate::topology::barcode::{Barcode, Betti};

const OBSTACLES: Column = whole("obstacles", "");
const TRIAL: Column = whole("trial", "");
const X: Column = real("x_cm", "cm");
const Y: Column = real("y_cm", "cm");
pub const TAU: Column = whole("tau", "steps");
pub const CELL: Column = whole("cell", "");
pub const STEP: Column = whole("step", "steps");
pub const COUNT: Column = real("count", "spikes");
pub const BIRTH: Column = whole("birth", "steps");
pub const DEATH: Column = whole("death", "steps");
pub const DISTANCE: Column = real("distance", "steps");

pub const ERRORS: Table = Table {
    name: "errors",
    columns: &[TAU, real("error", "share")],
    fill: |inputs, index, rows| inputs.get::<f64>(index).map(|error| rows.reals("error", [error])),
};

pub const TABLES: &[Table] = &[
    Table {
        name: "obstacles",
        columns: &[
            OBSTACLES,
            whole("holes", "loops"),
            whole("index", ""),
            text("shape"),
            X,
            Y,
            real("width_cm", "cm"),
            real("height_cm", "cm"),
        ],
        fill: obstacles,
    },
    Table {
        name: "fields",
        columns: &[OBSTACLES, TRIAL, CELL, X, Y],
        fill: |inputs, index, rows| {
            inputs.get(index).map(|arena: Arena| points(rows, "cell", &arena.centres))
        },
    },
    Table {
        name: "trajectories",
        columns: &[OBSTACLES, TRIAL, STEP, X, Y],
        fill: |inputs, index, rows| {
            inputs.get(index).map(|path: Trajectory| points(rows, "step", &path.positions))
        },
    },
    Table { name: "spikes", columns: &[OBSTACLES, TRIAL, CELL, STEP, COUNT], fill: spikes },
    Table { name: "barcodes", columns: &[OBSTACLES, TRIAL, TAU, BIRTH, DEATH], fill: bars },
    Table {
        name: "long_bars",
        columns: &[OBSTACLES, TRIAL, TAU, whole("count", "bars")],
        fill: |inputs, index, rows| {
            rows.items("", 0..rows.within.len());
            inputs.get(index).map(|counts: Vec<u32>| rows.wholes("count", counts))
        },
    },
    Table {
        name: "learning_times",
        columns: &[OBSTACLES, TRIAL, TAU, STEP],
        fill: |inputs, index, rows| {
            rows.items("", 0..rows.within.len());
            inputs.get(index).map(|steps: Vec<Option<u32>>| rows.some_wholes("step", steps))
        },
    },
    Table {
        name: "distances",
        columns: &[
            TAU,
            whole("obstacles_a", ""),
            whole("trial_a", ""),
            whole("obstacles_b", ""),
            whole("trial_b", ""),
            DISTANCE,
        ],
        fill: distances,
    },
    ERRORS,
    Table {
        name: "significance",
        columns: &[TAU, real("silhouette", ""), real("p_value", "")],
        fill: |inputs, index, rows| {
            let (_, silhouette, p_value): (Vec<Merge>, f64, f64) = inputs.get(index)?;
            rows.reals("silhouette", [silhouette]);
            rows.reals("p_value", [p_value]);
            Ok(())
        },
    },
    Table {
        name: "linkages",
        columns: &[
            TAU,
            whole("merge", ""),
            whole("cluster_a", ""),
            whole("cluster_b", ""),
            real("height", "steps"),
            whole("size", "barcodes"),
        ],
        fill: linkage,
    },
    Table {
        name: "betti",
        columns: &[OBSTACLES, TRIAL, TAU, STEP, whole("betti_0", "components"), whole("betti_1", "loops")],
        fill: |inputs, index, rows| {
            let changes: Vec<Betti> = inputs.get(index)?;
            rows.wholes("step", changes.iter().map(|betti| betti.step));
            rows.wholes("betti_0", changes.iter().map(|betti| betti.components));
            rows.wholes("betti_1", changes.iter().map(|betti| betti.loops));
            Ok(())
        },
    },
    Table {
        name: "snapshots",
        columns: &[
            OBSTACLES,
            TRIAL,
            TAU,
            STEP,
            whole("cell_a", ""),
            whole("cell_b", ""),
            whole("cell_c", ""),
        ],
        fill: snapshots,
    },
];

fn obstacles(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let layout = inputs.get::<Arena>(index)?.layout;
    let (all, holes) = (&layout.obstacles, layout.holes());
    let shape =
        |obstacle: &Obstacle| if matches!(obstacle, Obstacle::Disc { .. }) { "disc" } else { "rectangle" };
    points(rows, "index", &Vec::from_iter(all.iter().map(Obstacle::centre)));
    rows.wholes("holes", all.iter().map(|_| holes));
    rows.texts("shape", all.iter().map(shape));
    rows.reals("width_cm", all.iter().map(|obstacle| 2.0 * obstacle.half_size().x));
    rows.reals("height_cm", all.iter().map(|obstacle| 2.0 * obstacle.half_size().y));
    Ok(())
}

fn points(rows: &mut Rows, numbered: &str, points: &[Point]) {
    rows.wholes(numbered, 0..points.len() as u32);
    rows.reals("x_cm", points.iter().map(|point| point.x));
    rows.reals("y_cm", points.iter().map(|point| point.y));
}

pub fn spikes(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let raster: Raster = inputs.get(index)?;
    rows.wholes("cell", raster.entries().map(|(_, firing)| firing.cell));
    rows.wholes("step", raster.entries().map(|(step, _)| step));
    rows.reals(
        "count",
        raster.entries().map(|(_, firing)| f64::from(firing.count) * raster.spikes_per_count()),
    );
    Ok(())
}

pub fn bars(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let bars = inputs.get::<Barcode>(index)?.bars;
    rows.wholes("birth", bars.iter().map(|bar| bar.birth));
    rows.wholes("death", bars.iter().map(|bar| bar.death));
    Ok(())
}

pub fn distances(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let pairs: Vec<_> = inputs.get::<Distances>(index)?.pairs().collect();
    rows.items("_a", pairs.iter().map(|pair| pair.0));
    rows.items("_b", pairs.iter().map(|pair| pair.1));
    rows.reals("distance", pairs.iter().map(|pair| f64::from(pair.2) / 2.0));
    Ok(())
}

fn linkage(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let (merges, ..): (Vec<Merge>, f64, f64) = inputs.get(index)?;
    rows.wholes("merge", 0..merges.len() as u32);
    rows.wholes("cluster_a", merges.iter().map(|merge| merge.clusters[0]));
    rows.wholes("cluster_b", merges.iter().map(|merge| merge.clusters[1]));
    rows.reals("height", merges.iter().map(|merge| f64::from(merge.height) / 2.0));
    rows.wholes("size", merges.iter().map(|merge| merge.size));
    Ok(())
}

fn snapshots(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    for (step, simplices) in inputs.get::<Vec<(u32, Vec<Vec<u32>>)>>(index)? {
        rows.wholes("step", simplices.iter().map(|_| step));
        for (corner, column) in ["cell_a", "cell_b", "cell_c"].into_iter().enumerate() {
            rows.some_wholes(column, simplices.iter().map(|cells| cells.get(corner).copied()));
        }
    }
    Ok(())
}
