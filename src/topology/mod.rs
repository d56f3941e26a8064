//! From a raster to its barcode, and the distance between barcodes.
//!
//! raster → `groups` → `cofiring` → `forgetting` → `history` → `loops` → `barcode` → `bottleneck`

pub mod activity;
pub mod barcode;
pub mod betti;
pub mod bottleneck;
pub mod cofiring;
pub mod column;
pub mod cycles;
pub mod diagram;
pub mod echelon;
pub mod forgetting;
pub mod graph;
pub mod groups;
pub mod history;
pub mod loops;
#[cfg(test)]
pub mod reference;
pub mod sweep;
pub mod zigzag;
