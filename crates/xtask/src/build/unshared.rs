//! The engine for browsers that give no shared memory.
//!
//! Atomic instructions are valid on any memory, and a lone thread never waits. So it is the engine with threads,
//! asking for a memory that is not shared, and needs no compiling of its own.

use std::path::Path;

use anyhow::{Context, Result};

use crate::files;

/// The end of an import named `memory`, as far as its limits' flags: those of a shared memory with a maximum.
const SHARED_IMPORT: &[u8] = b"\x06memory\x02\x03";
const UNSHARED_WITH_MAXIMUM: u8 = 0x01;

/// Changes a module in place.
pub fn convert(file: &Path) -> Result<()> {
    let mut module = files::read(file)?;
    // The imports come before all code and data.
    let found = module.windows(SHARED_IMPORT.len()).position(|bytes| bytes == SHARED_IMPORT);
    let start = found.context("the engine no longer imports a shared memory")?;
    module[start + SHARED_IMPORT.len() - 1] = UNSHARED_WITH_MAXIMUM;
    files::write(file, module)
}
