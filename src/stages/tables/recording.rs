//! The tables of a recording experiment.

use crate::engine::stage::Inputs;
use crate::error::Result;
use crate::recordings::recording::Recording;
use crate::stages::tables::rows::Rows;
use crate::stages::tables::table::{Column, Table, real, text, whole};
use crate::stages::tables::topology::{self, BIRTH, CELL, COUNT, DEATH, DISTANCE, ERRORS, STEP, TAU};
use crate::topology::barcode::Bar;

const RECORDING: Column = text("recording");
const SPIKES: Column = whole("spikes", "");
const RANK: Column = whole("rank", "");
const X: Column = real("x", "as in the position file");
const Y: Column = real("y", "as in the position file");

pub const TABLES: &[Table] = &[
    Table {
        name: "recordings",
        columns: &[
            RECORDING,
            text("label"),
            whole("units", ""),
            SPIKES,
            whole("steps", ""),
            real("start_s", "s"),
            text("format"),
            text("notes"),
        ],
        fill: recording,
    },
    Table {
        name: "units",
        columns: &[RECORDING, CELL, text("unit"), text("label"), SPIKES, real("rate_hz", "Hz"), X, Y],
        fill: units,
    },
    Table {
        name: "positions",
        columns: &[RECORDING, STEP, X, Y],
        fill: |inputs, index, rows| {
            let positions = inputs.get::<Recording>(index)?.positions;
            rows.wholes("step", positions.iter().map(|position| position.0));
            rows.reals("x", positions.iter().map(|position| position.1));
            rows.reals("y", positions.iter().map(|position| position.2));
            Ok(())
        },
    },
    Table { name: "spikes", columns: &[RECORDING, CELL, STEP, COUNT], fill: topology::spikes },
    Table { name: "barcodes", columns: &[RECORDING, TAU, BIRTH, DEATH], fill: topology::bars },
    Table { name: "loops", columns: &[RECORDING, TAU, RANK, BIRTH, DEATH, real("p_value", "")], fill: loops },
    Table {
        name: "cycles",
        columns: &[RECORDING, TAU, RANK, STEP, text("unit_a"), text("unit_b")],
        fill: cycles,
    },
    Table {
        name: "controls",
        columns: &[RECORDING, TAU, whole("shift", ""), whole("bars", ""), whole("longest", "steps")],
        fill: |inputs, index, rows| {
            let (bars, longest): (u32, u32) = inputs.get(index)?;
            rows.wholes("bars", [bars]);
            rows.wholes("longest", [longest]);
            Ok(())
        },
    },
    Table {
        name: "distances",
        columns: &[TAU, text("recording_a"), text("recording_b"), DISTANCE],
        fill: topology::distances,
    },
    ERRORS,
];

/// The items within are the files' labels, and the files are the last axis of the inputs.
fn recording(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let recording: Recording = inputs.get(index)?;
    rows.items("", std::iter::once(index % rows.within.len()));
    rows.wholes("units", [recording.raster.cells()]);
    rows.wholes("spikes", [recording.raster.totals().iter().sum::<u64>() as i64]);
    rows.wholes("steps", [recording.raster.steps()]);
    rows.reals("start_s", [recording.start_s]);
    rows.texts("format", [&recording.format]);
    rows.texts("notes", [recording.notes.join("; ")]);
    Ok(())
}

fn units(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let units = inputs.get::<Recording>(index)?.units;
    rows.wholes("cell", 0..units.len() as u32);
    rows.texts("unit", units.iter().map(|unit| &unit.id));
    rows.texts("label", units.iter().map(|unit| &unit.label));
    rows.wholes("spikes", units.iter().map(|unit| unit.spikes as i64));
    rows.reals("rate_hz", units.iter().map(|unit| unit.rate_hz));
    rows.reals("x", units.iter().map(|unit| unit.place.map(|place| place.0)));
    rows.reals("y", units.iter().map(|unit| unit.place.map(|place| place.1)));
    Ok(())
}

fn loops(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let loops: Vec<(Bar, Option<f64>)> = inputs.get(index)?;
    rows.wholes("rank", 0..loops.len() as u32);
    rows.wholes("birth", loops.iter().map(|(bar, _)| bar.birth));
    rows.wholes("death", loops.iter().map(|(bar, _)| bar.death));
    rows.reals("p_value", loops.iter().map(|&(_, chance)| chance));
    Ok(())
}

fn cycles(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    for (rank, (step, edges)) in (0..).zip(inputs.get::<Vec<(u32, Vec<[String; 2]>)>>(index)?) {
        rows.wholes("rank", edges.iter().map(|_| rank));
        rows.wholes("step", edges.iter().map(|_| step));
        rows.texts("unit_a", edges.iter().map(|edge| &edge[0]));
        rows.texts("unit_b", edges.iter().map(|edge| &edge[1]));
    }
    Ok(())
}
