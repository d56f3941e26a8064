//! Copies an experiment's tables out of the store, all at once or not at all.
//!
//! A new folder is built beside the old one and then exchanged with it, so a reader sees neither
//! half of a table nor a mix of two configurations.

use std::fs;
use std::io;
use std::path::Path;

use rayon::prelude::*;
use rustix::fs::{CWD, RenameFlags, renameat_with};

use crate::error::{Error, Result};
use crate::results::foreign::Foreign;
use crate::results::provenance::{self, FileRecord, Provenance};
use crate::store::files::{self, Lock, TEMPORARY};
use crate::store::hash::Hash;
use crate::store::store::Store;

/// Whether a file in `folder` is as `record` describes it.
pub fn is_whole(folder: &Path, record: &FileRecord, store: &Store) -> bool {
    store.ledger().hash(&folder.join(&record.path)).ok().is_some_and(|hash| Some(hash) == content(record))
}

fn content(record: &FileRecord) -> Option<Hash> {
    Hash::from_hex(&record.blake3)
}

pub fn is_current(folder: &Path, wanted: &Provenance, store: &Store) -> bool {
    fs::read(folder.join(provenance::FILE)).is_ok_and(|bytes| bytes == wanted.to_bytes())
        && wanted.files().all(|record| is_whole(folder, record, store))
}

/// Makes `folder` hold the tables of `wanted`, beside any files of the user's. `is_table` says whether
/// a path from the folder could be a table's. Returns false if the store has lost one.
pub fn publish(
    folder: &Path,
    wanted: &Provenance,
    store: &Store,
    is_table: fn(&Path) -> bool,
) -> Result<bool> {
    let results = folder.parent().unwrap_or(Path::new("."));
    files::create_folder(results)?;
    let mut locks = vec![Lock::exclusive(results)];
    // A link to a folder elsewhere, as on scratch space, stays a link.
    let real = |path: &Path| path.canonicalize().map_err(|cause| Error::io("follow", path, &cause));
    let target = if folder.is_symlink() { real(folder)? } else { folder.to_owned() };
    let parent = target.parent().unwrap_or(results);
    if real(parent)? != real(results)? {
        locks.push(Lock::exclusive(parent));
    }
    clear_leftovers(parent)?;
    if is_current(folder, wanted, store) {
        return Ok(true);
    }
    let cannot_write = |cause| Error::io("write", folder, &cause);
    let scratch = tempfile::Builder::new().prefix(TEMPORARY).tempdir_in(parent).map_err(cannot_write)?;
    // One level down, where a pattern such as `results/*/errors.parquet` does not find it.
    let new = scratch.path().join("new");
    files::create_folder(&new)?;
    Foreign::find(folder, wanted, is_table)?.carry_over(folder, &new).map_err(cannot_write)?;
    let copy = |record: &FileRecord| {
        let path = new.join(&record.path);
        files::create_folder(path.parent().unwrap_or(&new))?;
        if is_whole(folder, record, store) && fs::hard_link(folder.join(&record.path), &path).is_ok() {
            return Ok(true);
        }
        let Some(bytes) = content(record).map(|hash| store.reader().read(hash)).transpose()?.flatten() else {
            return Ok(false);
        };
        fs::write(&path, bytes).map(|()| true).map_err(cannot_write)
    };
    let copied: Vec<bool> =
        Vec::from_iter(wanted.files()).into_par_iter().map(copy).collect::<Result<_>>()?;
    if copied.contains(&false) {
        return Ok(false);
    }
    fs::write(new.join(provenance::FILE), wanted.to_bytes()).map_err(cannot_write)?;
    exchange(&new, &target, &scratch.path().join("old")).map_err(cannot_write)?;
    // Before taking stamps, since removing a file's other name changes its stamp.
    drop(scratch);
    for (record, content) in wanted.files().filter_map(|record| Some((record, content(record)?))) {
        store.ledger().note(&folder.join(&record.path), content);
    }
    Ok(true)
}

fn clear_leftovers(parent: &Path) -> Result<()> {
    for leftover in files::list(parent)?.iter().filter(|path| files::name(path).starts_with(TEMPORARY)) {
        // A run that was killed between two renames left a whole folder here, the user's files too.
        for set_aside in files::list(&leftover.join("old")).unwrap_or_default() {
            _ = fs::rename(&set_aside, parent.join(files::name(&set_aside)));
        }
        _ = fs::remove_dir_all(leftover);
    }
    Ok(())
}

/// Where the file system cannot exchange two folders, as on NFS, there is a moment with neither.
fn exchange(new: &Path, folder: &Path, aside: &Path) -> io::Result<()> {
    if !folder.exists() {
        return fs::rename(new, folder);
    }
    renameat_with(CWD, new, CWD, folder, RenameFlags::EXCHANGE).or_else(|_| {
        fs::create_dir(aside)?;
        let aside = aside.join(files::name(folder));
        fs::rename(folder, &aside)?;
        fs::rename(new, folder).inspect_err(|_| _ = fs::rename(&aside, folder))
    })
}
