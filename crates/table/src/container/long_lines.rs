//! Refuses a row or a cell so long that reading it would take too much time or memory.

use memchr::{memchr_iter, memchr2, memrchr2};
use tiercast_spec::Diagnostic;

use super::TYPED_SEPARATOR;
use crate::limits::{self, MAX_CELL_BYTES};

/// It skips ahead by the length of the longest cell, and so looks at little of an ordinary file.
pub(super) fn check(text: &str) -> Result<(), Diagnostic> {
    let (bytes, mut start) = (text.as_bytes(), 0);
    let (mut counted, mut row) = (0, 1);
    while let Some(window) = bytes.get(start..=start + MAX_CELL_BYTES) {
        if let Some(end) = memrchr2(b'\n', b'\r', window) {
            start += end + 1;
            continue;
        }
        let line = &bytes[start..];
        let line = &line[..memchr2(b'\n', b'\r', line).unwrap_or(line.len())];
        let count = |end| memchr_iter(end, &bytes[counted..start]).count();
        (counted, row) = (start, row + count(b'\n').max(count(b'\r')));
        let mut cells = line.split(|byte| matches!(*byte, b',' | b';' | b'\t' | b'|' | TYPED_SEPARATOR));
        if cells.any(|cell| cell.len() > MAX_CELL_BYTES) {
            return Err(limits::long_cell(Some(row)));
        }
        limits::check_row(row, line.len() as u64)?;
        start += line.len();
    }
    Ok(())
}
