//! A pack: the records and artifacts of many tasks in one immutable file.
//!
//! ```text
//! "TRNSPACK"   format (u32)   index length (u64)   index (bincode)   artifacts, end to end
//! ```
//!
//! Integers are little-endian. The file is named by the hash of all that comes before the
//! artifacts, and the index holds each artifact's hash, so the name vouches for every byte. The
//! index comes first so that a pack cut short can still say what it lost.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use bincode::config::{Configuration, Fixint, LittleEndian};
use bincode::{Decode, Encode};
use transience_core::error::{Error, Result};
use transience_core::hash::Hash;

use crate::files::{self, cannot};
use crate::store::window::Window;

pub const FORMAT: u32 = 1;
const MAGIC: &[u8; 8] = b"TRNSPACK";
const HEADER: usize = 20;
const ENCODING: Configuration<LittleEndian, Fixint> = bincode::config::legacy();

/// The task with this key gave the artifact with this hash.
#[derive(Clone, Copy, Encode, Decode)]
pub struct Record {
    pub key: Hash,
    pub content: Hash,
    /// Into `Index::stages`.
    pub stage: u16,
    /// The artifact's length, if it is in this pack; another record may have brought it.
    pub length: Option<u64>,
}

#[derive(Default, Encode, Decode)]
pub struct Index {
    pub stages: Vec<String>,
    pub records: Vec<Record>,
}

pub struct Pack {
    pub path: PathBuf,
    pub index: Index,
    /// Where the artifacts begin.
    start: u64,
}

pub fn is_pack(path: &Path) -> bool {
    name_of(path).is_some()
}

fn name_of(path: &Path) -> Option<Hash> {
    Hash::from_hex(files::name(path).strip_suffix(".pack")?)
}

pub fn newer_format(format: u32, path: &Path) -> Error {
    Error::input(format!(
        "this store has format {format}, from a newer transience; this one reads up to {FORMAT}"
    ))
    .in_file(path)
    .help("upgrade transience, or set `store` to another folder")
}

impl Pack {
    /// Reads the index; `None` if it is damaged or the file has gone.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let read = || {
            let mut file = File::open(path)?;
            let mut head = vec![0; HEADER];
            file.read_exact(&mut head)?;
            let length = u64::from_le_bytes(std::array::from_fn(|at| head[12 + at]));
            head.resize(HEADER + length.min(file.metadata()?.len()) as usize, 0);
            file.read_exact(&mut head[HEADER..])?;
            Ok(head)
        };
        let Some(head) = present(read(), path)?.filter(|head| Some(Hash::of(head)) == name_of(path)) else {
            return Ok(None);
        };
        match u32::from_le_bytes(std::array::from_fn(|at| head[8 + at])) {
            FORMAT => {
                let pack = |(index, _)| Self { path: path.to_owned(), index, start: head.len() as u64 };
                Ok(bincode::decode_from_slice(&head[HEADER..], ENCODING).ok().map(pack))
            }
            format => Err(newer_format(format, path)),
        }
    }

    /// Each record, with the offset of its artifact if that is here.
    pub fn records(&self) -> impl Iterator<Item = (&Record, u64)> {
        self.index.records.iter().scan(self.start, |next, record| {
            let offset = *next;
            *next += record.length.unwrap_or(0);
            Some((record, offset))
        })
    }

    /// The length of the whole file.
    pub fn length(&self) -> u64 {
        self.start + self.index.records.iter().filter_map(|record| record.length).sum::<u64>()
    }

    pub fn stage(&self, record: &Record) -> &str {
        &self.index.stages[record.stage as usize]
    }

    /// `None` if the file has gone.
    pub fn file(&self) -> Result<Option<Window>> {
        present(File::open(&self.path).map(Window::new), &self.path)
    }

    /// An artifact; `None` if it is not whole.
    pub fn read(&self, file: &mut Window, record: &Record, offset: u64) -> Result<Option<Vec<u8>>> {
        let read = present(file.read(offset, record.length.unwrap_or(0) as usize), &self.path)?;
        Ok(read.filter(|bytes| Hash::of(bytes) == record.content))
    }

    /// A new pack of all that is whole in this one.
    pub fn salvage(&self) -> Result<Draft> {
        let mut draft = Draft::default();
        let Some(mut file) = self.file()? else { return Ok(draft) };
        for (record, offset) in self.records() {
            let artifact = if record.length.is_some() { self.read(&mut file, record, offset)? } else { None };
            if artifact.is_some() == record.length.is_some() {
                draft.push(self.stage(record), record.key, record.content, artifact);
            }
        }
        Ok(draft)
    }
}

/// Tells a file that is missing or cut short, which can be mended, from one that cannot be read.
fn present<T>(read: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match read {
        Ok(value) => Ok(Some(value)),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::UnexpectedEof) => Ok(None),
        Err(cause) => Err(cannot("read", path, &cause)),
    }
}

/// A pack not yet written.
#[derive(Default)]
pub struct Draft {
    index: Index,
    artifacts: Vec<Vec<u8>>,
    bytes: usize,
}

impl Draft {
    pub fn push(&mut self, stage: &str, key: Hash, content: Hash, artifact: Option<Vec<u8>>) {
        let stages = &mut self.index.stages;
        let stage = stages.iter().position(|known| known == stage).unwrap_or_else(|| {
            stages.push(stage.to_owned());
            stages.len() - 1
        });
        let length = artifact.as_ref().map(|artifact| artifact.len() as u64);
        self.index.records.push(Record { key, content, stage: stage as u16, length });
        self.bytes += size_of::<Record>() + length.unwrap_or(0) as usize;
        self.artifacts.extend(artifact);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn write(self, folder: &Path) -> Result<Pack> {
        let index = bincode::encode_to_vec(&self.index, ENCODING).map_err(Error::failure)?;
        let head = [MAGIC, &FORMAT.to_le_bytes()[..], &(index.len() as u64).to_le_bytes(), &index].concat();
        let path = folder.join(format!("{}.pack", Hash::of(&head)));
        files::replace(&path, |out| {
            std::iter::once(&head).chain(&self.artifacts).try_for_each(|bytes| out.write_all(bytes))
        })?;
        Ok(Pack { path, index: self.index, start: head.len() as u64 })
    }
}
