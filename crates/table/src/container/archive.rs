//! Gzip and zip. The size that an archive declares is checked first, and the true one as it unpacks.

use std::io::{Cursor, Read};

use flate2::bufread::MultiGzDecoder;
use tiercast_spec::Diagnostic;
use zip::ZipArchive;

use crate::limits::{self, MAX_UNPACKED};

use super::{Choice, damaged};

const ZIP: &str = "a zip archive";
const TABLES: [&str; 14] = [
    "csv", "tsv", "txt", "tab", "dat", "json", "jsonl", "ndjson", "xlsx", "xlsm", "xls", "ods", "parquet",
    "gz",
];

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

/// The file that the user names, or else the largest table.
pub(super) fn unzip(file: &[u8], choice: &mut Choice<'_>) -> Result<Vec<u8>, Diagnostic> {
    let mut archive = open(file)?;
    let mut members = Vec::new();
    for idx in 0..archive.len() {
        let member = archive.by_index_raw(idx).map_err(|cause| damaged(ZIP, cause))?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        // A Mac adds a hidden file for each one.
        let is_hidden = name.rsplit('/').next().is_none_or(|last| last.is_empty() || last.starts_with('.'));
        members.extend((!is_hidden).then_some((idx, name, member.size())));
    }
    let is_table = |name: &str| {
        name.rsplit_once('.')
            .is_some_and(|(_, end)| TABLES.iter().any(|known| known.eq_ignore_ascii_case(end)))
    };
    if members.len() > 1 {
        members.retain(|(_, name, _)| is_table(name));
    }
    let names: Vec<_> = members.iter().map(|(_, name, _)| name.clone()).collect();
    let position = match &names[..] {
        [] => return Err(Diagnostic::new("The archive holds no table.", "Choose a CSV file or a workbook.")),
        // Any choice is then meant for the sheets inside it.
        [only] if choice.wanted != Some(only) => 0,
        _ => choice.named(&names)?.unwrap_or_else(|| {
            let sizes: Vec<_> = members.iter().map(|member| member.2.min(MAX_UNPACKED) as usize).collect();
            let largest = (0..sizes.len()).rev().max_by_key(|&idx| sizes[idx]).unwrap_or(0);
            choice.take(largest, &sizes);
            largest
        }),
    };
    let (idx, _, size) = members[position];
    unpack(archive.by_index(idx).map_err(|cause| damaged(ZIP, cause))?, size, ZIP)
}

fn unpack(packed: impl Read, declared: u64, kind: &str) -> Result<Vec<u8>, Diagnostic> {
    limits::check_unpacked(declared)?;
    let mut content = Vec::with_capacity(declared as usize);
    packed.take(MAX_UNPACKED + 1).read_to_end(&mut content).map_err(|cause| damaged(kind, cause))?;
    limits::check_unpacked(content.len() as u64)?;
    Ok(content)
}
