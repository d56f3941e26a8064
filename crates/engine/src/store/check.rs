//! Finding damage, and mending it.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use rayon::prelude::*;
use transience_core::error::Result;
use transience_core::hash::Hash;

use crate::files;
use crate::store::format;
use crate::store::ledger::{self, Seen, Stamp};
use crate::store::pack::{Pack, is_pack};
use crate::store::store::Store;

#[derive(Clone, Copy, PartialEq)]
pub enum Rehash {
    /// Only the packs that were touched since they were last found whole.
    Touched,
    All,
}

pub struct Damage {
    pub path: PathBuf,
    fault: &'static str,
    /// The stages that lost artifacts, as far as is known.
    pub stages: BTreeSet<String>,
    lost: Vec<Hash>,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.path.display(), self.fault)?;
        if !self.stages.is_empty() {
            write!(f, " (artifacts of: {})", Vec::from_iter(self.stages.iter().cloned()).join(", "))?;
        }
        Ok(())
    }
}

/// Names what is damaged or missing, and makes `store` forget it. Nothing on disk changes.
pub fn check(store: &Store, rehash: Rehash) -> Result<Vec<Damage>> {
    let (catalog, known) = (store.catalog(), store.ledger.seen().packs.clone());
    let rehashed = catalog.packs.par_iter().map(|pack| {
        let stamp = Stamp::of(&pack.path);
        if rehash == Rehash::Touched && known.get(files::name(&pack.path)).map(|seen| seen.0) == stamp {
            return Ok(None);
        }
        let damage = damage_in(pack)?;
        store.vouch_for(pack, stamp.filter(|_| damage.is_none()));
        Ok(damage)
    });
    let mut found: Vec<Damage> = rehashed.filter_map(Result::transpose).collect::<Result<_>>()?;

    let whole_file = |path: PathBuf, fault| {
        let stages = known.get(files::name(&path)).into_iter().flat_map(|seen| seen.1.clone()).collect();
        Damage { path, fault, stages, lost: Vec::new() }
    };
    found.extend(
        catalog
            .unreadable
            .iter()
            .filter(|path| path.exists())
            .map(|path| whole_file(path.clone(), "damaged")),
    );
    let gone = known.keys().map(|name| store.packs_folder().join(name)).filter(|path| !path.exists());
    found.extend(gone.map(|path| whole_file(path, "missing")));
    if Seen::read(&store.root).is_none() {
        found.push(whole_file(store.root.join(ledger::FILE), "damaged"));
    }
    if !catalog.packs.is_empty() && format::read(&store.root).is_none() {
        found.push(whole_file(store.root.join(format::FILE), "damaged or missing"));
    }

    drop(catalog);
    for damage in &found {
        store
            .ledger
            .seen()
            .packs
            .entry(files::name(&damage.path).into())
            .and_modify(|seen| seen.0 = Stamp::default());
        damage.lost.iter().for_each(|&content| store.catalog_mut().forget(content));
    }
    Ok(found)
}

fn damage_in(pack: &Pack) -> Result<Option<Damage>> {
    let Some(mut file) = pack.file()? else { return Ok(None) };
    let length = std::fs::metadata(&pack.path).map_or(0, |file| file.len());
    let fault = if length < pack.length() { "cut short" } else { "damaged" };
    let mut damage = Damage { path: pack.path.clone(), fault, stages: BTreeSet::new(), lost: Vec::new() };
    for (record, offset) in pack.records().filter(|(record, _)| record.length.is_some()) {
        if pack.read(&mut file, record, offset)?.is_none() {
            damage.stages.insert(pack.stage(record).to_owned());
            damage.lost.push(record.content);
        }
    }
    Ok((!damage.lost.is_empty() || length != pack.length()).then_some(damage))
}

/// Finds damage, names it, and moves what is whole in each damaged pack to a new one. The rest is then
/// simply not there, and is computed again when a run needs it.
pub fn mend(store: &Store, rehash: Rehash) -> Result<()> {
    if rehash == Rehash::All {
        store.reload()?;
    }
    let found = check(store, rehash)?;
    for damage in &found {
        store.watcher.note(&format!("warning: {damage}; what was lost will be computed again"));
    }
    for damage in found.iter().filter(|damage| is_pack(&damage.path)) {
        store.ledger.seen().packs.remove(files::name(&damage.path));
        let saved = Pack::open(&damage.path)?.map(|pack| pack.salvage()).transpose()?;
        // First, as a pack that was merely too long comes back under the same name.
        files::remove(&damage.path)?;
        saved.map_or(Ok(()), |draft| store.add(draft))?;
    }
    if !found.is_empty() {
        format::mend(&store.root, &*store.watcher)?;
        store.reload()?;
    }
    store.save_ledger();
    Ok(())
}
