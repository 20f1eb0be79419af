//! The character between cells.

use tiercast_spec::Diagnostic;

use crate::container::TYPED_SEPARATOR;
use crate::records::Records;

use super::sample::Kind;

/// The text without any line that declares the separator, the number of such lines, and the separator.
pub(crate) fn find(text: &str, given: Option<char>) -> Result<(&str, usize, u8), Diagnostic> {
    let (text, skipped, declared) =
        declared(text).map_or((text, 0, None), |(mark, rest)| (rest, 1, Some(mark)));
    let is_typed = memchr::memchr(TYPED_SEPARATOR, &text.as_bytes()[..text.len().min(1 << 20)]).is_some();
    let separator = match given {
        _ if is_typed => TYPED_SEPARATOR,
        Some(mark) if mark.is_ascii() && !mark.is_alphanumeric() && !"\"\r\n".contains(mark) => mark as u8,
        Some(mark) => {
            let message = format!("{mark:?} cannot part the cells.");
            return Err(Diagnostic::new(message, "Choose a plain sign, such as a comma or a semicolon."));
        }
        None => declared.unwrap_or_else(|| likeliest(text)),
    };
    Ok((text, skipped, separator))
}

/// Excel's first line `sep=;`, and the text after it.
fn declared(text: &str) -> Option<(u8, &str)> {
    let quoted = text.strip_prefix('"').unwrap_or(text);
    let (separator, rest) = quoted.strip_prefix("sep=")?.split_at_checked(1)?;
    let rest = rest.trim_start_matches(['"', char::from(separator.as_bytes()[0])]);
    let rest = ["\r\n", "\n", "\r"].iter().find_map(|end| rest.strip_prefix(end))?;
    Some((separator.as_bytes()[0], rest))
}

/// The separator that leaves the most text in cells that are numbers or dates, and then splits most rows alike.
fn likeliest(text: &str) -> u8 {
    const ROWS: usize = 100;
    let score = |separator: u8| {
        let (mut records, mut widths, mut clean) = (Records::new(text, separator), Vec::new(), 0);
        while let Some((_, record)) = records.next().filter(|_| widths.len() < ROWS) {
            widths.push(record.len());
            if record.len() > 1 {
                let is_clean = |cell: &&str| !matches!(Kind::of(cell, &[]), Kind::Text | Kind::Blank);
                clean += record.cells().take(200).filter(is_clean).map(str::len).sum::<usize>();
            }
        }
        widths.retain(|&width| width > 1);
        widths.sort_unstable();
        (clean, widths.chunk_by(usize::eq).map(<[usize]>::len).max().unwrap_or(0))
    };
    // The last wins a tie. Commas come first, as they also occur in numbers and names.
    let (best, separator) = [b',', b'|', b';', b'\t']
        .map(|mark| (score(mark), mark))
        .into_iter()
        .fold(((0, 0), b','), |best, next| if next.0 >= best.0 && next.0.1 > 0 { next } else { best });
    // Other signs part the cells only if none of those does, since a list of dates has spaces too.
    let parts_all_alike = |&mark: &u8| {
        let mut records = Records::new(text, mark);
        let widths: Vec<_> =
            (0..ROWS).map_while(|_| records.next().map(|(_, record)| record.len())).collect();
        widths.len() > 2 && widths.iter().all(|&width| width > 1 && width == widths[0])
    };
    b"~^\x01 ".iter().copied().filter(|_| best.1 == 0).find(parts_all_alike).unwrap_or(separator)
}
