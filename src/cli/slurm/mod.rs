//! `transience run --executor slurm`: two job arrays and a last job, each waiting for the one before.

mod cluster;
mod script;
mod watch;

use std::path::{self, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::cli::interrupt::on_interrupt;
use crate::cli::output::{print, say};
use crate::cli::project::{self, Selection};
use crate::cli::slurm::script::{Job, Scripts};
use crate::config::pipeline::Pipeline;
use crate::engine::plan::WAVES;
use crate::engine::state::State;
use crate::error::{Error, Result};
use crate::store::check::{Rehash, check, mend};
use crate::store::files::create_folder;
use crate::store::store::{Access, Store};

#[derive(clap::Args)]
#[group(id = "slurm")]
pub struct Args {
    /// With Slurm: print the scripts, and submit nothing
    #[arg(long, conflicts_with = "no_wait")]
    pub dry_run: bool,
    /// With Slurm: submit, print the job ids, and return
    #[arg(long)]
    pub no_wait: bool,
}

impl Args {
    /// Returns whether all the work is now in the store.
    pub fn run(&self, pipeline: &Pipeline, selection: &Selection) -> Result<bool> {
        let asked = pipeline.top.most("slurm.shards") as usize;
        let shards = asked.min(cluster::array_limit().unwrap_or(1001)).max(1);
        if shards < asked {
            say!("note: this cluster's arrays hold at most {shards} tasks, so there are {shards} shards");
        }
        let jobs = missing_work(pipeline, shards, !self.dry_run)?;
        if jobs.is_empty() {
            say!("Nothing is missing, so there is nothing to submit.");
            return Ok(!self.dry_run);
        }
        let scripts = Scripts::new(pipeline, selection, shards, &log_folder(pipeline, !self.dry_run)?)?;
        if self.dry_run {
            return print(|out| out.write_all(scripts.submitter(&jobs).as_bytes())).map(|()| false);
        }

        let ids = Arc::new(Mutex::new(Vec::<String>::new()));
        let ours = Arc::clone(&ids);
        on_interrupt(move || {
            let ids = ours.lock().unwrap_or_else(PoisonError::into_inner);
            cluster::cancel(&ids);
            say!("\ninterrupted; cancelled the jobs {}, whose finished work is kept", ids.join(", "));
            // With the lock held, so that no further job is submitted.
            std::process::exit(1);
        });
        let submitted = jobs.iter().try_for_each(|job| {
            let mut ids = ids.lock().unwrap_or_else(PoisonError::into_inner);
            let id =
                cluster::submit(&scripts.script(job), &scripts.options(job, ids.last().map(String::as_str)))?;
            say!("Submitted {job} as job {id}.");
            ids.push(id);
            Ok(())
        });
        let ids = ids.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let outcome = submitted.and_then(|()| {
            say!("The logs are in {}.", scripts.logs.display());
            match self.no_wait {
                true => print(|out| writeln!(out, "{}", ids.join("\n"))),
                false => watch::until_done(&jobs, &ids, &scripts),
            }
        });
        outcome.inspect_err(|_| cluster::cancel(&ids)).map(|()| !self.no_wait)
    }
}

/// The jobs that would fill the store, with only those shards that have something to do.
fn missing_work(pipeline: &Pipeline, shards: usize, may_write: bool) -> Result<Vec<Job>> {
    let store = Store::open(&pipeline.store, if may_write { Access::Write } else { Access::Read })?;
    let plan = project::plan(pipeline, &store)?.plan;
    let damage = check(&store, Rehash::Touched)?;
    damage.iter().for_each(|damage| say!("warning: {damage}; what was lost will be computed again"));
    if may_write {
        mend(&store, &damage)?;
    }
    let mut state = State::new(&plan);
    if state.resolve(&plan, &store, &plan.tasks()).is_empty() {
        return Ok(Vec::new());
    }
    let arrays = (1..=WAVES).filter_map(|wave| {
        let dealt = plan.shards(wave, shards).into_iter().enumerate();
        let busy = dealt.filter(|(_, tasks)| tasks.iter().any(|&task| state.of(task).content.is_none()));
        Some(Vec::from_iter(busy.map(|(shard, _)| shard)))
            .filter(|busy| !busy.is_empty())
            .map(|shards| Job::Wave { wave, shards })
    });
    Ok(arrays.chain([Job::Last]).collect())
}

/// A new numbered folder in the store, which every node can reach.
fn log_folder(pipeline: &Pipeline, create: bool) -> Result<PathBuf> {
    let all = path::absolute(pipeline.store.join("slurm"))
        .map_err(|cause| Error::io("find", &pipeline.store, &cause))?;
    if create {
        create_folder(&all)?;
    }
    for folder in (1u32..).map(|number| all.join(number.to_string())).filter(|folder| !folder.exists()) {
        match if create { std::fs::create_dir(&folder) } else { Ok(()) } {
            Ok(()) => return Ok(folder),
            Err(_) if folder.exists() => {}
            Err(cause) => return Err(Error::io("create", &folder, &cause)),
        }
    }
    unreachable!("some number is free")
}
