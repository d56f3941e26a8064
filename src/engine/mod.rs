//! Plans tasks, names them by what they depend on, and runs those that the store lacks.

pub mod code;
pub mod execute;
pub mod plan;
pub mod stage;
pub mod state;
