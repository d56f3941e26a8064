//! A linear network learns two sets of associations, forgets, and relearns the second.

pub mod associations;
pub mod delta_rule;
pub mod forgetting;
pub mod formulas;
pub mod free_lunch;
pub mod learning;
pub mod lq;
pub mod matrix;
pub mod summary;
pub mod weights;
