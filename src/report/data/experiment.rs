//! An experiment's folder of results, as its provenance describes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::value::Value;
use crate::error::{Error, Result};
use crate::results::provenance::{self, Provenance};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Topology,
    Relearning,
    Recording,
}

pub struct Experiment {
    pub name: String,
    pub kind: Kind,
    pub seed: u64,
    /// Every key in force, with its values.
    pub parameters: BTreeMap<String, Vec<Value>>,
    /// The column of each key that has several values, other than τ and the arenas.
    pub swept: BTreeMap<String, String>,
    tables: BTreeMap<String, Vec<PathBuf>>,
}

impl Experiment {
    pub fn open(results: &Path, name: &str) -> Result<Self> {
        let folder = results.join(name);
        let Some(record) = Provenance::read(&folder)? else {
            let missing = Error::input(format!("the experiment `{name}` has no results yet"));
            return Err(missing.in_file(&folder).help("`transience run` computes them"));
        };
        let kind = match (record.format, record.kind.as_str()) {
            (provenance::FORMAT, "topology") => Kind::Topology,
            (provenance::FORMAT, "relearning") => Kind::Relearning,
            (provenance::FORMAT, "recording") => Kind::Recording,
            _ => {
                let foreign = Error::failure("these results are from another version of transience");
                return Err(foreign.in_file(&folder).help("`transience run` writes them again"));
            }
        };
        let parameters = record.parameters.into_iter();
        let tables = record.tables.into_iter();
        Ok(Self {
            name: name.into(),
            kind,
            seed: record.seed,
            parameters: parameters.map(|(key, all)| (key, all.iter().map(Value::from).collect())).collect(),
            swept: record.swept,
            tables: tables
                .map(|(table, files)| (table, files.iter().map(|file| folder.join(&file.path)).collect()))
                .collect(),
        })
    }

    /// The parts of a table; none if the experiment has no such table.
    pub fn files(&self, table: &str) -> &[PathBuf] {
        self.tables.get(table).map_or(&[], Vec::as_slice)
    }
}
