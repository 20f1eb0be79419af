//! A series split by medians into a slope, a season, a level and the rest, so that no shock disturbs the split.

use tiercast_series::numeric::{changes, median};

/// With fewer periods nothing can be called usual.
const SHORTEST: usize = 10;
/// This share of a typical value is added before taking logarithms, so that a zero is a deep dip.
const OFFSET: f64 = 0.05;
/// A period whose season leaves it less than this share of a typical value is off season.
const OFF_SEASON: f64 = 0.15;
/// The median of a normal's absolute values, over its standard deviation.
const NORMAL_MEDIAN: f64 = 0.6745;
const LEAST_NOISE: f64 = 0.02;

/// The lengths that shocks are judged by, in periods.
pub(super) struct Spans {
    pub season: usize,
    pub per_year: usize,
    /// The periods on each side of which the level is the median. No longer collapse can be seen.
    pub reach: usize,
    pub longest_spike: usize,
    /// How long a new level must have held.
    pub shortest_step: usize,
}

impl Spans {
    pub fn new(season: usize, per_year: usize) -> Self {
        let is_finer_than_weeks = per_year > 100;
        Self {
            season,
            per_year,
            reach: if is_finer_than_weeks { (9 * season).max(60) } else { (2 * per_year).max(6) },
            longest_spike: 1 + usize::from(per_year > 26) + usize::from(is_finer_than_weeks),
            shortest_step: if is_finer_than_weeks { (3 * season).max(21) } else { (per_year / 8).max(3) },
        }
    }
}

pub(super) struct Profile<'a> {
    pub values: &'a [f64],
    /// The logarithms without the slope and the season.
    pub adjusted: Vec<f64>,
    /// The same without the level, and zero off season.
    pub remainder: Vec<f64>,
    pub in_season: Vec<bool>,
    /// The standard deviation of the remainder, shocks aside.
    pub noise: f64,
    pub typical: f64,
    /// Whether it is too short to tell its season from a shock.
    pub is_short: bool,
}

impl<'a> Profile<'a> {
    /// Nothing for a series that is short, often zero in its season, or ever far below zero.
    pub fn of(values: &'a [f64], spans: &Spans) -> Option<Self> {
        let mut sales: Vec<_> = values.iter().copied().filter(|&value| value > 0.0).collect();
        let typical = median(&mut sales);
        let is_occasional = sales.len() * if spans.per_year > 100 { 2 } else { 5 } < values.len();
        if sales.len() < SHORTEST || is_occasional || values.iter().any(|&value| value < -typical) {
            return None;
        }
        let mut logs: Vec<_> =
            values.iter().map(|value| libm::log(value.max(0.0) / typical + OFFSET)).collect();
        let is_short = values.len() < 2 * spans.season;
        let season = if is_short { 1 } else { spans.season };
        // Over many seasons, the level follows any growth by itself.
        let slope = if spans.per_year > 100 { 0.0 } else { slope_while_open(values, &logs, season) };
        logs.iter_mut().enumerate().for_each(|(period, log)| *log -= slope * period as f64);

        let indices = seasonal_indices(&logs, &running_median(&logs, spans.reach), season);
        let adjusted: Vec<_> =
            logs.iter().zip(indices.iter().cycle()).map(|(log, index)| log - index).collect();
        let levels = running_median(&adjusted, spans.reach);
        let usual = |period: usize| levels[period] + indices[period % season] + slope * period as f64;
        let in_season: Vec<_> =
            (0..values.len()).map(|period| usual(period) > libm::log(OFF_SEASON + OFFSET)).collect();
        let remainder: Vec<_> = (0..values.len())
            .map(|period| if in_season[period] { adjusted[period] - levels[period] } else { 0.0 })
            .collect();

        let counted = || (0..values.len()).filter(|&period| in_season[period]);
        if 4 * counted().filter(|&period| values[period] <= 0.0).count() > counted().count() {
            return None;
        }
        let spread =
            median(&mut counted().map(|period| remainder[period].abs()).collect::<Vec<_>>()) / NORMAL_MEDIAN;
        // Medians of few cycles have taken up some of the noise.
        let cycles = values.len() as f64 / season as f64;
        let noise = (spread * (1.0 + 2.0 / cycles)).max(LEAST_NOISE);
        Some(Self { values, adjusted, remainder, in_season, noise, typical, is_short })
    }
}

/// The median change of the logarithms in a period. A closing is no slope.
fn slope_while_open(values: &[f64], logs: &[f64], season: usize) -> f64 {
    let are_open = values.iter().zip(&values[season..]).map(|(before, after)| before.min(*after) > 0.0);
    let mut open: Vec<_> = changes(logs, season).zip(are_open).filter(|own| own.1).map(|own| own.0).collect();
    if open.is_empty() { 0.0 } else { median(&mut open) / season as f64 }
}

/// Of two cycles that disagree, the milder is taken for the season.
fn seasonal_indices(logs: &[f64], levels: &[f64], season: usize) -> Vec<f64> {
    let index = |place: usize| {
        let mut own: Vec<_> =
            logs.iter().zip(levels).skip(place).step_by(season).map(|(log, level)| log - level).collect();
        own.extend((own.len() < 3).then_some(0.0));
        median(&mut own)
    };
    if season > 1 { (0..season).map(index).collect() } else { vec![0.0] }
}

/// Near an end the window keeps its length, so that it is not filled by a shock there.
fn running_median(values: &[f64], reach: usize) -> Vec<f64> {
    let length = values.len().min(2 * reach + 1);
    let mut window = values[..length].to_vec();
    window.sort_unstable_by(f64::total_cmp);
    let mut medians = vec![window[length / 2]; length / 2 + 1];
    for (leaving, entering) in values.iter().zip(&values[length..]) {
        window.remove(window.partition_point(|other| other < leaving));
        window.insert(window.partition_point(|other| other < entering), *entering);
        medians.push(window[length / 2]);
    }
    medians.resize(values.len(), window[length / 2]);
    medians
}
