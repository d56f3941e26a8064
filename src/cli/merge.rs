//! `transience merge`

use std::path::PathBuf;

use crate::cli::output::{print, say};
use crate::cli::project::File;
use crate::error::{Error, Result};
use crate::store::check::{Rehash, check, mend};
use crate::store::collect::merge;
use crate::store::store::{Access, Store};
use crate::wording::count;

/// Copy another store's work into this one, checking every hash
#[derive(clap::Args)]
#[command(after_help = "Example:\n  transience merge ~/from-cluster/data/store && transience run")]
pub struct Args {
    /// The store to copy from, which is left as it is
    from: PathBuf,
    /// The store to copy into [default: the pipeline's]
    into: Option<PathBuf>,
    #[command(flatten)]
    file: File,
}

impl Args {
    pub fn run(self) -> Result<()> {
        if !self.from.join("packs").is_dir() {
            let error = Error::input("this is not a store").in_file(&self.from);
            return Err(error.help("name the folder that holds FORMAT and packs/, usually data/store"));
        }
        let from = Store::open(&self.from, Access::Read)?;
        let into = Store::open(
            &self.into.map_or_else(|| self.file.load().map(|pipeline| pipeline.store), Ok)?,
            Access::Write,
        )?;
        // What is damaged here may be whole there.
        mend(&into, &check(&into, Rehash::Touched)?)?;
        let damage = check(&from, Rehash::All)?;
        let copied = merge(&from, &into)?;
        print(|out| writeln!(out, "Copied {} into {}.", count(copied, "task"), into.root.display()))?;
        if damage.is_empty() {
            return Ok(());
        }
        damage.iter().for_each(|damage| say!("{damage}"));
        Err(Error::failure("the damaged artifacts were left out")
            .help("copy the store again, or let `transience run` compute them"))
    }
}
