//! From experiments to the graph of tasks. Nothing here is in any key: it only chooses parameters.

mod layer;
mod memory;
pub mod pick;
mod planner;
pub mod provenance;
mod recording;
mod relearning;
pub mod study;
mod topology;
