//! The fingerprint of each stage's sources, which the build script works out.

use crate::store::hash::Hash;

/// By module path.
const FINGERPRINTS: &[(&str, [u8; 32])] = include!(concat!(env!("OUT_DIR"), "/fingerprints.rs"));

pub fn fingerprint(module: &str) -> Hash {
    let found = FINGERPRINTS.iter().find(|(path, _)| *path == module);
    Hash(found.expect("a stage is defined at the top level of a source file").1)
}
