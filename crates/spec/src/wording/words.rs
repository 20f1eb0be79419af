//! Phrases that messages share, so that they read alike everywhere.

/// In a tab, ends the hint of a refusal for size with the way to run the same notebook natively.
pub const ELSEWHERE: &str = " Or save the notebook as a file, and run it outside the browser: tiercast run NOTEBOOK FILE --out results";

/// A count with thousands marks: `24,320`.
pub fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (idx, digit) in digits.chars().enumerate() {
        if idx > 0 && (digits.len() - idx).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count with the words that agree with it: `1 series is`, `2 series are`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// Names in quotes, cut short after eight: `"a", "b" and "c"`.
pub fn quoted_list<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let mut parts: Vec<_> = names.by_ref().take(SHOWN).map(|name| format!("\"{}\"", name.as_ref())).collect();
    match names.count() {
        0 => {}
        more => parts.push(format!("{} more", grouped(more))),
    }
    match parts.pop() {
        None => "none".to_owned(),
        Some(only) if parts.is_empty() => only,
        Some(last) => format!("{} and {last}", parts.join(", ")),
    }
}

/// Periods by the names of the first and the last: `in 2025 Mar`, or `from 2025 Mar to 2025 Jun`.
#[doc(hidden)]
pub fn when(first: String, last: String) -> String {
    if first == last { format!("in {first}") } else { format!("from {first} to {last}") }
}

/// As much of a user's text as a message repeats.
#[doc(hidden)]
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 80;
    let text = text.trim();
    text.char_indices().nth(SHOWN).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// A message that repeats no long input. Every refusal and every note passes through it.
///
/// In a long message, each quotation is cut to an [`excerpt`]. One that is still far too long loses its middle.
#[doc(hidden)]
pub fn shortened(mut message: String) -> String {
    const LONG: usize = 300;
    const LONGEST: usize = 1_200;
    for quote in ["\"", "`"] {
        if message.len() > LONG {
            let parts: Vec<_> = message.split(quote).collect();
            let cut = |(idx, part): (usize, &&str)| match excerpt(part) {
                short if idx % 2 == 1 && idx + 1 < parts.len() && short.ends_with('…') => short,
                _ => (*part).to_owned(),
            };
            message = parts.iter().enumerate().map(cut).collect::<Vec<_>>().join(quote);
        }
    }
    if message.len() > LONGEST {
        let middle = message.floor_char_boundary(LONG)..message.ceil_char_boundary(message.len() - LONG);
        message.replace_range(middle, "…");
    }
    message
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_and_agree_with_their_noun() {
        assert_eq!(counted(1, "row", "rows"), "1 row");
        assert_eq!(counted(999, "row", "rows"), "999 rows");
        assert_eq!(counted(1_024_320, "row", "rows"), "1,024,320 rows");
    }

    #[test]
    fn long_input_is_not_repeated_however_it_is_quoted() {
        let (long, start) = ("é".repeat(5_000), "é".repeat(80));
        assert_eq!(
            shortened(format!("The setting \"{long}\" in `{long}` is not \" a \".")),
            format!("The setting \"{start}…\" in `{start}…` is not \" a \".")
        );
        for input in [long, "\"a".repeat(5_000)] {
            let message = shortened(format!("The setting {input} has no value."));
            assert!(
                message.len() < 700
                    && message.starts_with("The setting")
                    && message.ends_with("has no value.")
            );
        }
    }

    #[test]
    fn long_lists_are_cut_short() {
        assert_eq!(quoted_list(["a"]), r#""a""#);
        assert_eq!(quoted_list(["a", "b", "c"]), r#""a", "b" and "c""#);
        assert!(quoted_list((0..20).map(|n| n.to_string())).ends_with(r#""7" and 12 more"#));
    }
}
