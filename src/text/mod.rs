//! Text files as people really save them.

pub mod decode;
pub mod diagram;
pub mod events;
pub mod number;
pub mod rows;
pub mod table;
