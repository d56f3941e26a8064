//! What the last run saw on disk. It spares a run from rehashing files that nothing has touched,
//! and lets it name a pack that has gone. Losing it costs one rehash.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{fs, io};

use bincode::{Decode, Encode};

use crate::error::{Error, Result};
use crate::store::files;
use crate::store::hash::Hash;

/// Changes whenever a file is written to, even if its modification time is then put back.
#[derive(Clone, Copy, Default, PartialEq, Encode, Decode)]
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
    /// By path: the stamp of a result or a recording when it last had this hash.
    pub files: BTreeMap<String, (Stamp, Hash)>,
}

impl Ledger {
    /// Its place in the store at `root`.
    pub fn path(root: &Path) -> PathBuf {
        root.join("ledger")
    }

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

    /// A file's hash, which is read off the ledger if the file has not been touched.
    pub fn hash(&mut self, path: &Path) -> io::Result<Hash> {
        let (stamp, name) = (Stamp::of(path), name(path));
        if let Some(&(_, hash)) = self.files.get(&name).filter(|seen| Some(seen.0) == stamp) {
            return Ok(hash);
        }
        // File times are coarse, so a file that has only just changed could change again unseen.
        let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |now| now.as_secs() as i64);
        let hash = Hash::of_file(path)?;
        self.files.extend(stamp.filter(|stamp| stamp.changed.0 + 2 < now).map(|stamp| (name, (stamp, hash))));
        Ok(hash)
    }

    /// Notes the content of a result file that was just put in place.
    pub fn note(&mut self, path: &Path, content: Hash) {
        self.files.extend(Stamp::of(path).map(|stamp| (name(path), (stamp, content))));
    }
}

fn name(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_default().to_string_lossy().into_owned()
}
