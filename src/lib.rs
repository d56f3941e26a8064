//! What forgetting does to memory.

mod error;

mod random;

mod raster;

mod relearning;

mod results;

mod sim;

mod simd;
