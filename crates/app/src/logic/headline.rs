//! The headline while a plan changes, and under a scenario.

use tiercast_spec::plan::Headline;

use super::figures::{growth, rounded, with_sign};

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
            next: 6_524_000.0,
            likely: Some(Likely { level: 80.0, low: 6.31e6, high: 6.74e6 }),
            scenarios: vec![ScenarioTotal { name: "Dear".into(), next: 6.4e6, difference: -124e3 }],
            ..Headline::default()
        }
    }

    #[test]
    fn a_scenario_is_held_against_the_base() {
        assert_eq!(
            scenario_words(&headline(), "Dear").unwrap(),
            "The total is 6.40M: −124k (−1.9%) on the base."
        );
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
