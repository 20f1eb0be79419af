//! Where things are kept, and file operations whose errors name the file.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, io};

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use crate::shell::say;

/// The top of the checkout.
pub fn root() -> PathBuf {
    // Asked at run time first, because checkouts that share a target directory share this program.
    let manifest = env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    Path::new(&manifest).ancestors().nth(2).unwrap_or(Path::new(".")).to_owned()
}

/// The finished site.
pub fn dist() -> PathBuf {
    root().join("dist")
}

/// The benchmark sets that have been added to the gallery. Git ignores it.
pub fn datasets() -> PathBuf {
    root().join("datasets")
}

/// The references of the APIs, once they have been made for the manual.
pub fn apis() -> PathBuf {
    work("apis")
}

/// A place for one of the web build's intermediate products.
pub fn work(name: &str) -> PathBuf {
    root().join("target").join("web").join(name)
}

/// The folder of installed tools, which all of a user's checkouts share.
pub fn cache() -> Result<PathBuf> {
    let folder = |name| env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let caches = folder(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" })
        .or_else(|| Some(env::home_dir()?.join(".cache")));
    folder("TIERCAST_CACHE")
        .or_else(|| Some(caches?.join("tiercast")))
        .context("there is no home folder to keep tools in: set TIERCAST_CACHE to a folder")
}

/// Waits until no other task works on `path`, and keeps them off it until the result is dropped.
pub fn lock(path: &Path) -> Result<File> {
    let mut name = path.as_os_str().to_owned();
    name.push(".lock");
    make_parent(path)?;
    let file = File::create(&name).with_context(|| format!("cannot lock {}", path.display()))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            say(format!("Waiting for another task to finish with {}", path.display()));
            file.lock()?;
        }
        other => other?,
    }
    Ok(file)
}

/// A file's content.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// A text file's content.
pub fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file, and any folders above it.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    make_parent(path)?;
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Copies a file, or a folder with all that it holds.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return write(to, read(from)?);
    }
    list(from)?.iter().try_for_each(|file| write(&to.join(file.strip_prefix(from)?), read(file)?))
}

/// Every file under a folder, sorted.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let path = entry?.path();
        files.extend(if path.is_dir() { list(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}

/// Removes a folder if it exists.
pub fn remove(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other.with_context(|| format!("cannot remove {}", folder.display())),
    }
}

/// Puts the folder `staged` in the place of `folder`, so that no reader meets a half-written one.
pub fn swap(staged: &Path, folder: &Path) -> Result<()> {
    let old = staged.with_extension("old");
    let failed = || format!("cannot replace {}", folder.display());
    remove(&old)?;
    make_parent(folder)?;
    if folder.exists() {
        fs::rename(folder, &old).with_context(failed)?;
    }
    fs::rename(staged, folder).with_context(failed)?;
    remove(&old)
}

/// A short name that changes whenever any of the contents does.
pub fn fingerprint(contents: &[impl AsRef<[u8]>]) -> String {
    let mut hasher = DefaultHasher::new();
    for content in contents {
        hasher.write_usize(content.as_ref().len());
        hasher.write(content.as_ref());
    }
    format!("{:016x}", hasher.finish())
}

/// The hash by which a browser checks a file or an inline script.
pub fn integrity(content: &[u8]) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(Sha256::digest(content)))
}

fn make_parent(path: &Path) -> Result<()> {
    let Some(parent) = path.parent() else { return Ok(()) };
    fs::create_dir_all(parent).with_context(|| format!("cannot create {}", parent.display()))
}
