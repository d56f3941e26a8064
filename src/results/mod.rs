//! The results folder: one subfolder of tables for each experiment.

mod foreign;
pub mod provenance;
pub mod publish;
