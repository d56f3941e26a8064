//! Naming, writing and removing the report's files.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use rayon::prelude::*;

use super::content::{Block, Figure, Section};
use crate::error::{Error, Result};
use crate::report::chart::drawing::png;

pub const FOLDER: &str = "figures";
/// Lists the figures that we wrote, so that a later report removes no file of the user's.
const LEDGER: &str = ".written";

/// A figure's file name, without its extension.
///
/// Different experiments get different names, also where the file system ignores case: a name
/// that is not plain is marked by `--` and its hash, and a plain one never has `--`.
pub fn stem(section: &Section, figure: &Figure) -> String {
    const LONGEST: usize = 48;
    let Some(name) = &section.experiment else { return figure.name.clone() };
    let lower = name.to_ascii_lowercase();
    let words = lower.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut plain = words.collect::<Vec<_>>().join("-");
    plain.truncate(LONGEST);
    if plain != *name || plain.is_empty() {
        let hash = blake3::hash(name.as_bytes()).to_hex();
        plain = format!("{}--{}", if plain.is_empty() { "experiment" } else { &plain }, &hash[..12]);
    }
    format!("{plain}-{}", figure.name)
}

/// Writes every figure as SVG and PNG, and removes those of an earlier report that are gone.
pub fn write_figures(results: &Path, sections: &[Section]) -> Result<()> {
    let mut figures = Vec::new();
    for section in sections {
        for block in &section.blocks {
            if let Block::Figure(figure) = block {
                figures.push((stem(section, figure), format!("{}. {}", section.title, figure.title), figure));
            }
        }
    }
    let folder = results.join(FOLDER);
    fs::create_dir_all(&folder).map_err(|cause| Error::io("create", &folder, &cause))?;

    let ledger = folder.join(LEDGER);
    let record = |stems: BTreeSet<&str>| replace(&ledger, Vec::from_iter(stems).join("\n").as_bytes());
    let earlier = unless_missing(fs::read(&ledger)).map_err(|cause| Error::io("read", &ledger, &cause))?;
    let earlier = String::from_utf8_lossy(&earlier);
    let is_stem =
        |line: &&str| !line.is_empty() && line.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    let before: BTreeSet<_> = earlier.lines().filter(is_stem).collect();
    let now: BTreeSet<_> = figures.iter().map(|(stem, ..)| stem.as_str()).collect();

    // Both sets are on record while both may be on disk, in case we are stopped.
    record(&before | &now)?;
    figures.par_iter().try_for_each(|(stem, title, figure)| {
        let svg = figure.drawing.svg(title);
        replace(&folder.join(format!("{stem}.png")), &png(&svg)?)?;
        replace(&folder.join(format!("{stem}.svg")), svg.as_bytes())
    })?;
    for stem in before.difference(&now) {
        for path in ["svg", "png"].map(|extension| folder.join(format!("{stem}.{extension}"))) {
            unless_missing(fs::remove_file(&path)).map_err(|cause| Error::io("remove", &path, &cause))?;
        }
    }
    record(now)
}

/// Writes under a temporary name and renames, so that a reader never sees half of a file.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // `tempfile`'s own files are private to their owner, and a report is for sharing.
        let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failed| failed.error)
    };
    write().map_err(|cause| Error::io("write", path, &cause))
}

fn unless_missing<T: Default>(result: io::Result<T>) -> io::Result<T> {
    match result {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(T::default()),
        other => other,
    }
}
