//! What forgetting does to memory.

mod error;

mod raster;

mod results;

mod simd;
