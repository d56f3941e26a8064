//! From `-c FILE` to a pipeline, its plan and its store.

use std::cell::RefCell;
use std::path::PathBuf;

use crate::cli::output::say;
use crate::cli::reasons::changes;
use crate::config::pipeline::Pipeline;
use crate::error::{Error, Result};
use crate::results::provenance::Provenance;
use crate::stages::planning::study::Study;
use crate::store::ledger::Ledger;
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
    Study::plan(pipeline, &pipeline.experiments, &|path| store.ledger().hash(path))
}

/// The experiments that have results, with a warning for any whose results the file has outrun.
pub fn published(pipeline: &Pipeline) -> Result<Vec<(String, Provenance)>> {
    let mut found = Vec::new();
    let ledger = RefCell::new(Ledger::read(&Ledger::path(&pipeline.store)).unwrap_or_default());
    for experiment in &pipeline.experiments {
        let name = &experiment.name;
        let Some(last) = Provenance::read(&pipeline.results.join(name))? else {
            say!("note: {name} has no results yet");
            continue;
        };
        // Each on its own, since results can be read where some recording is not at hand.
        let study =
            Study::plan(pipeline, std::slice::from_ref(experiment), &|path| ledger.borrow_mut().hash(path));
        match study.map(|study| changes(&last, &study.experiments[0], pipeline.seed).join("; ")) {
            Ok(reasons) if reasons.is_empty() => {}
            Ok(reasons) => say!(
                "warning: the results of {name} are not those of the present file ({reasons}); run again"
            ),
            Err(error) => say!("warning: cannot tell whether the results of {name} are up to date: {error}"),
        }
        found.push((name.clone(), last));
    }
    if found.is_empty() {
        return Err(Error::input("there are no results")
            .in_file(&pipeline.results)
            .help("`transience run` makes them"));
    }
    Ok(found)
}
