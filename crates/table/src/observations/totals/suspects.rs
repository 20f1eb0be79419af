//! Signs of counting twice that are too weak to act on, and so become warnings.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Frequency, KeyColumn, Note};

use crate::filter;
use crate::names::{Name, is_country_group, names_statistic};

use super::{Panel, TOLERANCE, agrees};

/// `totals` has each series' sum.
#[inline(never)]
pub(in crate::observations) fn warn_of_others(panel: &Panel, totals: &[f64], notes: &mut Vec<Note>) {
    for key in panel.keys.iter().filter(|key| key.labels.len() > 1) {
        let mut by_label = vec![0.0; key.labels.len()];
        key.codes.iter().zip(totals).for_each(|(&code, total)| by_label[code as usize] += total);
        notes.extend(
            sum_of_all(panel, key, &by_label)
                .or_else(|| country_groups(key, &by_label))
                .or_else(|| unlike_measures(key))
                .or_else(|| statistics(key))
                .or_else(|| rates(panel, key))
                .or_else(|| unnamed_months(panel, key)),
        );
    }
}

/// A label whose series add up to those of all the others, or to a half or a third of them.
#[inline(never)]
fn sum_of_all(panel: &Panel, key: &KeyColumn, by_label: &[f64]) -> Option<Note> {
    // Two labels may simply be alike, and a few periods may agree by chance.
    if key.labels.len() < 3 || panel.timeline.n_periods < 3 {
        return None;
    }
    let mut order: Vec<_> = (0..by_label.len()).collect();
    order.sort_by(|&one, &other| by_label[other].abs().total_cmp(&by_label[one].abs()));
    let (code, ratio) = (order[0], by_label.iter().sum::<f64>() / by_label[order[0]] - 1.0);
    let times = ratio.round();
    if !(1.0..=6.0).contains(&times) || (ratio / times - 1.0).abs() > TOLERANCE {
        return None;
    }
    let sum = |is_wanted: &dyn Fn(usize) -> bool, scale: f64| {
        let sums = panel.sum((0..panel.n_series()).filter(|&idx| is_wanted(key.codes[idx] as usize)));
        sums.into_iter().map(|sum| sum * scale).collect::<Vec<_>>()
    };
    let own = sum(&|other| other == code, 1.0);
    if !agrees(&own, &sum(&|other| other != code, 1.0 / times), 0.002, 0.0) {
        return None;
    }
    let label = &key.labels[code];
    if times > 1.0 {
        let is_proportional = agrees(
            &own,
            &sum(&|other| other == order[1], by_label[code] / by_label[order[1]]),
            TOLERANCE,
            0.0,
        );
        return (!is_proportional).then(|| counted_again(&key.name, label, times));
    }
    let message = format!(
        "In column \"{}\", \"{label}\" equals the sum of all the other labels. If it is their total, everything counts twice.",
        key.name
    );
    Some(Note::warning(message).with_fix(filter::dropping(&key.name, &[label])))
}

pub(super) fn counted_again(key: &str, label: &str, times: f64) -> Note {
    Note::warning(format!(
        "In \"{key}\", the other labels add up to {times} times \"{label}\". Some of them are subtotals, or split it in another way: leave those out."
    ))
}

#[inline(never)]
fn country_groups(key: &KeyColumn, by_label: &[f64]) -> Option<Note> {
    let codes = || (0..key.labels.len()).filter(|&code| is_country_group(&key.labels[code]));
    let groups: Vec<_> = codes().map(|code| &key.labels[code]).take(20).collect();
    // Two letters may be any code, and among a few labels "EU" is a sales region.
    let is_plain =
        |code: usize| key.labels[code].len() > 2 || by_label.iter().all(|&other| other <= by_label[code]);
    (codes().any(is_plain) && key.labels.len() >= groups.len() + 8).then(|| {
        let names = quoted_list(&groups);
        let message = format!(
            "In \"{}\", groups of countries stand among the labels: {names}. Their members may count twice.",
            key.name
        );
        Note::warning(message).with_fix(filter::dropping(&key.name, &groups))
    })
}

