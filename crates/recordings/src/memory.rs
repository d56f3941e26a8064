//! Spikes and positions that a caller already holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use transience_core::error::{Error, Result};

use crate::axis::TimeAxis;
use crate::gather::natural;
use crate::matrix::Counts;
use crate::options::{Options, TimeUnit};
use crate::spikes::{Clock, Spikes, Train, check_size};

/// Where a recording's spikes are.
pub enum Input {
    /// A file or a folder.
    Path(PathBuf),
    Units(Units),
    Matrix(Matrix),
}

/// Where its positions are.
pub enum Positions {
    Path(PathBuf),
    /// Times in seconds, x and y.
    Samples(Vec<(f64, f64, f64)>),
}

pub struct Units {
    /// Each one's id, label and times.
    pub trains: Vec<(String, String, Vec<f64>)>,
    /// When all were observed, from and to.
    pub observed: Option<Vec<(f64, f64)>>,
    /// Whether the times are known to be seconds.
    pub in_seconds: bool,
}

pub struct Matrix {
    pub shape: [u64; 2],
    /// The row, column and value of each entry that is not 0.
    pub entries: Vec<[f64; 3]>,
    /// The time of each row and the id of each column, if they are known.
    pub axes: Option<(Vec<f64>, Vec<String>)>,
    /// The label of each id that has one.
    pub labels: BTreeMap<String, String>,
}

impl Input {
    /// What errors call it.
    pub fn name(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            _ => Path::new("spikes"),
        }
    }
}

impl Units {
    /// In the order that a table of spikes gives them, so that both have the same results.
    pub(crate) fn spikes(self) -> Result<Spikes> {
        check_size(
            self.trains.len(),
            self.trains.len().saturating_mul(self.observed.as_ref().map_or(0, Vec::len)),
        )?;
        let train = |(id, label, times): (String, _, _)| Train {
            label,
            observed: self.observed.clone(),
            ..Train::new(id, times)
        };
        let mut trains = Vec::from_iter(self.trains.into_iter().map(train));
        trains.sort_by_cached_key(|train| (natural(&train.id), train.id.clone()));
        let clock = if self.in_seconds { Clock::Unit(TimeUnit::Seconds) } else { Clock::Unstated };
        Ok(Spikes::new("spike times", clock, trains))
    }
}

impl Matrix {
    pub(crate) fn spikes(self, options: &Options) -> Result<Spikes> {
        let [rows, columns] = self.shape;
        let axes = self.axes.filter(|(times, ids)| [times.len() as u64, ids.len() as u64] == self.shape);
        let mut counts = match axes.map(|(times, ids)| (TimeAxis::new(&times), ids)) {
            None => Counts::new(rows, columns, 0, options)?,
            Some((axis, ids)) => {
                check_size(ids.len(), 0)?;
                Counts::timed(
                    ids,
                    axis?.ok_or_else(|| {
                        Error::input("it has fewer than two rows").help("give a row for each bin")
                    })?,
                )
            }
        };
        let is_inside = |entry: &&[f64; 3]| (entry[0] as u64) < rows && (entry[1] as u64) < columns;
        for &[row, column, value] in self.entries.iter().filter(is_inside) {
            counts.set(row as u64, column as u64, value)?;
        }
        let mut spikes = counts.finish("counts")?;
        spikes
            .trains
            .iter_mut()
            .for_each(|train| train.label = self.labels.get(&train.id).cloned().unwrap_or_default());
        Ok(spikes)
    }
}
