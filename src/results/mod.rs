//! The results folder: one subfolder of tables for each experiment.

pub mod provenance;
pub mod publish;
