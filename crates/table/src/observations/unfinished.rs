//! A last period that was not over when the file was made, as its values show where its date cannot.

use rayon::prelude::*;
use tiercast_spec::{Fix, Frequency, Note, Reading};

use super::Panel;

/// The periods whose level says what the next one should be.
const RECENT: usize = 3;
/// How many earlier periods show how far a total may fall by chance.
const COMPARED: usize = 24;
/// Above this share of its expected total, no period is suspect.
const SUSPECT: f64 = 0.75;
/// Below these shares it is left out unasked: if last year's season is known, and if it is not.
const PLAIN: [f64; 2] = [0.65, 0.45];

/// Warns of a last period that is far too low in nearly every series, and leaves it out if that is plain.
#[inline(never)]
pub(super) fn check(panel: &mut Panel, reading: &Reading) -> Option<Note> {
    let (calendar, last) = (&panel.timeline.calendar, panel.timeline.n_periods - 1);
    let frequency = calendar.frequency();
    // Where several dates make a period, they tell how much of it is there.
    if reading.keep_last_period || panel.timeline.is_summed || frequency == Frequency::Hour || last <= RECENT
    {
        return None;
    }
    let season = Some(calendar.season()).filter(|&season| season > 1 && last > season);
    let Shortfall { share, is_sudden } = shortfall(panel, season, calendar.year_lag())?;
    let (unit, label) = (frequency.unit(), calendar.label(last));
    let finding = format!("The last {unit}, {label}, has only {:.0}% of its expected total", 100.0 * share);
    // A single day may well be a holiday.
    let is_plain = frequency > Frequency::Day && is_sudden && share < PLAIN[usize::from(season.is_none())];
    if !is_plain && !reading.whole_periods {
        let fix = Fix::read(format!("Leave out that {unit}"), |change| change.whole_periods = true);
        return Some(Note::warning(format!("{finding}. It may be unfinished.")).with_fix(fix));
    }
    panel.keep_periods(0..last);
    let message = format!("{finding}. It was taken for unfinished, and is forecast with the others.");
    let fix = Fix::read(format!("Keep that {unit}"), |change| change.keep_last_period = true);
    Some(Note { is_warning: !reading.whole_periods, ..Note::new(message) }.with_fix(fix))
}

struct Shortfall {
    /// The last period's share of its expected total.
    share: f64,
    /// Whether the period before it looks whole. If not, to leave out the last alone would mend nothing.
    is_sudden: bool,
}

/// The last period's shortfall, if neither chance, nor the season, nor a few series explain it.
fn shortfall(panel: &Panel, season: Option<usize>, year_lag: usize) -> Option<Shortfall> {
    let last = panel.timeline.n_periods - 1;
    // A series with no value yet is late or has stopped, which is told elsewhere.
    let reporting: Vec<_> = (0..panel.n_series()).filter(|&idx| !panel.series(idx)[last].is_nan()).collect();
    let total = |period: usize| reporting.iter().map(|&idx| or_zero(panel.series(idx)[period])).sum::<f64>();
    let share_of = |period: usize| Some(total(period) / expected(&total, period, season)?);
    let share = share_of(last).filter(|&share| share > 0.0 && share < SUSPECT)?;

    // Before a season has passed, its ups and downs count as falls too.
    let first = season.map(|season| season + 1).filter(|first| first + RECENT <= last).unwrap_or(0);
    let earlier = (last.saturating_sub(COMPARED).max(first)..last).rev().filter_map(share_of);
    let falls: Vec<_> = earlier.map(|share| (1.0 - share).max(0.0)).collect();
    let worst = falls.iter().copied().reduce(f64::max)?;
    let a_year_ago = last.checked_sub(year_lag).filter(|_| Some(year_lag) != season);
    let mut anniversaries = a_year_ago.into_iter().flat_map(|period| period.saturating_sub(2)..=period);
    let comes_yearly =
        year_lag > 1 && anniversaries.any(|period| share_of(period).is_some_and(|share| share < SUSPECT));
    if 1.0 - share < (1.5 * worst).min(worst + 0.2) || falls[0] > (1.0 - share) / 2.0 || comes_yearly {
        return None;
    }

    let weigh = |&idx: &usize| {
        let value = |period: usize| or_zero(panel.series(idx)[period]);
        expected(&value, last, season)
            .map_or([0.0; 2], |usual| [usual, usual * f64::from(value(last) < 0.9 * usual)])
    };
    let weights: Vec<_> = reporting.par_iter().map(weigh).collect();
    let [all, fallen] = [0, 1].map(|which| weights.iter().map(|weights| weights[which]).sum::<f64>());
    let has_begun = falls.len() == COMPARED && falls[0] > 0.1 && falls[0] == worst;
    (fallen >= 0.8 * all).then_some(Shortfall { share, is_sudden: !has_begun })
}

/// What the periods before lead one to expect: last season's value at today's level, or else the recent median.
fn expected(value: &dyn Fn(usize) -> f64, period: usize, season: Option<usize>) -> Option<f64> {
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len().saturating_sub(1) / 2).copied()
    };
    let usual = match season.filter(|&season| period > season) {
        Some(season) => {
            let recent = (season..period).rev().take(RECENT).filter(|&other| value(other - season) > 0.0);
            let growth = median(recent.map(|other| value(other) / value(other - season)).collect())?;
            // The lower of two seasons, so that a one-off peak sets no standard.
            let seasons = [1, 2].into_iter().filter_map(|back| period.checked_sub(back * season));
            growth * seasons.map(value).reduce(f64::min)?
        }
        None => median((period.checked_sub(RECENT)?..period).map(value).collect())?,
    };
    (usual > 0.0).then_some(usual)
}

fn or_zero(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}
