//! What the last run saw on disk. It spares a run from rehashing files that nothing has touched,
//! and lets it name a pack that has gone. Losing it costs one rehash.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use bincode::{Decode, Encode};

use crate::error::{Error, Result};
use crate::store::files;
use crate::store::hash::Hash;

/// Changes whenever a file is written to, even if its modification time is then put back.
#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub struct Stamp {
    inode: u64,
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let (modified, changed) = ((file.mtime(), file.mtime_nsec()), (file.ctime(), file.ctime_nsec()));
        Some(Self { inode: file.ino(), size: file.len(), modified, changed })
    }
}

#[derive(Clone, Default, PartialEq, Encode, Decode)]
pub struct Ledger {
    /// By file name: a pack's stamp when it was last found whole, and the stages that it holds.
    pub packs: BTreeMap<String, (Stamp, Vec<String>)>,
    /// By path: a result file's stamp when it last had this hash.
    pub results: BTreeMap<String, (Stamp, Hash)>,
}

impl Ledger {
    /// Empty if there is none, and `None` if it is damaged.
    pub fn read(path: &Path) -> Option<Self> {
        let Ok(bytes) = fs::read(path) else { return Some(Self::default()) };
        let (hash, body) = bytes.split_first_chunk::<32>()?;
        let whole = Hash(*hash) == Hash::of(body);
        whole.then(|| {
            bincode::decode_from_slice(body, bincode::config::standard())
                .map_or_else(|_| Self::default(), |read| read.0)
        })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let body = bincode::encode_to_vec(self, bincode::config::standard()).map_err(Error::failure)?;
        files::write_atomically(path, |out| out.write_all(&[&Hash::of(&body).0, &body[..]].concat()))
    }

    /// Whether a result file has this content.
    pub fn holds(&mut self, path: &Path, content: Hash) -> bool {
        let Some(stamp) = Stamp::of(path) else { return false };
        if self.results.get(&*path.to_string_lossy()) == Some(&(stamp, content)) {
            return true;
        }
        let holds = Hash::of_file(path).is_ok_and(|hash| hash == content);
        if holds {
            self.results.insert(path.to_string_lossy().into_owned(), (stamp, content));
        }
        holds
    }

    /// Notes the content of a result file that was just put in place.
    pub fn note(&mut self, path: &Path, content: Hash) {
        self.results
            .extend(Stamp::of(path).map(|stamp| (path.to_string_lossy().into_owned(), (stamp, content))));
    }
}
