//! Checking, clearing and merging stores.

use std::path::Path;

use transience_core::error::{Error, Result};
use transience_engine::lock::Lock;
use transience_engine::results::provenance::Provenance;
use transience_engine::results::record::{Record, unlisted_parts};
use transience_engine::state::State;
use transience_engine::store::check::{Damage, Rehash, check, mend};
use transience_engine::store::collect::{Garbage, merge};
use transience_engine::store::store::Access;

use crate::driver::{Driver, Pipeline};

pub struct Verified {
    pub packs: usize,
    pub tables: usize,
    pub faults: Vec<String>,
}

pub struct Collected {
    pub tasks: usize,
    pub bytes: u64,
    pub kept: usize,
}

impl Driver {
    /// Rehashes the store and the results.
    pub fn verify(&self, pipeline: &Pipeline) -> Result<Verified> {
        let store = self.store(&pipeline.store, Access::Read)?;
        let mut faults: Vec<String> = check(&store, Rehash::All)?.iter().map(ToString::to_string).collect();
        let (_lock, mut tables) = (Lock::shared(&pipeline.results, &*self.watcher)?, 0);
        store.ledger.seen().files.clear();
        for experiment in &pipeline.experiments {
            let folder = pipeline.results.join(&experiment.name);
            let Ok(last) = Provenance::read(&folder) else {
                faults.push(format!("{} is damaged", folder.join(Provenance::PATH).display()));
                continue;
            };
            let listed = last.map(|last| last.hashes()).unwrap_or_default();
            for path in unlisted_parts(&folder, &listed) {
                faults.push(format!("{} is no part of its table", folder.join(path).display()));
            }
            for (path, hash) in listed {
                tables += 1;
                if !store.ledger.holds(&folder.join(&path), hash) {
                    faults.push(format!("{} is damaged or missing", folder.join(path).display()));
                }
            }
        }
        if !faults.is_empty() {
            // Decay on the disk leaves a file's times alone, so the next run must be told.
            store.save_ledger();
        }
        Ok(Verified { packs: store.catalog().packs.len(), tables, faults })
    }

    /// Removes from the pipeline's store what neither it nor the `others` need.
    pub fn collect(&self, pipeline: &Pipeline, others: &[Pipeline], dry_run: bool) -> Result<Collected> {
        let removing = !dry_run && pipeline.store.exists();
        let store = self.store(&pipeline.store, if removing { Access::Alone } else { Access::Read })?;
        let mut needed = foldhash::HashSet::default();
        for pipeline in std::iter::once(pipeline).chain(others) {
            needed.extend(State::found(&self.plan(pipeline, &store)?.plan, &store).stored_keys());
            needed.extend(self.report_keys(pipeline, &store));
        }
        // Only now: what follows a damaged artifact is still needed, and its record says so.
        if removing {
            mend(&store, Rehash::Touched)?;
        }
        let (kept, garbage) = (needed.len(), Garbage::find(&store, needed)?);
        let collected = Collected { tasks: garbage.tasks, bytes: garbage.bytes, kept };
        if removing {
            garbage.collect(&store)?;
        }
        Ok(collected)
    }

    /// Returns how many tasks were copied, and the damage that kept others out.
    pub fn merge(&self, from: &Path, into: &Path) -> Result<(usize, Vec<Damage>)> {
        if !from.join("packs").is_dir() {
            let error = Error::input("this is not a store").in_file(from);
            return Err(error.help("name the folder that holds FORMAT and packs/, usually data/store"));
        }
        let (from, into) = (self.store(from, Access::Read)?, self.store(into, Access::Write)?);
        // What is damaged here may be whole there.
        mend(&into, Rehash::Touched)?;
        let damage = check(&from, Rehash::All)?;
        Ok((merge(&from, &into)?, damage))
    }
}
