//! `transience barcode`

use std::path::PathBuf;

use transience_core::error::Result;
use transience_engine::files::replace;
use transience_engine::watcher::Watcher;
use transience_topology::barcode::Barcode;

use crate::cli::output::{print, say};
use crate::cli::{events, recording};
use crate::config::topology::MAX_TAU;
use crate::driver::barcodes::{Barcodes, MAX_SHIFTS, Request, Tested};

/// Print a recording's loops as CSV: tau,birth,death, in steps
///
/// Reads CSV, TSV, Parquet, NumPy, NWB and MATLAB files, and what Phy, Kilosort, SpikeInterface,
/// pynapple, ALF, Neurosuite, CellExplorer and wave_clus save.
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  transience barcode spikes.csv --tau 500,2000 --plot barcode.png
  transience barcode counts.mat --variable Qrun --bin 0.01 --tau 2000
  transience barcode spikes.csv --tau 2000 --position position.csv --min-speed 5 --shifts 99"
)]
pub struct Args {
    /// The recording: a file or a folder
    path: PathBuf,
    /// The steps for which a group is remembered
    #[arg(long, required = true, value_delimiter = ',', value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_TAU)))]
    tau: Vec<u32>,
    /// Add a p_value column, from this many copies with each unit shifted in time
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_SHIFTS)))]
    shifts: Option<u32>,
    /// Also draw the barcodes, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    events: events::Args,
    #[command(flatten)]
    reading: recording::Args,
}

impl Args {
    pub fn run(self, watcher: &dyn Watcher) -> Result<()> {
        let request = Request::new(self.events.chosen(self.reading.seed), self.tau, self.shifts)?;
        let recording = self.reading.read(&self.path)?;
        let Barcodes { all, notes } =
            request.run(recording, watcher).map_err(|error| error.in_file(&self.path))?;
        notes.iter().for_each(|note| say!("note: {note}"));
        if let Some(plot) = &self.plot {
            let ends = |Tested { barcode, .. }: &Tested| {
                (barcode.tau, barcode.bars.iter().map(|bar| (bar.birth, bar.death)).collect())
            };
            let (title, steps) =
                (self.path.file_name().unwrap_or_default().to_string_lossy(), all[0].barcode.steps);
            let picture =
                transience_report::plot_barcodes(plot, &title, steps, &Vec::from_iter(all.iter().map(ends)))?;
            replace(plot, |out| out.write_all(&picture))?;
        }
        print(|out| {
            writeln!(out, "tau,birth,death{}", if self.shifts.is_some() { ",p_value" } else { "" })?;
            for Tested { barcode: Barcode { tau, bars, .. }, p_values } in &all {
                for (index, bar) in bars.iter().enumerate() {
                    match p_values.get(index) {
                        None => writeln!(out, "{tau},{},{}", bar.birth, bar.death)?,
                        Some(chance) => writeln!(out, "{tau},{},{},{chance}", bar.birth, bar.death)?,
                    }
                }
            }
            Ok(())
        })
    }
}
