//! Free-lunch learning (Stone and Jupp 2008): a linear network learns two sets of associations, forgets, and relearns
//! the second.
//!
//! It is internal to `transience`, and has no stable interface.

transience_fingerprint::built!();

pub mod associations;
pub mod delta_rule;
pub mod forgetting;
pub mod formulas;
pub mod free_lunch;
mod lanes;
pub mod learning;
pub mod lq;
pub mod matrix;
pub mod stages;
pub mod summary;
mod tables;
pub mod weights;
