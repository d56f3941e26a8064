//! `transience verify`

use crate::cli::output::{print, say};
use crate::cli::project::File;
use crate::error::{Error, Result};
use crate::results::provenance::{self, Provenance};
use crate::results::publish::is_whole;
use crate::store::check::{Rehash, check};
use crate::store::files::Lock;
use crate::store::store::{Access, Store};
use crate::wording::count;

/// Rehash the store and the results, and name what is damaged
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    file: File,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let pipeline = self.file.load()?;
        let store = Store::open(&pipeline.store, Access::Read)?;
        let mut faults: Vec<String> = check(&store, Rehash::All)?.iter().map(ToString::to_string).collect();
        let (_lock, mut tables) = (Lock::shared(&pipeline.results), 0);
        store.ledger().files.clear();
        for experiment in &pipeline.experiments {
            let folder = pipeline.results.join(&experiment.name);
            let Ok(last) = Provenance::read(&folder) else {
                faults.push(format!("{} is damaged", folder.join(provenance::FILE).display()));
                continue;
            };
            for record in last.iter().flat_map(Provenance::files) {
                tables += 1;
                if !is_whole(&folder, record, &store) {
                    faults.push(format!("{} is damaged or missing", folder.join(&record.path).display()));
                }
            }
        }
        if faults.is_empty() {
            say!(
                "{} and {} are whole.",
                count(store.catalog().packs.len(), "pack"),
                count(tables, "result file")
            );
            return Ok(());
        }
        // Decay on the disk leaves a file's times alone, so the next run must be told.
        store.save_ledger();
        print(|out| faults.iter().try_for_each(|fault| writeln!(out, "{fault}")))?;
        Err(Error::failure(format!("found {}", count(faults.len(), "damaged file")))
            .help("`transience run` mends them"))
    }
}
