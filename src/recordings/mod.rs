//! Recorded spikes: one reader for each format, then selection and steps.

mod assemble;
mod clock;
mod columns;
mod delimited;
mod gather;
pub mod load;
mod matrix;
pub mod options;
mod position;
pub mod recording;
mod select;
mod spikes;
mod timeline;
mod track;
