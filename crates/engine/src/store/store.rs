//! Finding, reading and adding artifacts.
//!
//! ```text
//! FORMAT        see `format`
//! lock          held shared by every command, and exclusively by `gc`
//! ledger        see `ledger`
//! packs/*.pack  see `pack`
//! ```

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use transience_core::error::Result;
use transience_core::hash::Hash;

use crate::files;
use crate::lock::Lock;
use crate::results::publish::Source;
use crate::store::format;
use crate::store::ledger::{Ledger, Stamp};
use crate::store::pack::{self, Draft, Pack};
use crate::store::window::Window;
use crate::watcher::Watcher;

/// A pack is written at this size or this age, which bounds memory and what a kill can lose.
pub const PACK_BYTES: usize = 32 << 20;
const PACK_AGE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// Writes nothing. A store that does not exist is empty.
    Read,
    Write,
    /// Waits until no other command is using the store.
    Alone,
}

pub struct Store {
    pub root: PathBuf,
    catalog: RwLock<Catalog>,
    pending: Mutex<Pending>,
    /// Held for reading while a pack is being written, so that `flush` can wait for it.
    writing: RwLock<()>,
    pub ledger: Ledger,
    pub watcher: Arc<dyn Watcher>,
    _lock: Lock,
}

/// The indexes of all packs.
#[derive(Default)]
pub struct Catalog {
    pub packs: Vec<Pack>,
    /// Packs whose index is damaged.
    pub unreadable: Vec<PathBuf>,
    records: HashMap<Hash, Place>,
    artifacts: HashMap<Hash, (Place, u64)>,
}

/// A pack, and a record in it.
type Place = (u32, u32);

struct Pending {
    draft: Draft,
    contents: HashSet<Hash>,
    since: Instant,
}

impl Pending {
    fn new() -> Self {
        Self { draft: Draft::default(), contents: HashSet::default(), since: Instant::now() }
    }
}

impl Catalog {
    fn add(&mut self, pack: Pack) {
        for (index, (record, offset)) in (0..).zip(pack.records()) {
            let place = (self.packs.len() as u32, index);
            self.records.insert(record.key, place);
            if record.length.is_some() {
                self.artifacts.insert(record.content, (place, offset));
            }
        }
        self.packs.push(pack);
    }

    /// The hash of the artifact that the task with this key gave, if the store has both.
    pub fn lookup(&self, key: Hash) -> Option<Hash> {
        let &(pack, record) = self.records.get(&key)?;
        let record = &self.packs[pack as usize].index.records[record as usize];
        self.artifacts.contains_key(&record.content).then_some(record.content)
    }

    pub fn forget(&mut self, content: Hash) {
        self.artifacts.remove(&content);
    }
}

impl Store {
    pub fn open(root: &Path, access: Access, watcher: Arc<dyn Watcher>) -> Result<Self> {
        format::check(root)?;
        let lock = root.join("lock");
        if access != Access::Read {
            format::begin(root)?;
            // A read-only store that needs nothing new is still usable.
            _ = File::options().append(true).create(true).open(&lock);
        }
        let take = if access == Access::Alone { Lock::exclusive } else { Lock::shared };
        let store = Self {
            root: root.to_owned(),
            _lock: take(&lock, &*watcher)?,
            catalog: RwLock::default(),
            pending: Mutex::new(Pending::new()),
            writing: RwLock::default(),
            ledger: Ledger::open(root),
            watcher,
        };
        store.reload()?;
        Ok(store)
    }

    pub fn packs_folder(&self) -> PathBuf {
        self.root.join("packs")
    }

    /// Reads the indexes again, to see what other runs have added or removed.
    pub fn reload(&self) -> Result<()> {
        let mut paths = files::list(&self.packs_folder())?;
        paths.retain(|path| pack::is_pack(path));
        let packs: Vec<_> = paths.par_iter().map(|path| Pack::open(path)).collect::<Result<_>>()?;
        let mut catalog = Catalog::default();
        let records = packs.iter().flatten().map(|pack| pack.index.records.len()).sum();
        catalog.records.reserve(records);
        catalog.artifacts.reserve(records);
        for (path, pack) in paths.into_iter().zip(packs) {
            match pack {
                Some(pack) => catalog.add(pack),
                None => catalog.unreadable.push(path),
            }
        }
        *self.catalog_mut() = catalog;
        Ok(())
    }

    pub fn catalog(&self) -> RwLockReadGuard<'_, Catalog> {
        self.catalog.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn catalog_mut(&self) -> RwLockWriteGuard<'_, Catalog> {
        self.catalog.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn save_ledger(&self) {
        self.ledger.save(&self.root, &*self.watcher);
    }

    /// Records what a task gave. It can be read after the next [`Self::flush`].
    pub fn put(&self, stage: &str, key: Hash, artifact: Vec<u8>) -> Result<Hash> {
        let content = Hash::of(&artifact);
        let stored = self.has(content);
        let mut pending = self.pending.lock().unwrap_or_else(PoisonError::into_inner);
        let new = !stored && pending.contents.insert(content);
        pending.draft.push(stage, key, content, new.then_some(artifact));
        if pending.draft.bytes() >= PACK_BYTES || pending.since.elapsed() >= PACK_AGE {
            self.write(pending)?;
        }
        Ok(content)
    }

    /// Returns once all that was put is on disk.
    pub fn flush(&self) -> Result<()> {
        self.write(self.pending.lock().unwrap_or_else(PoisonError::into_inner))?;
        drop(self.writing.write());
        Ok(())
    }

    fn write(&self, mut pending: MutexGuard<'_, Pending>) -> Result<()> {
        let _writing = self.writing.read();
        let Pending { draft, .. } = std::mem::replace(&mut *pending, Pending::new());
        drop(pending);
        self.add(draft)
    }

    pub fn add(&self, draft: Draft) -> Result<()> {
        if draft.bytes() > 0 {
            let pack = draft.write(&self.packs_folder()).map_err(files::advise_gc)?;
            self.vouch_for(&pack, Stamp::of(&pack.path));
            self.catalog_mut().add(pack);
        }
        Ok(())
    }

    /// Notes that a pack with this stamp is whole.
    pub fn vouch_for(&self, pack: &Pack, stamp: Option<Stamp>) {
        let entry = |stamp| (files::name(&pack.path).to_owned(), (stamp, pack.index.stages.clone()));
        self.ledger.seen().packs.extend(stamp.map(entry));
    }
}

impl Source for Store {
    fn load(&self, content: Hash) -> Result<Option<Vec<u8>>> {
        Reader::default().read(self, content)
    }

    fn has(&self, content: Hash) -> bool {
        self.catalog().artifacts.contains_key(&content)
    }
}

/// Reads the artifacts of one store, keeping the last pack open.
#[derive(Default)]
pub struct Reader {
    open: Option<(u32, Window)>,
}

impl Reader {
    /// `None` if the artifact is missing or damaged: no byte is returned unchecked.
    pub fn read(&mut self, store: &Store, content: Hash) -> Result<Option<Vec<u8>>> {
        let catalog = store.catalog();
        let Some(&((number, record), offset)) = catalog.artifacts.get(&content) else { return Ok(None) };
        let pack = &catalog.packs[number as usize];
        if self.open.as_ref().is_none_or(|(open, _)| *open != number) {
            self.open = pack.file()?.map(|file| (number, file));
        }
        let Some((_, file)) = &mut self.open else { return Ok(None) };
        pack.read(file, &pack.index.records[record as usize], offset)
    }
}
