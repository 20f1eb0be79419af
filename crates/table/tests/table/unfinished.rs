//! A last period that was not over when the file was made.

use tiercast_spec::Reading;

use crate::*;

const SEASON: [f64; 12] = [0.85, 0.9, 1.0, 1.0, 1.05, 1.0, 0.9, 0.9, 1.0, 1.05, 1.15, 1.4];

/// Three stores with a season and noise. `share` scales a store's month.
fn noisy(seed: u64, n_months: usize, share: impl Fn(usize, usize) -> f64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = "month,store,sales\n".to_owned();
    for (store, size) in [700.0, 450.0, 300.0].into_iter().enumerate() {
        for idx in 0..n_months {
            let value = size * SEASON[idx % 12] * (0.96 + 0.08 * random.f64()) * share(store, idx);
            text += &format!("{},S{store},{value:.0}\n", month(idx));
        }
    }
    text
}

fn is_suspected(table: &Observations) -> bool {
    table.summary.notes.iter().any(|note| note.message.contains("unfinished"))
}

#[test]
fn a_month_cut_short_is_left_out_however_short_the_history() {
    for n_months in 5..40 {
        let text = noisy(n_months as u64, n_months, |_, idx| if idx + 1 == n_months { 0.25 } else { 1.0 });
        let table = read(&text);
        assert_eq!((table.summary.periods, table.summary.total), (n_months - 1, table.values.sum()));
        let warning = table.summary.notes.iter().find(|note| note.is_warning).unwrap();
        let kept = read_with(&text, &fixed(&warning.fixes[0]));
        assert!(kept.summary.periods == n_months && !is_suspected(&kept));
    }
}

#[test]
fn a_smaller_shortfall_is_only_pointed_out() {
    let text = noisy(1, 30, |_, idx| if idx == 29 { 0.7 } else { 1.0 });
    let table = read(&text);
    assert_warning(&table, "may be unfinished");
    let whole = read_with(&text, &Reading { whole_periods: true, ..Reading::default() });
    assert_eq!((table.summary.periods, whole.summary.periods), (30, 29));

    let tailing_off = read(&noisy(3, 48, |_, idx| [0.3, 0.8].get(47 - idx).copied().unwrap_or(1.0)));
    assert!(tailing_off.summary.periods == 48 && is_suspected(&tailing_off));
}

#[test]
fn other_falls_are_history() {
    for n_months in 5..40 {
        assert_eq!(read(&noisy(n_months as u64, n_months, |_, _| 1.0)).summary.periods, n_months);
    }
    type IsLow = fn(usize, usize) -> bool;
    let falls: [(&str, IsLow); 3] = [
        ("one store", |store, idx| store == 0 && idx == 31),
        ("every August", |_, idx| idx % 12 == 7),
        ("for months", |_, idx| idx >= 30),
    ];
    for (name, is_low) in falls {
        let table = read(&noisy(2, 32, |store, idx| if is_low(store, idx) { 0.1 } else { 1.0 }));
        assert!(table.summary.periods == 32 && !is_suspected(&table), "{name}");
    }
}
