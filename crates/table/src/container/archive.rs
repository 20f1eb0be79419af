//! Gzip and zip. The size that an archive declares is checked first, and the true one as it unpacks.

use std::io::{Cursor, Read};

use flate2::bufread::MultiGzDecoder;
use tiercast_spec::Diagnostic;
use zip::ZipArchive;

use crate::limits::{self, most_unpacked};

use super::several::has_table_ending;
use super::{Choice, damaged};

const ZIP: &str = "a zip archive";
/// Files up to this size are unpacked to see whether they belong with the largest.
const SMALL: u64 = 4_000_000;

/// The tables of a zip archive.
pub(super) struct Members {
    /// Whether it has several, or its only one is named. Otherwise any choice is meant for the sheets inside that.
    pub has_choice: bool,
    pub read: Vec<Member>,
    /// The names and sizes of the others.
    pub unread: Vec<(String, usize)>,
}

pub(super) struct Member {
    pub name: String,
    pub content: Vec<u8>,
    pub is_named: bool,
    /// Whether it is the largest, where none is named.
    pub is_largest: bool,
}

pub(super) fn gunzip(file: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    // Deflate cannot pack tighter than this, so a larger claim is the end of a file that was cut short.
    const MAX_RATIO: u64 = 1_032;
    let declared = file.last_chunk().map_or(0, |&size| u64::from(u32::from_le_bytes(size)));
    let declared = if declared > MAX_RATIO * file.len() as u64 { 0 } else { declared };
    unpack(MultiGzDecoder::new(file), declared, "a gzip archive")
}

pub(super) fn open(file: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>, Diagnostic> {
    ZipArchive::new(Cursor::new(file)).map_err(|cause| damaged("a workbook or a zip archive", cause))
}

/// The files that the user names, or else the largest table and those that may have its columns.
pub(super) fn unzip(file: &[u8], choice: &mut Choice<'_>) -> Result<Members, Diagnostic> {
    let mut archive = open(file)?;
    let mut members = Vec::new();
    for idx in 0..archive.len() {
        let member = archive.by_index_raw(idx).map_err(|cause| damaged(ZIP, cause))?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        // A Mac adds a hidden file for each one.
        let is_hidden = name.rsplit('/').next().is_none_or(|last| last.is_empty() || last.starts_with('.'));
        members.extend((!is_hidden).then_some((idx, name, member.size())));
    }
    if members.len() > 1 {
        members.retain(|(_, name, _)| has_table_ending(name));
    }
    let names: Vec<_> = members.iter().map(|(_, name, _)| name.clone()).collect();
    let Some(&(largest, ..)) = members.iter().rev().max_by_key(|(.., size)| size) else {
        return Err(Diagnostic::new("The archive holds no table.", "Choose a CSV file or a workbook."));
    };
    let has_choice = names.len() > 1 || choice.wanted == [&names[0]];
    let are_named = if has_choice { choice.among(&names, |_| true)? } else { vec![false] };
    let is_chosen = are_named.contains(&true);
    let usual_start = start_of(&mut archive, largest);
    let (mut found, mut total) = (Members { has_choice, read: Vec::new(), unread: Vec::new() }, 0_u64);
    for ((idx, name, size), is_named) in members.into_iter().zip(are_named) {
        let is_largest = idx == largest && !is_chosen;
        let may_belong = !is_chosen && (size <= SMALL || start_of(&mut archive, idx) == usual_start);
        if !(is_named || is_largest || may_belong) {
            found.unread.push((name, size.min(most_unpacked()) as usize));
            continue;
        }
        limits::check_unpacked(total.saturating_add(size))?;
        let content = unpack(archive.by_index(idx).map_err(|cause| damaged(ZIP, cause))?, size, ZIP)?;
        total += content.len() as u64;
        found.read.push(Member { name, content, is_named, is_largest });
    }
    Ok(found)
}

/// Enough of a file to tell one header from another, and too little to tell two workbooks apart.
fn start_of(archive: &mut ZipArchive<Cursor<&[u8]>>, idx: usize) -> Option<[u8; 6]> {
    let mut start = [0; 6];
    archive.by_index(idx).ok()?.read_exact(&mut start).ok().map(|()| start)
}

fn unpack(packed: impl Read, declared: u64, kind: &str) -> Result<Vec<u8>, Diagnostic> {
    limits::check_unpacked(declared)?;
    let mut content = Vec::with_capacity(declared as usize);
    packed.take(most_unpacked() + 1).read_to_end(&mut content).map_err(|cause| damaged(kind, cause))?;
    limits::check_unpacked(content.len() as u64)?;
    Ok(content)
}
