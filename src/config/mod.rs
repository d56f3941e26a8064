//! From `pipeline.toml` to checked experiments.

pub mod experiment;
pub mod key;
pub mod overrides;
pub mod pipeline;
pub mod recording;
pub mod relearning;
pub mod settings;
pub mod source;
pub mod topology;
pub mod values;
