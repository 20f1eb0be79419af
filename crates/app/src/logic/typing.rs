//! Numbers as people type and paste them.

use super::figures::{compact, fixed, with_sign};

pub const SEVERAL_CELLS: &str = "That is several cells. Paste one number at a time.";

/// A box drops the tabs and line ends between cells, or makes spaces of them, and so could join their digits.
pub fn is_several_cells(pasted: &str) -> bool {
    pasted.trim().contains(['\t', '\n', '\r'])
}

/// Reads a number whose thousands may be grouped by commas or by spaces, times ten to a power.
pub fn read_number(text: &str, power: u8) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mark = whole.chars().find(|mark| [',', ' ', '\u{a0}', '\u{202f}'].contains(mark));
    let groups: Vec<_> = whole.split(mark.unwrap_or(',')).collect();
    let is_grouped = match &groups[..] {
        [] | [_] => true,
        // So many plain spaces are likelier to part a row of numbers.
        [_, _, _, _, ..] if mark == Some(' ') => false,
        [first, rest @ ..] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3)
        }
    };
    let whole = groups.concat();
    let is_plain = whole.chars().chain(fraction.chars()).all(|digit| digit.is_ascii_digit());
    let sign = if digits.len() < text.len() { "-" } else { "" };
    // With the unit as an exponent, 1.1M is exactly 1,100,000.
    let number: f64 = format!("{sign}{whole}.{fraction}e{power}").parse().ok()?;
    (is_grouped && is_plain && number.is_finite()).then_some(number)
}

/// Reads `1,200`, `−3.5` or `1.2M`.
pub fn read_amount(typed: &str) -> Option<f64> {
    let typed = typed.trim().replace('−', "-").to_lowercase();
    let mut units = [("k", 3), ("m", 6), ("b", 9), ("bn", 9), ("t", 12), ("", 0)].into_iter();
    units.find_map(|(unit, power)| read_number(typed.strip_suffix(unit)?.trim_end(), power))
}

/// The same, where a plus sign may lead.
pub fn read_signed(typed: &str) -> Option<f64> {
    match typed.trim().strip_prefix('+') {
        Some(rest) => read_amount(rest).filter(|value| value.is_sign_positive()),
        None => read_amount(typed),
    }
}

/// A number in full, as it could be typed again.
pub fn exact(value: f64) -> String {
    fixed(value, value.to_string().split('.').nth(1).map_or(0, str::len).min(9))
}

/// A change in a few characters: `+44.0k`.
pub fn signed(change: f64) -> String {
    with_sign(compact(change))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_cell_may_end_its_line_but_a_row_or_a_column_is_several() {
        assert!(!is_several_cells("1 250\r\n"));
        assert!(is_several_cells("125\t126") && is_several_cells("125\r\n126\r\n"));
    }

    #[test]
    fn changes_carry_their_sign_unless_they_are_nil() {
        assert_eq!([44_000.0, -3.0, 0.0].map(signed), ["+44.0k", "−3", "0"]);
        assert_eq!(["+1.5k", "+-2"].map(read_signed), [Some(1500.0), None]);
    }

    #[test]
    fn spaces_group_thousands_and_join_nothing_else() {
        for text in ["1 250 300.5", "1\u{a0}250\u{a0}300.5", "1\u{202f}250\u{202f}300.5", "1,250,300.5"] {
            assert_eq!(read_number(text, 0), Some(1_250_300.5), "{text}");
        }
        for text in
            ["5000\t5100", "500\t510", "5000 5100", "50 51", "500 510 520 530", "1,200 300", "1.5 200", "."]
        {
            assert_eq!(read_number(text, 0), None, "{text}");
        }
    }
}
