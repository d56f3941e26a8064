//! One thin file for each stage: its parameters, and a call into the science.
//!
//! A stage's key covers every file that it imports. So a stage imports the types of its inputs, and
//! never the stages that make them: only `planning` knows how they connect.

mod arena;
mod barcode;
mod betti;
mod classification;
mod control;
mod cycles;
mod delta;
mod delta_summary;
mod distances;
mod events;
mod learning_times;
mod long_bars;
mod loops;
mod null;
pub mod planning;
mod raster;
mod recording;
mod seeds;
mod significance;
mod snapshots;
pub mod tables;
mod trajectory;
mod two_weights;
mod weights;
