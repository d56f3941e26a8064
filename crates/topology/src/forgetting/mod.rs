//! Ways to forget. Each turns the spells in which simplices fire into those in which they are held.

pub mod capacity;
pub mod clique;
pub mod exponential;
pub mod own;
pub mod rules;
pub mod tetrahedra;
mod window;
