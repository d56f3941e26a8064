//! What forgetting does to memory.

mod engine;
mod error;
mod random;
mod raster;
mod recordings;
mod relearning;
mod report;
mod results;
mod sim;
mod simd;
mod stats;
mod store;
#[cfg(test)]
mod testing;
mod text;
mod topology;

pub use topology::bottleneck::{InvalidBar, bottleneck};
pub use topology::zigzag::{Event, Interval, InvalidEvent, zigzag};
