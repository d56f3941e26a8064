//! What the crates of `transience` share. Every stage's key covers this crate, so an edit here
//! reruns them all.
//!
//! It is internal to `transience`, and has no stable interface.

transience_fingerprint::built!();

mod chacha;
pub mod error;
pub mod function;
pub mod halt;
pub mod hash;
pub mod likeness;
pub mod numbers;
pub mod points;
pub mod random;
pub mod raster;
pub mod recording;
pub mod simd;
pub mod stage;
pub mod table;
#[cfg(feature = "testing")]
pub mod testing;
pub mod wording;
