//! The result tables: their columns, and how artifacts become rows.

mod chunk;
pub mod grid;
pub mod part;
pub mod recording;
pub mod relearning;
mod rows;
pub mod table;
pub mod topology;
