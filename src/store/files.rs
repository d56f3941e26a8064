//! Writing and locking that a kill cannot leave half done.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Marks a temporary file or folder as ours to remove.
pub const TEMPORARY: &str = ".transience-tmp-";

/// Writes under a temporary name beside `path`, then renames.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // The umask decides who may read it, as for any other file: stores are shared.
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY)
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        let mut out = BufWriter::with_capacity(1 << 18, temporary.as_file());
        write(&mut out)?;
        out.into_inner()?;
        temporary.persist(path).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause: io::Error| Error::io("write", path, &cause))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::io("create", path, &cause))
}

/// What a folder holds, sorted; nothing if there is no such folder.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()),
    }
    .map_err(|cause| Error::io("read", folder, &cause))?;
    paths.sort();
    Ok(paths)
}

pub fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Removes a file that another run may have removed already.
pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::io("remove", path, &cause)),
        _ => Ok(()),
    }
}

/// A lock that the operating system drops with the process.
///
/// Where the file system has no locks, as on some clusters, it holds nothing. Results stay right
/// without it, since every file is immutable or replaced whole and is checked when read.
pub struct Lock {
    _file: Option<File>,
}

impl Lock {
    pub fn shared(path: &Path) -> Self {
        Self::take(path, File::try_lock_shared, File::lock_shared)
    }

    pub fn exclusive(path: &Path) -> Self {
        Self::take(path, File::try_lock, File::lock)
    }

    fn take(
        path: &Path,
        attempt: fn(&File) -> Result<(), TryLockError>,
        wait: fn(&File) -> io::Result<()>,
    ) -> Self {
        // NFS grants an exclusive lock only on a file open for writing.
        let file = File::options().read(true).write(true).open(path).or_else(|_| File::open(path)).ok();
        if let Some(file) = &file
            && let Err(TryLockError::WouldBlock) = attempt(file)
        {
            _ = writeln!(io::stderr(), "waiting for another command to finish with {}", path.display());
            _ = wait(file);
        }
        Self { _file: file }
    }
}
