//! Scenarios, new items, stock rules and reviews, as the page's forms make them.

use tiercast_spec::SeriesView;
use tiercast_spec::plan::{AttentionRow, CovariateChange, Labels, NewItem, Scenario, StockRule};

use super::overrides::change_text;
use super::pins::periods_of;
use super::titles::capitalised;
use super::typing::read_amount;

/// `Price +5% for North from 2026 Apr`. `shown` is the series on show, which a change can be limited to.
pub fn change_words(change: &CovariateChange, shown: &SeriesView) -> String {
    let scope = if change.series.is_empty() { String::new() } else { format!(" for {}", shown.name) };
    let when = change.from.as_ref().map(|from| {
        let word = if change.until.as_ref() == Some(from) { "in" } else { "from" };
        format!(" {word} {}", periods_of(from, change.until.as_ref(), shown))
    });
    format!(
        "{} {}{scope}{}",
        capitalised(&change.covariate),
        change_text(change.change),
        when.unwrap_or_default()
    )
}

pub fn unused_name(scenarios: &[Scenario], wanted: String) -> String {
    let mut names = [wanted.clone()].into_iter().chain((2..).map(|number| format!("{wanted} ({number})")));
    names.find(|name| scenarios.iter().all(|other| other.name != *name)).unwrap_or_default()
}

/// Reads the boxes of a new item. Labels that are left empty are those of the series that it is like.
pub fn new_item(mut labels: Labels, [like, scale, from, ramp]: [&str; 4]) -> Result<NewItem, &'static str> {
    let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
    labels.retain(|_, label| !label.is_empty());
    if labels.is_empty() {
        return Err("Give the new item a label of its own.");
    }
    let factor = |text: String| match text.strip_suffix('%') {
        Some(percent) => read_amount(percent).map(|percent| percent / 100.0),
        None => read_amount(&text),
    };
    let scale = given(scale).map(|text| factor(text).ok_or("Give a factor such as 0.4 under Times."));
    let ramp = given(ramp).map(|text| text.parse().map_err(|_| "Give a whole number of periods under Ramp."));
    Ok(NewItem {
        series: labels,
        like: Some(given(like).ok_or("Name the item that it is like.")?),
        scale: scale.transpose()?,
        from: given(from),
        ramp: ramp.transpose()?,
        until: None,
    })
}

/// Changes the rule of one series. It then comes last, and so holds, unless it says nothing.
pub fn change_rule(rules: &mut Vec<StockRule>, series: &Labels, change: &dyn Fn(&mut StockRule)) {
    let old = rules.iter().position(|rule| rule.series == *series).map(|idx| rules.remove(idx));
    let mut rule = old.unwrap_or_else(|| StockRule { series: series.clone(), ..StockRule::default() });
    change(&mut rule);
    rules.extend(Some(rule).filter(|rule| rule.lead_time.is_some() || rule.service_level.is_some()));
}

/// The next series to look at, or the one before. Going on passes over those that are reviewed.
pub fn neighbour(rows: &[AttentionRow], selected: u32, is_next: bool) -> Option<u32> {
    let at = rows.iter().position(|row| row.series == selected);
    if !is_next {
        return Some(rows[at?.checked_sub(1)?].series);
    }
    rows.iter().skip(at.map_or(0, |at| at + 1)).find(|row| !row.is_reviewed).map(|row| row.series)
}

#[cfg(test)]
mod tests {
    use tiercast_spec::plan::{Change, Concern};

    use super::*;

    #[test]
    fn a_scenario_is_named_by_its_change_and_never_as_another_is() {
        let shown = SeriesView {
            dates: vec!["2026-04-01".into()],
            labels: vec!["2026 Apr".into()],
            ..SeriesView::default()
        };
        let (covariate, from) = ("price".into(), Some("2026-04-01".into()));
        let change = CovariateChange {
            covariate,
            change: Change::Percent(5.0),
            series: Labels::new(),
            from,
            until: None,
        };
        let name = change_words(&change, &shown);
        let taken = [Scenario { name: name.clone(), ..Scenario::default() }];
        assert_eq!(unused_name(&taken, name), "Price +5% from 2026 Apr (2)");
    }

    #[test]
    fn a_new_item_needs_a_label_and_a_likeness() {
        let labels = |store: &str| [("region".into(), String::new()), ("store".into(), store.into())].into();
        let item = new_item(labels("Yew"), ["Elm", "40%", "2025-08-01", "3"]).unwrap();
        assert_eq!((item.series.len(), item.scale, item.ramp), (1, Some(0.4), Some(3)));
        for (store, boxes) in [("", ["Elm", "", "", ""]), ("Yew", [""; 4]), ("Yew", ["Elm", "0,4", "", ""])] {
            assert!(new_item(labels(store), boxes).is_err(), "{boxes:?}");
        }
    }

    #[test]
    fn a_rule_that_says_nothing_goes() {
        let mut rules = Vec::new();
        change_rule(&mut rules, &Labels::new(), &|rule| rule.lead_time = Some(2));
        change_rule(&mut rules, &Labels::new(), &|rule| rule.service_level = Some(90.0));
        assert_eq!((rules.len(), rules[0].lead_time), (1, Some(2)));
        change_rule(&mut rules, &Labels::new(), &|rule| (rule.lead_time, rule.service_level) = (None, None));
        assert_eq!(rules, []);
    }

    #[test]
    fn next_skips_what_is_reviewed_and_previous_does_not() {
        let rows = [7, 8, 9].map(|series| AttentionRow {
            series,
            name: String::new(),
            keys: Labels::new(),
            concern: Concern::New,
            detail: String::new(),
            impact: 1.0,
            others: Vec::new(),
            is_reviewed: series == 8,
        });
        let steps = [(0, true), (7, true), (9, true), (9, false), (7, false)];
        assert_eq!(
            steps.map(|(at, is_next)| neighbour(&rows, at, is_next)),
            [Some(7), Some(9), None, Some(8), None]
        );
    }
}
