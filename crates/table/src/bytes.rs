//! The first layer: bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use tiercast_spec::words::grouped;
use tiercast_spec::{Diagnostic, Note};

const SAVE_AS_UTF8: &str = "Save it as CSV in UTF-8, and try again.";

/// Decodes a file. UTF-8 is borrowed; a code page is a guess, and gets a note.
pub(crate) fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<Note>) -> Result<Cow<'a, str>, Diagnostic> {
    if let Some(kind) = container(bytes) {
        return Err(not_text(kind));
    }
    let text = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, mark)) => decode_as(encoding, &bytes[mark..])?,
        None if is_binary(bytes) => return Err(not_text("binary data")),
        None => match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => decode_code_page(bytes, notes)?,
        },
    };
    if is_binary(text.as_bytes()) {
        return Err(not_text("binary data"));
    }
    Ok(text)
}

/// The first bytes of a file, cut where no character is split.
pub(crate) fn top(bytes: &[u8], at_least: usize) -> &[u8] {
    let Some(rest) = bytes.get(at_least..) else { return bytes };
    let Some(line_end) = memchr::memchr2(b'\n', b'\r', rest) else { return bytes };
    let end = at_least + line_end + 1;
    match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, _)) if encoding != UTF_8 => &bytes[..end.next_multiple_of(2).min(bytes.len())],
        _ => &bytes[..end],
    }
}

fn not_text(kind: &str) -> Diagnostic {
    Diagnostic::new(
        format!("The file is {kind}, not a table in plain text."),
        "Open or unpack it, then save as CSV and try again.",
    )
}

fn container(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 6] = [
        (b"PK\x03\x04", "a workbook or a zip archive"),
        (b"\xD0\xCF\x11\xE0", "a workbook"),
        (b"\x1F\x8B", "a gzip archive"),
        (b"PAR1\x15", "a Parquet file"),
        (b"%PDF-", "a PDF document"),
        (b"\x89PNG", "a picture"),
    ];
    SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|&(_, kind)| kind)
}

fn is_binary(bytes: &[u8]) -> bool {
    memchr::memchr(0, bytes).is_some()
}

/// In UTF-16, digits and separators leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let pairs = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, found)| (found, 0))
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let line = grouped(before.matches('\n').count() + 1);
        let message = format!("Line {line} holds bytes that are not {} text.", encoding.name());
        return Err(Diagnostic::new(message, SAVE_AS_UTF8));
    }
    Ok(text)
}

fn decode_code_page<'a>(bytes: &'a [u8], notes: &mut Vec<Note>) -> Result<Cow<'a, str>, Diagnostic> {
    // UTF-8 with a few damaged bytes would have all its other accents garbled by a code page.
    let (mut sound, mut damaged) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        damaged += chunk.invalid().len();
    }
    if sound > 2 * damaged {
        return decode_as(UTF_8, bytes);
    }
    // Each distinct line fragment counts once and in sorted order, so that row order is no evidence.
    let mut evidence: Vec<&[u8]> =
        bytes.split(|byte| b",;\t\r\n\"".contains(byte)).filter(|cell| !cell.is_ascii()).collect();
    evidence.sort_unstable();
    evidence.dedup();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&evidence.join(&b' '), false);
    detector.feed(b" ", true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    notes.push(Note::new(format!(
        "The file is not in UTF-8, and was read as {}. If labels look wrong, save it as CSV in UTF-8.",
        encoding.name()
    )));
    decode_as(encoding, bytes)
}
