//! What a set of barcodes says: how well they classify, how they cluster, and what chance gives.
//!
//! It is internal to `transience`, and has no stable interface.

transience_fingerprint::built!();

mod classification;
pub mod linkage;
mod null;
mod order_statistics;
pub mod significance;
pub mod stages;
pub mod tables;