#[inline(never)]
fn statistics(key: &KeyColumn) -> Option<Note> {
    // Reports are small, and among thousands of products any word turns up.
    const MAX_LABELS: usize = 1_000;
    let labels: Vec<_> =
        key.labels.iter().take(MAX_LABELS).filter(|label| names_statistic(label)).take(20).collect();
    (!labels.is_empty() && key.labels.len() <= MAX_LABELS).then(|| {
        let message = format!(
            "In \"{}\", some labels seem to be worked out from others, or to be part of them: {}. They were added to the total.",
            key.name,
            quoted_list(&labels)
        );
        Note::warning(message).with_fix(filter::dropping(&key.name, &labels))
    })
}

/// Labels whose values all lie between -1 and 1, among large whole numbers: a statement's margins in any language.
#[inline(never)]
fn rates(panel: &Panel, key: &KeyColumn) -> Option<Note> {
    const MAX_SERIES: usize = 500;
    const LARGE: f64 = 100.0;
    if panel.n_series() > MAX_SERIES {
        return None;
    }
    let values = |code: usize| {
        let members = (0..panel.n_series()).filter(move |&idx| key.codes[idx] as usize == code);
        members.flat_map(|idx| panel.series(idx)).filter(|value| value.abs() > 0.0)
    };
    let is_rate =
        |&code: &usize| values(code).next().is_some() && values(code).all(|value| value.abs() < 1.0);
    let (rates, others): (Vec<_>, Vec<_>) = (0..key.labels.len()).partition(is_rate);
    let amounts = || others.iter().flat_map(|&code| values(code));
    let labels: Vec<_> = rates.iter().map(|&code| &key.labels[code]).take(20).collect();
    (!rates.is_empty() && amounts().all(|value| value.fract() == 0.0) && amounts().any(|&value| value > LARGE)).then(|| {
        let message = format!(
            "In \"{}\", the values of {} look like rates among amounts. If the labels are different measures, keep only one.",
            key.name,
            quoted_list(&labels)
        );
        Note::warning(message).with_fix(filter::dropping(&key.name, &labels))
    })
}

#[inline(never)]
fn unnamed_months(panel: &Panel, key: &KeyColumn) -> Option<Note> {
    let is_month = |label: &String| label.trim().parse().is_ok_and(|number: u8| (1..=12).contains(&number));
    let is_yearly = panel.timeline.calendar.frequency() == Frequency::Year;
    (is_yearly
        && key.labels.len() == 12
        && key.labels.iter().all(is_month)
        && !Name::new(&key.name).is_code())
    .then(|| {
        let name = &key.name;
        Note::warning(format!(
            "\"{name}\" runs from 1 to 12, and was read as a key. If it holds months, head it \"month\"."
        ))
    })
}

/// A key such as `variable` or `indicator`, or one with labels such as `Sales` and `Price`.
#[inline(never)]
fn unlike_measures(key: &KeyColumn) -> Option<Note> {
    let kind = |label: &String| {
        let name = Name::new(label);
        (name.measure(), name.variant(), label.contains('%'))
    };
    let kinds: Vec<_> = key.labels.iter().take(13).map(kind).collect();
    let are_measures = kinds.len() <= 12
        && 2 * kinds.iter().filter(|&&kind| kind != (None, None, false)).count() > kinds.len()
        && kinds.iter().any(|&kind| kind != kinds[0]);
    (are_measures || Name::new(&key.name).may_name_measures()).then(|| Note {
        fixes: key.labels.iter().take(3).map(|label| filter::keeping(&key.name, label)).collect(),
        ..Note::warning(format!(
            "\"{}\" seems to tell kinds of numbers apart: {}. They were added up, which is wrong unless they are parts of one total.",
            key.name,
            quoted_list(&key.labels)
        ))
    })
}
