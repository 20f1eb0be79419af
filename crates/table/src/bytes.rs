//! Bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use tiercast_spec::words::grouped;
use tiercast_spec::{Diagnostic, Note};

use crate::container;

/// The text of a further file, which is of any kind but has no choices of its own.
pub(crate) fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<Note>) -> Result<Cow<'a, str>, Diagnostic> {
    container::open_further(bytes, notes)
}

/// Decodes text, and names its encoding. UTF-8 is not copied; a code page is a guess, and gets a note.
pub(crate) fn to_text<'a>(
    bytes: Cow<'a, [u8]>,
    given: Option<&str>,
    notes: &mut Vec<Note>,
) -> Result<(Cow<'a, str>, &'static str), Diagnostic> {
    if let Some(kind) = other_kind(&bytes) {
        return Err(not_text(kind));
    }
    let given = given.map(named).transpose()?.map(|encoding| (encoding, 0));
    let marked = Encoding::for_bom(&bytes).or(given).or_else(|| unmarked_utf16(&bytes));
    if marked.is_none() && is_binary(&bytes) {
        return Err(not_text("binary data"));
    }
    // The usual file is checked once, and not again as it is decoded.
    if let (None, Cow::Borrowed(bytes)) = (marked, &bytes)
        && let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(bytes)
    {
        return Ok((text, UTF_8.name()));
    }
    let (encoding, mark) = match marked {
        Some(found) => found,
        None if Encoding::utf8_valid_up_to(&bytes) == bytes.len() => (UTF_8, 0),
        None => (guess_code_page(&bytes, notes), 0),
    };
    let text = match bytes {
        Cow::Borrowed(bytes) => decode_as(encoding, &bytes[mark..])?,
        Cow::Owned(mut bytes) if encoding == UTF_8 => {
            bytes.drain(..mark);
            String::from_utf8(bytes)
                .or_else(|error| decode_as(UTF_8, error.as_bytes()).map(Cow::into_owned))?
                .into()
        }
        Cow::Owned(bytes) => decode_as(encoding, &bytes[mark..])?.into_owned().into(),
    };
    if is_binary(text.as_bytes()) {
        return Err(not_text("binary data"));
    }
    Ok((text, encoding.name()))
}

fn named(name: &str) -> Result<&'static Encoding, Diagnostic> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
        let hint = "Give one such as utf-8, utf-16le, windows-1252 or shift_jis.";
        Diagnostic::new(format!("No encoding is named \"{name}\"."), hint)
    })
}

fn not_text(kind: &str) -> Diagnostic {
    Diagnostic::new(
        format!("The file is {kind}, not a table."),
        "Open it, then save as CSV or as a workbook and try again.",
    )
}

fn other_kind(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"7z\xBC\xAF", "a 7z archive"),
        (b"Rar!\x1A", "a RAR archive"),
        (b"\xFD7zXZ", "an xz archive"),
        (b"\x28\xB5\x2F\xFD", "a Zstandard archive"),
        (b"\xFF\xD8\xFF", "a picture"),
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
        return Err(Diagnostic::new(message, "Choose another encoding, or save it as CSV in UTF-8."));
    }
    Ok(text)
}

fn guess_code_page(bytes: &[u8], notes: &mut Vec<Note>) -> &'static Encoding {
    // UTF-8 with a few damaged bytes would have all its other accents garbled by a code page.
    let (mut sound, mut damaged) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        damaged += chunk.invalid().len();
    }
    if sound > 2 * damaged {
        return UTF_8;
    }
    // Each distinct line fragment counts once and in sorted order, so that row order is no evidence.
    let mut evidence: Vec<&[u8]> =
        bytes.split(|byte| b",;\t\r\n\"".contains(byte)).filter(|cell| !cell.is_ascii()).collect();
    evidence.sort();
    evidence.dedup();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&evidence.join(&b' '), false);
    detector.feed(b" ", true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    notes.push(Note::new(format!(
        "The file is not in UTF-8, and was read as {}. If labels look wrong, choose another encoding.",
        encoding.name()
    )));
    encoding
}
