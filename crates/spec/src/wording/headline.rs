//! The numbers that come first, in words.

use super::figures::{ABSENT, fixed, growth, percent, rounded, with_sign};
use crate::plan::Headline;

/// One of the numbers, between what it is and what goes with it.
#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    /// What it is.
    pub title: String,
    /// The number.
    pub number: String,
    /// What goes with it.
    pub detail: String,
    /// The style sheets' name for its colour.
    pub tone: &'static str,
}

/// The colour of a change as it is written, so that one which reads as nothing has none.
pub fn tone(change: &str) -> &'static str {
    match change.chars().next() {
        Some('+') => "up",
        Some('−') => "down",
        _ => "",
    }
}

/// The four numbers, and the gap to any budget. What `is_working` may still bring is not called absent.
pub fn tiles(headline: &Headline, is_working: bool) -> Vec<Tile> {
    let tile = |title: &str, number: Option<String>, detail: String| Tile {
        title: title.to_owned(),
        number: number.unwrap_or_else(|| ABSENT.to_owned()),
        detail,
        tone: "",
    };
    let coloured = |tile: Tile| Tile { tone: tone(&tile.number), ..tile };
    let Headline { next, likely, last, net_overrides, error, .. } = headline;
    let measure = headline.price.as_ref().map(|price| format!(", × {price}")).unwrap_or_default();
    let range = likely.map(|it| format!("{}% likely: {} to {}", it.level, rounded(it.low), rounded(it.high)));
    let change = headline.change.and_then(|change| growth(1.0 + change, 1.0));
    let gain = last.map_or("Too little history".to_owned(), |last| with_sign(rounded(next - last)));
    let in_force = match headline.n_overrides {
        0 => "None in force".to_owned(),
        count => format!("{} in force", fixed(count as f64, 0)),
    };
    let below = match error {
        Some(error) if error.bottom_title.is_empty() || error.bottom == error.total => {
            "In backtests".to_owned()
        }
        Some(error) => format!("{} for {}", percent(error.bottom), error.bottom_title),
        None => if is_working { "Testing…" } else { "Not tested" }.to_owned(),
    };
    let mut tiles = vec![
        tile(&(headline.next_title.clone() + &measure), Some(rounded(*next)), range.unwrap_or_default()),
        coloured(tile(&format!("On {}", headline.last_title), change, gain)),
        tile("Overrides", Some(with_sign(rounded(*net_overrides))), in_force),
        tile("Typically off by", error.as_ref().map(|error| percent(error.total)), below),
    ];
    tiles.extend(headline.budget.as_ref().map(|it| {
        let part = it.part.as_ref().map(|part| format!(" for {part}")).unwrap_or_default();
        let budget = format!("Budget {}{part}", rounded(it.budget));
        coloured(tile("Against budget", Some(with_sign(rounded(it.gap))), budget))
    }));
    tiles
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{BudgetGap, Likely};

    #[test]
    fn the_numbers_say_what_is_known_and_what_is_not() {
        let headline = Headline {
            next_title: "Next 12 months".into(),
            next: 6_524_000.0,
            likely: Some(Likely { level: 80.0, low: 6.31e6, high: 6.74e6 }),
            last_title: "the last 12 months".into(),
            last: Some(6_237_094.0),
            change: Some(0.046),
            budget: Some(BudgetGap { part: Some("6 of the 12 months".into()), budget: 3.3e6, gap: -52e3 }),
            ..Headline::default()
        };
        let words = |tile: Tile| [tile.title, tile.number, tile.detail, tile.tone.into()].join("|");
        let expected = [
            "Next 12 months|6.52M|80% likely: 6.31M to 6.74M|",
            "On the last 12 months|+4.6%|+287k|up",
            "Overrides|0|None in force|",
            "Typically off by|–|Not tested|",
            "Against budget|−52.0k|Budget 3.30M for 6 of the 12 months|down",
        ];
        assert_eq!(tiles(&headline, false).into_iter().map(words).collect::<Vec<_>>(), expected);
    }
}
