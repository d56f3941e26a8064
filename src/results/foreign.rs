//! The user's own files in an experiment's folder, which no run may lose.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::results::provenance::{self, Provenance};
use crate::store::files;

/// In the footer of every table.
const FORMAT_KEY: &str = "transience.format";

/// By path from the folder.
#[derive(Default)]
pub struct Foreign {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Foreign {
    /// Fails if one of them stands where a file of `wanted` must go.
    ///
    /// A file is ours if the last provenance lists it or, should that be lost, if it has both a
    /// table's name and our mark.
    pub fn find(folder: &Path, wanted: &Provenance, is_table: fn(&Path) -> bool) -> Result<Self> {
        let last = Provenance::read(folder).ok().flatten();
        let listed: HashSet<&Path> =
            last.iter().flat_map(Provenance::files).map(|file| Path::new(&file.path)).collect();
        let (mut foreign, mut unvisited, mut any_ours) =
            (Self::default(), vec![folder.to_owned()], last.is_some());
        while let Some(visited) = unvisited.pop() {
            for full in files::list(&visited)? {
                let path = full.strip_prefix(folder).unwrap_or(&full).to_owned();
                if full.is_dir() && !full.is_symlink() {
                    foreign.folders.extend((!is_table(&path)).then_some(path));
                    unvisited.push(full);
                } else if listed.contains(&*path)
                    || (last.is_none() && is_table(&path) && has_our_mark(&full))
                {
                    any_ours = true;
                } else {
                    foreign.files.push(path);
                }
            }
        }
        foreign.files.retain(|path| !any_ours || path != Path::new(provenance::FILE));

        let paths = wanted.files().map(|file| &*file.path).chain([provenance::FILE]).map(Path::new);
        let needed: HashSet<&Path> = paths.flat_map(Path::ancestors).collect();
        match foreign.files.iter().find(|path| needed.contains(path.as_path())) {
            None => Ok(foreign),
            Some(path) => Err(Error::input("a result must go here, but transience did not write this file")
                .in_file(&folder.join(path))
                .help("move it away, rename the experiment, or set `results` to another folder")),
        }
    }

    pub fn carry_over(&self, old: &Path, new: &Path) -> io::Result<()> {
        self.folders.iter().try_for_each(|folder| fs::create_dir_all(new.join(folder)))?;
        self.files.iter().try_for_each(|file| {
            let (from, to) = (old.join(file), new.join(file));
            fs::create_dir_all(to.parent().unwrap_or(new))?;
            fs::hard_link(&from, &to).or_else(|_| fs::copy(&from, &to).map(drop))
        })
    }
}

fn has_our_mark(path: &Path) -> bool {
    let footer = File::open(path).and_then(|file| {
        let length = file.metadata()?.len();
        let mut footer = vec![0; length.min(4096) as usize];
        file.read_exact_at(&mut footer, length - length.min(4096)).map(|()| footer)
    });
    footer.is_ok_and(|footer| footer.windows(FORMAT_KEY.len()).any(|bytes| bytes == FORMAT_KEY.as_bytes()))
}
