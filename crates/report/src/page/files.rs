//! The names of the figures' files.

use super::content::{Figure, Section};

pub const FOLDER: &str = "figures";

/// A figure's file name, without its extension.
///
/// Different experiments get different names, also where the file system ignores case: a name
/// that is not plain is marked by `--` and its hash, and a plain one never has `--`.
pub fn stem(section: Option<&Section>, figure: &Figure) -> String {
    const LONGEST: usize = 48;
    let Some(name) = section.and_then(|section| section.experiment.as_ref()) else {
        return figure.name.clone();
    };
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
