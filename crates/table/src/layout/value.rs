//! Which of several columns of numbers is the one to forecast.

use std::cmp::Reverse;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix};

use crate::groups::Groups;

use super::documents::Documents;
use super::keys::{Rows, is_fixed_within, split};
use super::kinds::weight_for_codes;
use super::profile::Profile;

/// Relating each column to each pair of others is for tables of a usual width.
const MAX_RELATED: usize = 16;

/// What the columns of numbers are judged against.
pub(super) struct Context<'a> {
    pub rows: &'a Rows,
    pub labels: Vec<&'a Profile<'a>>,
    /// The columns that may as well be codes.
    pub undecided: Vec<&'a Profile<'a>>,
    pub documents: Option<&'a Documents>,
}

/// The candidates with their weights, the likeliest first, whatever the order of the columns.
pub(super) fn rank<'a>(candidates: &[&'a Profile<'a>], context: Context<'a>) -> Vec<(&'a Profile<'a>, i32)> {
    if let [only] = candidates {
        return vec![(only, 0)];
    }
    let Context { rows, labels, undecided, documents } = context;
    let by_labels = rows.group_by(labels.iter().copied());
    let needed = rows.needed_numbers(&by_labels, undecided);
    let series = needed.iter().copied().fold(by_labels, split);
    let related = if candidates.len() <= MAX_RELATED { candidates } else { &[] };
    let is_steady = |profile: &Profile<'_>| {
        let is_fixed = |of: &[u32], count| 2 * count <= rows.len() && is_fixed_within(of, count, profile);
        is_fixed(&series.of, series.count)
            || labels.iter().any(|label| is_fixed(&label.column.codes, label.n_distinct()))
    };
    let weigh = |profile: &'a Profile<'a>| {
        let name = &profile.name;
        let mut signs = vec![
            (documents.is_some_and(|documents| documents.has_one_amount(profile)), -6),
            (related.iter().any(|other| is_running_sum(profile, other)), -6),
        ];
        if name.amount_rank().is_some() && !name.is_derived() {
            signs.push((true, 16));
        } else {
            signs.extend([
                (needed.iter().any(|code| std::ptr::eq(*code, profile)), -12),
                (is_steady(profile) || counts_time(profile, rows, &series), -8),
                (name.is_rate(), -4),
                (name.is_other_measure(), -3),
                (name.is_derived(), -3),
                (profile.n_distinct() <= 2, -2),
                (weight_for_codes(profile) > 0, -4),
                (factors(profile, related).is_some(), 2),
            ]);
        }
        (profile, signs.into_iter().filter(|&(is_shown, _)| is_shown).map(|(_, weight)| weight).sum())
    };
    let mut ranked: Vec<_> = candidates.iter().copied().map(weigh).collect();
    ranked.sort_by_cached_key(|&(profile, weight)| {
        let name = &profile.name;
        // Counts add up, while a fraction beside them is often a rate.
        let looks = (name.is_increment(), name.is_single_word() && name.is_measure(), profile.marked == 0);
        (Reverse((weight, name.amount_rank(), looks, profile.n_distinct())), profile.column.name)
    });
    ranked
}

/// A question, where neither names nor cells set the likeliest column apart from the next.
pub(super) fn question(ranked: &[(&Profile<'_>, i32)]) -> Option<Diagnostic> {
    const MAX_FIXES: usize = 4;
    let &(best, weight) = ranked.first().filter(|(best, _)| !best.name.is_measure())?;
    let is_tied = |&&(other, own): &&(&Profile<'_>, i32)| {
        own == weight
            && (other.marked == 0) == (best.marked == 0)
            && 3 * other.n_distinct() > best.n_distinct()
    };
    let names: Vec<_> = ranked.iter().filter(is_tied).map(|(profile, _)| profile.column.name).collect();
    (names.len() > 1).then(|| {
        let message =
            format!("Any of {} could hold the values, and their totals differ.", quoted_list(&names));
        let problem = Diagnostic::new(message, "Choose the column to forecast.").at(Control::Value);
        Diagnostic { fixes: names.into_iter().take(MAX_FIXES).map(choosing).collect(), ..problem }
    })
}

pub(super) fn choosing(name: &str) -> Fix {
    Fix::read(format!("Forecast “{name}”"), |change| change.value = Some(name.to_owned()))
}

fn counts_time(profile: &Profile<'_>, rows: &Rows, series: &Groups) -> bool {
    (series.count > 1 && rows.follows_date(profile)) || profile.first_serial().is_some()
}

/// Two columns that it is the product of, as an amount is of a quantity and a price.
pub(super) fn factors<'a>(
    profile: &Profile<'_>,
    columns: &[&'a Profile<'a>],
) -> Option<[&'a Profile<'a>; 2]> {
    let others: Vec<_> =
        columns.iter().copied().filter(|other| !std::ptr::eq(*other, profile)).take(MAX_RELATED).collect();
    let mut pairs = (0..others.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let found = pairs.find(|&(one, other)| {
        let factors = others[one].sample.iter().zip(&others[other].sample);
        // Times 1, any copy would pass.
        let telling = factors.zip(&profile.sample).filter(|&((&one, &other), _)| one != 1.0 && other != 1.0);
        mostly_agree(telling.map(|((one, other), &own)| (one * other, own)))
    });
    found.map(|(one, other)| [others[one], others[other]])
}

/// Whether it grows from row to row by another column, as a ledger's balance does.
fn is_running_sum(profile: &Profile<'_>, other: &Profile<'_>) -> bool {
    let steps = profile.sample.windows(2).map(|pair| pair[1] - pair[0]);
    !std::ptr::eq(profile, other) && mostly_agree(steps.zip(other.sample.iter().skip(1).copied()))
}

fn mostly_agree(pairs: impl Iterator<Item = (f64, f64)>) -> bool {
    let (mut n_pairs, mut n_equal) = (0, 0);
    for (one, other) in pairs.filter(|(one, other)| one.abs() > 0.0 && !other.is_nan()) {
        n_pairs += 1;
        n_equal += usize::from((one - other).abs() <= 0.011 + 1e-4 * other.abs());
    }
    n_pairs >= 5 && 3 * n_equal >= 2 * n_pairs
}
