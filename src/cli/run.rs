//! `transience run`

use std::sync::Arc;
use std::time::Instant;

use clap::ValueEnum;
use serde_json::json;

use crate::cli::interrupt::on_interrupt;
use crate::cli::output::{print, say};
use crate::cli::progress::Progress;
use crate::cli::project::{self, Selection};
use crate::cli::slurm;
use crate::cli::tally::{Tally, by_stage, tally};
use crate::config::pipeline::Pipeline;
use crate::engine::execute::Engine;
use crate::engine::plan::WAVES;
use crate::engine::state::State;
use crate::error::{Error, Result};
use crate::report;
use crate::results::publish::publish;
use crate::stages::planning::provenance::provenance;
use crate::stages::planning::study::Study;
use crate::stages::tables::part::is_table;
use crate::store::check::Rehash;
use crate::store::store::{Access, Store};
use crate::wording::count;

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
    /// Print each stage's counts and seconds as JSON
    #[arg(long)]
    json: bool,
    /// Do share K of N, counted from 0, and write no results
    #[arg(long, value_name = "K/N", value_parser = parse_shard, conflicts_with = "executor")]
    shard: Option<(usize, usize)>,
    /// What shards do: 1 is barcodes and δ; 2 is distances, null trials and large tables
    #[arg(long, requires = "shard", default_value = "1", value_parser = clap::value_parser!(u8).range(1..=WAVES as i64))]
    wave: u8,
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

impl Args {
    pub fn run(self) -> Result<()> {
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
        if self.executor == Executor::Slurm && !self.slurm.run(&pipeline, &self.selection)? {
            return Ok(());
        }

        let store = Arc::new(Store::open(&pipeline.store, Access::Write)?);
        let study = project::plan(&pipeline, &store)?;
        let kept = Arc::clone(&store);
        on_interrupt(move || match kept.flush() {
            Ok(()) => say!("\ninterrupted; finished work is kept, and the next run goes on from there"),
            Err(error) => say!("\ninterrupted; error: {error}"),
        });
        let tallies = match self.shard {
            Some((index, count)) => run_shard(&study, &store, self.wave.into(), index, count)?,
            None => {
                let outcome = run_all(&pipeline, &study, &store);
                store.save_ledger();
                outcome?
            }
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
            headlines(&pipeline);
        }
        if self.json { print(|out| writeln!(out, "{}", json!({ "stages": tallies }))) } else { Ok(()) }
    }
}

/// A shard does not rehash what other shards wrote, beyond what it reads: there may be thousands.
fn run_shard<'a>(
    study: &Study<'a>,
    store: &Store,
    wave: usize,
    index: usize,
    count: usize,
) -> Result<Vec<Tally<'a>>> {
    let (plan, mut state) = (&study.plan, State::new(&study.plan));
    let tasks = plan.closure(plan.shards(wave, count).into_iter().nth(index).unwrap_or_default());
    let engine = Engine { plan, store, watcher: &Progress::new() };
    engine.execute(&tasks, &mut state).map_err(|failure| study.locate(failure.task, failure.error))?;
    let mut considered = vec![false; plan.len()];
    tasks.iter().for_each(|task| considered[task.index()] = true);
    Ok(tally(study, &state, Some(&considered)))
}

fn run_all<'a>(pipeline: &Pipeline, study: &Study<'a>, store: &Store) -> Result<Vec<Tally<'a>>> {
    let (plan, mut state) = (&study.plan, State::new(&study.plan));
    let engine = Engine { plan, store, watcher: &Progress::new() };
    // The second round is for a table that turns out to be damaged only as it is copied.
    for rehash in [Rehash::Touched, Rehash::All] {
        engine.mend(rehash)?;
        engine
            .execute(&plan.tasks(), &mut state)
            .map_err(|failure| study.locate(failure.task, failure.error))?;
        let mut published = true;
        for planned in &study.experiments {
            let wanted = provenance(plan, planned, pipeline.seed, &state).expect("every task is done");
            published &= publish(&pipeline.results.join(&planned.experiment.name), &wanted, store, is_table)?;
        }
        if published {
            return Ok(tally(study, &state, None));
        }
    }
    Err(Error::failure("tables keep going missing from the store")
        .help("run `transience verify`, and check the disk"))
}

fn headlines(pipeline: &Pipeline) {
    for experiment in &pipeline.experiments {
        // Another run may be replacing the tables; ours are done all the same.
        for line in report::headlines(&pipeline.results, &experiment.name).unwrap_or_default() {
            say!("  {}: {line}", experiment.name);
        }
    }
    say!("The tables are in {}.", pipeline.results.display());
}
