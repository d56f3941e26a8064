//! Recorded spikes: one reader for each format, then selection and steps.

mod assemble;
mod clock;
mod columns;
mod damage;
mod delimited;
mod element;
mod gather;
mod hdf5;
pub mod load;
mod matlab;
mod matrix;
mod neurosuite;
mod numpy;
mod nwb;
pub mod options;
mod parquet;
mod phy;
mod position;
pub mod recording;
mod select;
mod source;
mod spikes;
#[cfg(test)]
mod tests;
mod timeline;
mod track;
