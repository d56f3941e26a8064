//! files → a recording → its raster. Equal spikes in another format share all that follows.

use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::engine::stage::{Inputs, Stage};
use crate::error::{Error, Result};
use crate::raster::Raster;
use crate::recordings::load::{load, roles};
use crate::recordings::options::{Options, Selection};
use crate::recordings::recording::Recording;
use crate::store::hash::Hash;

/// A recording's files, known to the key by their contents alone.
#[derive(Clone, Serialize)]
pub struct Files {
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    pub position: Option<PathBuf>,
    /// Each file's role and hash.
    pub contents: Vec<(String, String)>,
}

impl Files {
    pub fn hashed(
        path: PathBuf,
        position: Option<PathBuf>,
        hash: &dyn Fn(&Path) -> io::Result<Hash>,
    ) -> Result<Self> {
        let files = roles(&path)?.into_iter().chain(position.clone().map(|file| ("position".into(), file)));
        let contents = files.map(|(role, file)| match hash(&file) {
            Ok(hash) => Ok((role, hash.to_string())),
            Err(cause) => Err(Error::input(format!("cannot read {}: {cause}", file.display()))
                .help("check the path, which is relative to the pipeline's file")),
        });
        Ok(Self { contents: contents.collect::<Result<_>>()?, path, position })
    }
}

#[derive(Serialize)]
pub struct Read {
    pub files: Files,
    pub options: Options,
    pub selection: Selection,
    pub step_s: f64,
}

impl Stage for Read {
    const NAME: &str = "recording";
    const MODULE: &str = module_path!();
    const COST: u64 = 100_000;
    type Output = Recording;

    fn run(&self, _: &mut Inputs) -> Result<Self::Output> {
        let Files { path, position, contents } = &self.files;
        let recording = load(path, position.as_deref(), &self.options, &self.selection, self.step_s)?;
        // Or the new spikes would be filed under the old files' key.
        if Files::hashed(path.clone(), position.clone(), &Hash::of_file)?.contents != *contents {
            return Err(Error::failure("it changed during the run").in_file(path).help("run again"));
        }
        Ok(recording)
    }
}

#[derive(Serialize)]
pub struct Spikes;

impl Stage for Spikes {
    const NAME: &str = "raster";
    const MODULE: &str = module_path!();
    const COST: u64 = 2000;
    const CODE: &str = "recording";
    type Output = Raster;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        Ok(inputs.get::<Recording>(0)?.raster)
    }
}
