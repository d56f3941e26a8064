//! What forgetting does to memory.

mod error;

mod random;

mod raster;

mod results;

mod simd;
