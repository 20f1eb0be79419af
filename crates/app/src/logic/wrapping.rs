//! Fitting text into a picture, which no browser lays out.

/// The width of a text, in usual letters. Capitals are wider, and East Asian letters about twice as wide.
pub fn letters_in(text: &str) -> f64 {
    text.chars().map(width).sum()
}

fn width(letter: char) -> f64 {
    match letter {
        '\u{2e80}'.. | 'M' | 'W' => 1.9,
        _ if letter.is_uppercase() => 1.3,
        _ => 1.0,
    }
}

/// A text in lines of at most so many usual letters. They break at spaces where they can.
pub fn wrapped(mut text: &str, letters: f64) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let mut used = 0.0;
        let mut past = text.char_indices().filter(|&(idx, letter)| {
            used += width(letter);
            idx > 0 && used > letters
        });
        let Some((end, _)) = past.next() else { return [lines, vec![text]].concat() };
        let (line, rest) = text.split_at(text[..end].rfind(' ').filter(|&idx| idx > 0).unwrap_or(end));
        lines.push(line);
        text = rest.trim_start();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_is_too_long_and_no_letter_is_lost() {
        assert_eq!(wrapped("north and south", 10.0), ["north and", "south"]);
        assert_eq!(wrapped("abcdefg", 3.0), ["abc", "def", "g"]);
        assert_eq!(wrapped("北京上海", 4.0), ["北京", "上海"]);
        assert_eq!(wrapped("", 4.0), [""]);
    }
}
