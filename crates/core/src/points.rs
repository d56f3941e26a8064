//! A user's own field centres or path, as read from a file.

use bincode::{Decode, Encode};

#[derive(Debug, PartialEq, Encode, Decode)]
pub struct Points {
    /// No two have the same arena and trial.
    pub series: Vec<Series>,
    /// What a point's `row` counts: "line" or "row".
    pub counted_in: String,
    /// Whether the header names the unit of length.
    pub has_unit: bool,
}

/// The points of one simulation. Where the file does not say which, they serve for all.
#[derive(Debug, PartialEq, Encode, Decode)]
pub struct Series {
    pub obstacles: Option<u32>,
    pub trial: Option<u32>,
    /// At least one, in the order of their cells, steps or times.
    pub points: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub struct Sample {
    /// From 1.
    pub row: u32,
    /// Every point has one, or none does.
    pub time_s: Option<f64>,
    pub x_cm: f64,
    pub y_cm: f64,
}

crate::artifacts!(Points);
