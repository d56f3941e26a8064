//! What a set of barcodes says: how well they classify, how they cluster, and what chance gives.

pub mod classification;
pub mod linkage;
pub mod matrix;
pub mod null;
pub mod shifts;
