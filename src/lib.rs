//! Zigzag persistence and the exact bottleneck distance, from the `transience` pipeline for
//! studying what forgetting does to memory.
//!
//! ```
//! use transience::{Event::*, bottleneck, zigzag};
//!
//! // Two components join at event 2, and part again at event 3.
//! let bars = zigzag([Insert(vec![0]), Insert(vec![1]), Insert(vec![0, 1]), Delete(vec![0, 1])])?;
//! let ends = |bar: &transience::Interval| (bar.birth as f64, bar.death.map_or(f64::INFINITY, |at| at as f64));
//! let barcode: Vec<_> = bars.iter().map(ends).collect();
//!
//! assert_eq!(barcode, [(0.0, f64::INFINITY), (1.0, 2.0), (3.0, f64::INFINITY)]);
//! assert_eq!(bottleneck(&barcode, &[(0.0, f64::INFINITY), (5.0, f64::INFINITY)])?, 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The pipeline itself is the `transience` command, which the README describes.

mod cli;
mod config;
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
mod stages;
mod stats;
mod store;
#[cfg(test)]
mod testing;
mod text;
mod topology;
mod wording;

pub use cli::main;
pub use topology::bottleneck::{InvalidBar, bottleneck};
pub use topology::zigzag::{Event, Interval, InvalidEvent, zigzag};
