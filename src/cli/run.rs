//! `transience run`

use std::time::Instant;

use clap::ValueEnum;
use serde_json::json;
use transience_core::error::{Error, Result};
use transience_core::wording::count;
use transience_engine::plan::Wave;

use crate::cli::output::{aligned, print, say};
use crate::cli::project::Selection;
use crate::cli::{Program, console, slurm};
use crate::driver::{Driver, Finished, LeftOut, Shard, Tally, dropped};

/// Bring the results up to date
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  transience run
  transience run poisson --set raster.rate_hz=20 --set 'events.tau=[1000, 2000]'
  transience run --shard 3/16
  transience run --executor slurm --dry-run")]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// Print each stage's counts and seconds, the units dropped from recordings, and the recordings that failed, as JSON
    #[arg(long)]
    json: bool,
    /// Do share K of N, counted from 0, and write no results
    #[arg(long, value_name = "K/N", value_parser = parse_shard, conflicts_with = "executor")]
    shard: Option<(usize, usize)>,
    /// What shards do: 1 is barcodes and δ; 2 is distances, null trials and large tables
    #[arg(long, requires = "shard", default_value = "1", value_parser = parse_wave)]
    wave: Wave,
    /// Where to compute
    #[arg(long, value_enum, default_value = "local")]
    executor: Executor,
    #[command(flatten)]
    slurm: slurm::Args,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.filter(|(index, count)| index < count).ok_or("write K/N with K from 0 to N − 1, as in 0/16")
}

fn parse_wave(text: &str) -> Result<Wave, &'static str> {
    Wave::ALL.into_iter().find(|&wave| text.parse() == Ok(wave as u8)).ok_or("there are waves 1 and 2")
}

impl Args {
    pub fn run(self, driver: &Driver, program: &Program) -> Result<()> {
        crate::cli::heap::keep_freed(64 << 20);
        let started = Instant::now();
        if self.executor == Executor::Local && (self.slurm.dry_run || self.slurm.no_wait) {
            let error = Error::input("--dry-run and --no-wait go with --executor slurm");
            return Err(error.help("`transience status` says what a local run would do"));
        }
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, usize::from));
        threads
            .use_current_thread()
            .build_global()
            .map_err(|cause| Error::failure(cause).help("lower --jobs"))?;
        let pipeline = self.selection.load()?;
        if self.executor == Executor::Slurm && !self.slurm.run(driver, program, &pipeline, &self.selection)? {
            return Ok(());
        }

        console::stop_on_interrupt();
        let Finished { tallies, headlines, records, left_out } = match self.shard {
            Some((index, of)) => {
                let tallies = driver.run_shard(&pipeline, Shard { wave: self.wave, index, of })?;
                Finished { tallies, ..Finished::default() }
            }
            None => driver.run(&pipeline)?,
        };

        let [computed, cached] =
            [|t: &Tally| t.computed, |t: &Tally| t.cached].map(|of| tallies.iter().map(of).sum::<usize>());
        if computed > 0 {
            say!("{}", by_stage(&tallies));
        }
        say!(
            "Computed {} and reused {cached} in {:.1} s.",
            count(computed, "task"),
            started.elapsed().as_secs_f64()
        );
        if self.shard.is_none() {
            headlines.iter().for_each(|line| say!("  {line}"));
            say!("The tables are in {}.", pipeline.results.display());
        }
        left_out.iter().for_each(|LeftOut { error, .. }| say!("error: {error}"));
        if self.json {
            let row = |LeftOut { experiment, recording, error }: &LeftOut| json!({ "experiment": experiment, "recording": recording, "error": error.to_string() });
            let (dropped, failed) = (dropped(&pipeline, &records)?, Vec::from_iter(left_out.iter().map(row)));
            print(|out| {
                writeln!(out, "{}", json!({ "stages": tallies, "dropped": dropped, "failed": failed }))
            })?;
        }
        if left_out.is_empty() {
            return Ok(());
        }
        let names = Vec::from_iter(left_out.iter().map(|file| &*file.recording)).join(", ");
        let error = Error::input(format!("the tables lack {}: {names}", count(left_out.len(), "recording")));
        Err(error.help("mend or move what failed and run again, which reuses the rest"))
    }
}

/// The tallies summed over experiments, a line for each stage.
fn by_stage(tallies: &[Tally]) -> String {
    let mut rows = vec![["stage", "computed", "reused", "seconds"].map(String::from).to_vec()];
    for stage in tallies.iter().map(|tally| &*tally.stage) {
        let all = tallies.iter().filter(|tally| tally.stage == stage);
        let sum = |of: fn(&Tally) -> f64| all.clone().map(of).sum::<f64>();
        let (computed, cached) = (sum(|tally| tally.computed as f64), sum(|tally| tally.cached as f64));
        if computed + cached > 0.0 && rows.iter().all(|row| row[0] != stage) {
            let seconds = format!("{:.1}", sum(|tally| tally.seconds));
            rows.push(vec![stage.into(), computed.to_string(), cached.to_string(), seconds]);
        }
    }
    rows.sort_by_key(|row| row[0] == "tables");
    aligned(&rows, |column| column > 0)
}
