//! From `-c FILE` to a pipeline, its plan and its store.

use std::path::PathBuf;

use crate::cli::output::say;
use crate::cli::reasons::outdated;
use crate::config::pipeline::Pipeline;
use crate::error::{Error, Result};
use crate::results::provenance::Provenance;
use crate::stages::planning::study::Study;
use crate::store::store::Store;

#[derive(clap::Args)]
pub struct File {
    /// The pipeline's file
    #[arg(short, long, value_name = "FILE", default_value = "pipeline.toml")]
    pub config: PathBuf,
}

#[derive(clap::Args)]
pub struct Selection {
    /// The experiments to consider [default: all]
    #[arg(value_name = "EXPERIMENT")]
    pub experiments: Vec<String>,
    #[command(flatten)]
    pub file: File,
    /// Override a key: events.threshold=3 wherever it applies, or NAME.events.threshold=3
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl File {
    pub fn load(&self) -> Result<Pipeline> {
        Pipeline::load(&self.config, &[])
    }
}

impl Selection {
    pub fn load(&self) -> Result<Pipeline> {
        let mut pipeline = Pipeline::load(&self.file.config, &self.set)?;
        pipeline.select(&self.experiments)?;
        Ok(pipeline)
    }
}

pub fn plan<'a>(pipeline: &'a Pipeline, store: &Store) -> Result<Study<'a>> {
    Study::plan(pipeline, &|path| store.ledger().hash(path))
}

/// The experiments that have results, with a warning for any whose results the file has outrun.
pub fn published(pipeline: &Pipeline) -> Result<Vec<(String, Provenance)>> {
    // Results can be read where the recordings are not at hand, so this may fail.
    let outdated = outdated(pipeline).unwrap_or_default();
    let mut found = Vec::new();
    for experiment in &pipeline.experiments {
        let name = &experiment.name;
        match Provenance::read(&pipeline.results.join(name))? {
            Some(provenance) => found.push((name.clone(), provenance)),
            None => say!("note: {name} has no results yet"),
        }
    }
    for (name, reasons) in outdated {
        say!(
            "warning: the results of {name} are not those of the present file ({reasons}); `transience run` updates them"
        );
    }
    if found.is_empty() {
        return Err(Error::input("there are no results")
            .in_file(&pipeline.results)
            .help("`transience run` makes them"));
    }
    Ok(found)
}
