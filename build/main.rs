//! Fingerprints each stage's code, so that editing it reruns that stage and no other.

mod sources;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sources::Sources;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let lock = fs::read_to_string("Cargo.lock").unwrap_or_default();
    if !lock.is_empty() {
        println!("cargo::rerun-if-changed=Cargo.lock");
    }
    let sources = Sources::read(Path::new("src"))?;
    let mut table = String::from("&[\n");
    for module in sources.modules().filter(|module| module.starts_with("stages::")) {
        table += &format!("(\"transience::{module}\", {:?}),\n", sources.fingerprint(module, &lock));
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("fingerprints.rs"), table + "]\n")
}
