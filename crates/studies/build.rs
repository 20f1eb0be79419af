//! Fingerprints the source of every crate that a job's result depends on, so that a stored result is not
//! taken for that of changed code.
//!
//! A published package has no sibling folders. Its source cannot change without its version, which is hashed too.

use std::collections::BTreeSet;
use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::{fs, io};

use siphasher::sip128::{Hasher128, SipHasher13};

fn main() -> io::Result<()> {
    let mut crates = BTreeSet::new();
    add_with_dependencies(PathBuf::from("."), &mut crates)?;
    let mut hasher = SipHasher13::new();
    hasher.write(env!("CARGO_PKG_VERSION").as_bytes());
    for folder in crates {
        let source = folder.join("src");
        println!("cargo::rerun-if-changed={}", source.display());
        hash_folder(&source, &mut hasher)?;
    }
    println!("cargo::rustc-env=TIERCAST_SOURCE={:032x}", hasher.finish128().as_u128());
    Ok(())
}

fn add_with_dependencies(folder: PathBuf, crates: &mut BTreeSet<PathBuf>) -> io::Result<()> {
    let manifest = folder.join("Cargo.toml");
    if manifest.exists() && crates.insert(folder) {
        for line in fs::read_to_string(manifest)?.lines() {
            if let Some(name) = line.strip_prefix("tiercast-").and_then(|rest| rest.split(['.', ' ']).next())
            {
                add_with_dependencies(Path::new("..").join(name), crates)?;
            }
        }
    }
    Ok(())
}

fn hash_folder(folder: &Path, hasher: &mut impl Hasher) -> io::Result<()> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<BTreeSet<_>>>()?;
    for path in paths {
        if path.is_dir() {
            hash_folder(&path, hasher)?;
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            // Line by line, so that a checkout on Windows gives the same.
            fs::read_to_string(path)?.lines().for_each(|line| hasher.write(line.as_bytes()));
        }
    }
    Ok(())
}
