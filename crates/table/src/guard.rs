//! The apostrophe that keeps a spreadsheet from running a label as a formula.

use std::borrow::Cow;

/// A spreadsheet that expects another separator starts a cell after each of these, even within quotes.
const BREAKS: [char; 4] = [';', '\t', '\r', '\n'];

/// Apostrophes before the sign count too, or `'=1` could not be told from a guarded `=1`.
fn needs_guard(text: &str) -> bool {
    let signs = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    text.trim_start_matches(['\'', '"', ' ', '\u{a0}', '\u{3000}']).starts_with(signs)
}

fn starts_badly(text: &str) -> bool {
    needs_guard(text) || text.trim_start_matches(['\'', ' ']).starts_with(['\t', '\r', '\n'])
}

/// The text as it is written to a file.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    guarded_after(text, &BREAKS)
}

/// The same where semicolons part the cells, so that it is a comma that may be taken for a separator.
pub(crate) fn guarded_among_semicolons(text: &str) -> Cow<'_, str> {
    guarded_after(text, &[',', ';', '\t', '\r', '\n'])
}

fn guarded_after<'a>(text: &'a str, breaks: &[char]) -> Cow<'a, str> {
    if !starts_badly(text) && !text.contains(breaks) {
        return text.into();
    }
    let part = |(idx, part): (usize, &'a str)| {
        let is_unsafe = if idx == 0 { starts_badly(text) } else { needs_guard(part) };
        [if is_unsafe { "'" } else { "" }, part]
    };
    text.split_inclusive(breaks).enumerate().flat_map(part).collect()
}

/// Takes off the apostrophe that [`guarded`] puts first.
pub(crate) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| starts_badly(rest)).unwrap_or(text)
}

/// Takes off those that it puts within a label, which leaves the label as it was.
pub(crate) fn restored(text: &str) -> Cow<'_, str> {
    let Some(first) = text.find(BREAKS).filter(|_| text.contains('\'')) else { return text.into() };
    let (start, rest) = text.split_at(first + 1);
    let parts = rest.split_inclusive(BREAKS);
    let bare = parts.map(|part| part.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(part));
    [start].into_iter().chain(bare).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_starts_with_a_sign_wherever_the_row_is_split_and_the_label_comes_back() {
        let letters = ['=', '－', '\'', '"', ' ', ';', '\t', '\n', 'a'];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let label: String =
                (0..random.usize(..7)).map(|_| letters[random.usize(..letters.len())]).collect();
            let written = guarded(&label);
            let runs = |cell: &str| cell.trim_start_matches([' ', '"']).starts_with(['=', '－']);
            assert!(!written.split(BREAKS).any(runs), "{written:?}");
            assert_eq!(restored(unguarded(&written)), label);
        }
        assert_eq!(guarded("x;=1+1;"), "x;'=1+1;");
        assert_eq!(guarded("Salt; pepper, -5%"), "Salt; pepper, -5%");
        assert_eq!(guarded_among_semicolons("a,@b"), "a,'@b");
    }
}
