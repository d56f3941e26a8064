//! `transience gc`

use std::path::PathBuf;

use crate::cli::output::{print, say};
use crate::cli::project::{self, File};
use crate::config::pipeline::Pipeline;
use crate::engine::state::State;
use crate::error::Result;
use crate::store::check::{Rehash, check, mend};
use crate::store::collect::Garbage;
use crate::store::store::{Access, Store};
use crate::wording::count;

/// Remove from the store what the pipeline no longer needs
///
/// It waits for running jobs, and removes only files that transience wrote.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  transience gc --dry-run\n  transience gc --keep data/further.toml")]
pub struct Args {
    #[command(flatten)]
    file: File,
    /// Only say what would go
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Also keep what this pipeline file needs
    #[arg(long, value_name = "FILE")]
    keep: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let files = std::iter::once(&self.file.config).chain(&self.keep);
        let pipelines: Vec<Pipeline> = files.map(|file| Pipeline::load(file, &[])).collect::<Result<_>>()?;
        let removing = !self.dry_run && pipelines[0].store.exists();
        let store = Store::open(&pipelines[0].store, if removing { Access::Alone } else { Access::Read })?;
        let mut needed = foldhash::HashSet::default();
        for pipeline in &pipelines {
            let plan = project::plan(pipeline, &store)?.plan;
            let (mut state, tasks) = (State::new(&plan), plan.tasks());
            state.resolve(&plan, &store, &tasks);
            needed
                .extend(tasks.into_iter().filter_map(|task| state.of(task).content.and(state.of(task).key)));
        }
        // Only now: what follows a damaged artifact is still needed, and its record says so.
        if removing {
            let found = check(&store, Rehash::Touched)?;
            found.iter().for_each(|damage| say!("warning: {damage}; the next run computes what was lost"));
            mend(&store, &found)?;
        }
        let (kept, garbage) = (needed.len(), Garbage::find(&store, needed)?);
        let what = format!("{} ({:.1} MB)", count(garbage.tasks, "task"), garbage.bytes as f64 / 1e6);
        if self.dry_run {
            return print(|out| writeln!(out, "Would remove {what} and keep {kept}."));
        } else if removing {
            garbage.collect(&store)?;
        }
        print(|out| writeln!(out, "Removed {what} and kept {kept}."))
    }
}
