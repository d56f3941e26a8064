//! Zigzag persistence over Z/2, and the exact bottleneck distance.
//!
//! ```
//! use transience_topology::{Event::*, bottleneck, zigzag};
//!
//! // Two components join at event 2, and part again at event 3.
//! let bars = zigzag([Insert(vec![0]), Insert(vec![1]), Insert(vec![0, 1]), Delete(vec![0, 1])])?;
//! assert_eq!((bars[1].birth, bars[1].death), (1, Some(2)));
//! assert_eq!(bottleneck(&[(0.0, 4.0)], &[(1.0, 4.0)])?, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What these pages show is stable. The hidden modules serve the `transience` pipeline, and are not:
//!
//! raster → `groups` → `cofiring` → `forgetting` → `history` → `loops` → `barcode` → `bottleneck`

#![warn(missing_docs)]

transience_fingerprint::built!();

#[doc(hidden)]
pub mod activity;
#[doc(hidden)]
pub mod barcode;
mod betti;
mod bit_tree;
#[doc(hidden)]
pub mod bottleneck;
mod closures;
mod cofiring;
mod cycles;
#[doc(hidden)]
pub mod diagram;
#[doc(hidden)]
pub mod distances;
mod echelon;
#[doc(hidden)]
pub mod excess;
#[doc(hidden)]
pub mod forgetting;
mod graph;
#[doc(hidden)]
pub mod groups;
#[doc(hidden)]
pub mod history;
#[doc(hidden)]
pub mod limits;
mod loops;
mod prefetch;
#[cfg(test)]
mod reference;
#[doc(hidden)]
pub mod rips;
#[doc(hidden)]
pub mod shifts;
mod short_cycle;
#[doc(hidden)]
pub mod stages;
#[doc(hidden)]
pub mod sweep;
mod tables;
#[doc(hidden)]
pub mod zigzag;

#[doc(inline)]
pub use bottleneck::{InvalidBar, bottleneck};
#[doc(inline)]
pub use zigzag::{Event, Interval, InvalidEvent, zigzag, zigzag_in_dimensions};
