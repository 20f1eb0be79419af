//! The numbers that come first, in words.

use tiercast_spec::plan::Headline;

use super::figures::{ABSENT, fixed, percent, rounded};
use super::typing::{growth, with_sign};

/// One of the numbers, between what it is and what goes with it.
#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    pub title: String,
    pub number: String,
    pub detail: String,
    /// The style sheet's name for its colour.
    pub tone: &'static str,
}

fn tone(change: f64) -> &'static str {
    if change < 0.0 { "refusal" } else { "good" }
}

/// The four numbers, and the gap to any budget. What `is_working` may still bring is not called absent.
pub fn tiles(headline: &Headline, is_working: bool) -> Vec<Tile> {
    let tile = |title: &str, number: Option<String>, detail: String, tone| Tile {
        title: title.to_owned(),
        number: number.unwrap_or_else(|| ABSENT.to_owned()),
        detail,
        tone,
    };
    let Headline { next, likely, last, net_overrides, error, .. } = headline;
    let measure = headline.price.as_ref().map(|price| format!(", × {price}")).unwrap_or_default();
    let range = likely.map(|it| format!("{}% likely: {} to {}", it.level, rounded(it.low), rounded(it.high)));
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
        tile(&(headline.next_title.clone() + &measure), Some(rounded(*next)), range.unwrap_or_default(), ""),
        tile(
            &format!("On {}", headline.last_title),
            headline.change.and_then(|change| growth(1.0 + change, 1.0)),
            gain,
            headline.change.map_or("", tone),
        ),
        tile("Overrides", Some(with_sign(rounded(*net_overrides))), in_force, ""),
        tile("Typically off by", error.as_ref().map(|error| percent(error.total)), below, ""),
    ];
    tiles.extend(headline.budget.map(|it| {
        tile(
            "Against budget",
            Some(with_sign(rounded(it.gap))),
            format!("Budget {}", rounded(it.budget)),
            tone(it.gap),
        )
    }));
    tiles
}

/// Lends a newly changed plan the range and the error that its run has yet to find again.
pub fn carry_over(old: &Headline, new: &mut Headline) {
    new.error = new.error.take().or_else(|| old.error.clone());
    if let Some(mut likely) = old
        .likely
        .filter(|_| new.likely.is_none() && old.price == new.price && old.over_time == new.over_time)
    {
        likely.low += new.next - old.next;
        likely.high += new.next - old.next;
        new.likely = Some(likely);
    }
}

/// What a scenario makes of the total.
pub fn scenario_words(headline: &Headline, name: &str) -> Option<String> {
    let total = headline.scenarios.iter().find(|total| total.name == name)?;
    if total.difference.abs() <= 1e-9 * headline.next.abs() {
        return Some("It has no effect on the total.".to_owned());
    }
    let share = growth(total.next, headline.next).map(|share| format!(" ({share})")).unwrap_or_default();
    Some(format!(
        "The total is {}: {}{share} on the base.",
        rounded(total.next),
        with_sign(rounded(total.difference))
    ))
}

#[cfg(test)]
mod tests {
    use tiercast_spec::plan::{Likely, ScenarioTotal};

    use super::*;

    fn headline() -> Headline {
        Headline {
            next_title: "Next 12 months".into(),
            next: 6_524_000.0,
            likely: Some(Likely { level: 80.0, low: 6.31e6, high: 6.74e6 }),
            last_title: "the last 12 months".into(),
            last: Some(6_237_094.0),
            change: Some(0.046),
            scenarios: vec![ScenarioTotal { name: "Dear".into(), next: 6.4e6, difference: -124e3 }],
            ..Headline::default()
        }
    }

    #[test]
    fn the_four_numbers_say_what_is_known_and_what_is_not() {
        let said = tiles(&headline(), false).into_iter().map(|it| [it.title, it.number, it.detail].join("|"));
        let expected = [
            "Next 12 months|6.52M|80% likely: 6.31M to 6.74M",
            "On the last 12 months|+4.6%|+287k",
            "Overrides|0|None in force",
            "Typically off by|–|Not tested",
        ];
        assert_eq!(said.collect::<Vec<_>>(), expected);
        assert_eq!(
            scenario_words(&headline(), "Dear").unwrap(),
            "The total is 6.40M: −124k (−1.9%) on the base."
        );
        assert_eq!([999_700.0, 99_970.0, -1234.4, 4.25].map(rounded), ["1.00M", "100k", "−1,234", "4.2"]);
    }

    #[test]
    fn a_borrowed_range_moves_with_the_total_but_never_changes_measure() {
        let mut new = Headline { next: 6_624_000.0, likely: None, ..headline() };
        let mut in_money = Headline { price: Some("price".into()), ..new.clone() };
        carry_over(&headline(), &mut new);
        carry_over(&headline(), &mut in_money);
        assert_eq!((new.likely.map(|it| it.low), in_money.likely), (Some(6.41e6), None));
    }
}
