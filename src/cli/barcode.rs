//! `transience barcode`

use std::path::PathBuf;

use rayon::prelude::*;

use crate::cli::output::print;
use crate::cli::recording;
use crate::config::topology::MAX_TAU;
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::raster::Raster;
use crate::report;
use crate::stats::shifts::{p_value, shifted};
use crate::topology::barcode::Bar;
use crate::topology::sweep::Sweep;

/// Print a recording's loops as CSV: tau,birth,death, in steps
///
/// Reads CSV, TSV, Parquet, NumPy, Phy and Kilosort folders, Neurosuite, NWB and MATLAB.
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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    shifts: Option<u32>,
    /// Also draw the barcodes, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: recording::Args,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.tau.sort_unstable();
        self.tau.dedup();
        let recording = self.reading.read(&self.path)?;
        let barcodes = self.barcodes(&recording.raster)?;
        let longest_in_copy = |shift: u32| {
            let copy = shifted(
                &recording.raster,
                &recording.kept,
                &mut Rng::named(self.reading.seed, "shift", &[shift.into()]),
            );
            let longest = |bars: &Vec<Bar>| bars.iter().map(|bar| bar.length()).max().unwrap_or(0);
            Ok(self.barcodes(&copy)?.iter().map(longest).collect())
        };
        let copies: Vec<Vec<u32>> =
            (0..self.shifts.unwrap_or(0)).into_par_iter().map(longest_in_copy).collect::<Result<_>>()?;

        if let Some(plot) = &self.plot {
            let pairs = barcodes.iter().map(|bars| bars.iter().map(|bar| (bar.birth, bar.death)).collect());
            let title = self.path.file_name().unwrap_or_default().to_string_lossy();
            report::plot_barcodes(
                plot,
                &title,
                recording.raster.steps(),
                &Vec::from_iter(self.tau.iter().copied().zip(pairs)),
            )?;
        }
        print(|out| {
            writeln!(out, "tau,birth,death{}", if copies.is_empty() { "" } else { ",p_value" })?;
            for (index, (tau, bars)) in self.tau.iter().zip(&barcodes).enumerate() {
                let longest: Vec<u32> = copies.iter().map(|copy| copy[index]).collect();
                for bar in bars {
                    write!(out, "{tau},{},{}", bar.birth, bar.death)?;
                    if copies.is_empty() {
                        writeln!(out)?
                    } else {
                        writeln!(out, ",{}", p_value(bar.length(), &longest))?
                    }
                }
            }
            Ok(())
        })
    }

    fn barcodes(&self, raster: &Raster) -> Result<Vec<Vec<Bar>>> {
        let groups = self.reading.groups(raster).map_err(|error| error.in_file(&self.path))?;
        let mut sweep = Sweep::new(&groups, self.reading.rule());
        let too_large = |fault| Error::input(fault).in_file(&self.path);
        self.tau.iter().map(|&tau| Ok(sweep.barcode(tau).map_err(too_large)?.bars)).collect()
    }
}
