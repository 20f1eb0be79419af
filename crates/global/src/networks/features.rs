//! What networks know of a period in advance: the calendar, the covariates, and the series' labels.

use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::Array2;
use tiercast_fitting::Task;
use tiercast_learn::net::{Embedding, Parameters, Tape, Var};
use tiercast_series::numeric::{changes, mean};
use tiercast_series::{BySeries, Covariate, History};
use tiercast_spec::DateParts;

use super::data::{Data, SEASONAL, Window, steps};
use super::design::Scale;
use super::level_of;

/// The most places in a season that each get an embedding.
const MOST_PLACES: usize = 24;
const LABEL_WIDTH: usize = 5;
/// The width of the embedding of a series' labels.
pub(super) const STATIC_WIDTH: usize = 4;

pub(super) struct Features {
    /// Periods × the waves of the calendar.
    waves: Array2<f32>,
    /// For each cycle of the calendar, the number of its places, and the place of each period.
    places: Vec<(usize, Vec<u8>)>,
    amounts: Vec<Column>,
    labels: Vec<Column>,
}

struct Column {
    name: String,
    values: BySeries,
    /// How much earlier the value is read, so that one that is not known ahead always is.
    lag: usize,
    /// For each series, the least value and the distance to the greatest.
    ranges: Vec<(f32, f32)>,
}

impl Column {
    fn new(covariate: &Covariate, task: &Task, known: usize) -> Self {
        let values = covariate.by_series(&task.hierarchy);
        let range = |series| {
            let all = (0..known).map(|period| values.at(series, period));
            let (least, most) =
                all.fold((f32::NAN, f32::NAN), |(least, most), value| (least.min(value), most.max(value)));
            (least, most - least)
        };
        let ranges =
            (0..if covariate.is_shared() { 1 } else { task.hierarchy.n_series() }).map(range).collect();
        let lag = if covariate.is_known_ahead { 0 } else { task.timeline.horizon };
        Self { name: covariate.name.clone(), values, lag, ranges }
    }

    fn at(&self, series: usize, period: usize) -> f32 {
        period.checked_sub(self.lag).map_or(f32::NAN, |period| self.values.at(series, period))
    }

    /// From 0 to 1 within the history. Zero where there is none, or where it never changed.
    fn amount(&self, series: usize, period: usize) -> f32 {
        let (least, range) = self.ranges[series.min(self.ranges.len() - 1)];
        Some((self.at(series, period) - least) / range)
            .filter(|amount| amount.is_finite())
            .map_or(0.0, |amount| amount.clamp(-1.0, 2.0))
    }

    /// The labels that the history has met, and one for none.
    fn n_labels(&self) -> usize {
        2 + self.ranges.iter().map(|(least, range)| (least + range) as usize).max().unwrap_or(0)
    }

    fn label(&self, series: usize, period: usize, n_labels: usize) -> usize {
        Some((self.at(series, period) + 1.0) as usize).filter(|&label| label < n_labels).unwrap_or(0)
    }
}

/// Whether one fixed pattern tells the changes from period to period better than the season before does. If
/// not, as where days are missing from the dates, a network could only learn each place by heart.
fn keeps_its_place(values: &[f64], season: usize) -> bool {
    let steps: Vec<_> = changes(values, 1).collect();
    let usual: Vec<_> = (0..season)
        .map(|place| mean(&steps.iter().copied().skip(place).step_by(season).collect::<Vec<_>>()))
        .collect();
    let from_usual: Vec<_> =
        steps.iter().zip(usual.iter().cycle()).map(|(step, usual)| (step - usual).abs()).collect();
    mean(&from_usual) <= mean(&changes(&steps, season).map(f64::abs).collect::<Vec<_>>())
}

impl Features {
    /// A cycle is used once what is `known` has been through it twice.
    pub fn new(task: &Task, known: &History, periods: usize) -> Self {
        let (total, known) = (known.series(0), known.periods());
        let (season, all) = (task.timeline.season, 0..periods + task.timeline.horizon);
        let (mut angles, mut places) = (Vec::<Vec<f64>>::new(), Vec::new());
        if season > 1 && total.len() >= 2 * season && keeps_its_place(total, season) {
            if season <= MOST_PLACES {
                places.push((season, all.clone().map(|period| (period % season) as u8).collect()));
            }
            for harmonic in 1..=if season <= MOST_PLACES { 1 } else { 3 } {
                angles.push(
                    all.clone().map(|period| (harmonic * period % season) as f64 / season as f64).collect(),
                );
            }
        }
        if let Some((frequency, dates)) = &task.calendar
            && let Some(per_day) = frequency.per_day()
        {
            let dated = || all.clone().map(|period| dates[period.min(dates.len() - 1)]);
            if season != 7 * per_day && known >= 14 * per_day {
                places.push((7, dated().map(|date| date.weekday as u8).collect()));
            }
            if known >= 2 * frequency.per_year() {
                let of_month = |date: DateParts| f64::from(date.day - 1) / 31.0;
                angles.push(dated().map(of_month).collect());
                angles
                    .push(dated().map(|date| (f64::from(date.month - 1) + of_month(date)) / 12.0).collect());
            }
        }
        let wave = |(period, column): (usize, usize)| {
            libm::sin(TAU * (angles[column / 2][period] + (column % 2) as f64 / 4.0)) as f32
        };
        let columns = |are_labels: bool| {
            let chosen = task.covariates.iter().filter(|covariate| covariate.is_label == are_labels);
            chosen.map(|covariate| Column::new(covariate, task, known)).collect()
        };
        Self {
            waves: Array2::from_shape_fn((all.end, 2 * angles.len()), wave),
            places,
            amounts: columns(false),
            labels: columns(true),
        }
    }
}

/// The layer that turns them into numbers.
pub(super) struct Known {
    places: Vec<Embedding>,
    labels: Vec<Embedding>,
    /// The name and the columns of each variable.
    pub variables: Vec<(String, Range<usize>)>,
    has_seasonal: bool,
}

impl Known {
    /// With `has_seasonal`, each period also gets its series' own values from earlier seasons.
    pub fn new(data: &Data, parameters: &mut Parameters, has_seasonal: bool) -> Self {
        let (features, has_seasonal) =
            (&data.features, has_seasonal && data.design.needs.scale != Scale::Shared);
        let mut embed = |count: usize| Embedding::new(parameters, count, LABEL_WIDTH.min(count.div_ceil(2)));
        let places: Vec<_> = features.places.iter().map(|&(count, _)| embed(count)).collect();
        let labels: Vec<_> = features.labels.iter().map(|column| embed(column.n_labels())).collect();
        let mut variables = Vec::<(String, Range<usize>)>::new();
        let mut add = |name: &str, width: usize| {
            let first = variables.last().map_or(0, |(_, columns)| columns.end);
            variables.push((name.to_owned(), first..first + width));
        };
        if has_seasonal {
            add("Earlier seasons", SEASONAL);
        }
        features.amounts.iter().for_each(|column| add(&column.name, 1));
        // The calendar has a spare column of zeros, so that there is always one.
        add(
            "Calendar",
            1 + features.waves.ncols() + places.iter().map(|places| places.table.shape().1).sum::<usize>(),
        );
        features
            .labels
            .iter()
            .zip(&labels)
            .for_each(|(column, labels)| add(&column.name, labels.table.shape().1));
        Self { places, labels, variables, has_seasonal }
    }

    pub fn width(&self) -> usize {
        self.variables[self.variables.len() - 1].1.end
    }

    /// The columns of each covariate.
    pub fn covariates(&self) -> impl Iterator<Item = Range<usize>> {
        let calendar = self.variables.len() - 1 - self.labels.len();
        let (amounts, labels) =
            (&self.variables[usize::from(self.has_seasonal)..calendar], &self.variables[calendar + 1..]);
        amounts.iter().chain(labels).map(|(_, columns)| columns.clone())
    }

    /// Roughly the width, before there is any data.
    pub fn usual_width(task: &Task) -> usize {
        10 + 2 * task.covariates.len()
    }

    pub fn apply(&self, tape: &mut Tape, data: &Data, windows: &[Window], offsets: Range<isize>) -> Var {
        let (features, n_rows) = (&data.features, offsets.len() * windows.len());
        let rows = steps(windows, offsets).map(|(window, offset)| {
            (window, offset, window.origin.saturating_add_signed(offset).min(features.waves.nrows() - 1))
        });
        let n_seasonal = if self.has_seasonal { SEASONAL } else { 0 };
        let width = n_seasonal + features.amounts.len() + 1 + features.waves.ncols();
        let mut parts = vec![tape.input(n_rows, width, |cells| {
            let cells = cells.into_slice().expect("an input is contiguous");
            for (row, (window, offset, period)) in cells.chunks_exact_mut(width).zip(rows.clone()) {
                if self.has_seasonal {
                    row[..SEASONAL].copy_from_slice(&data.seasonal(window, offset));
                }
                for (cell, column) in row[n_seasonal..].iter_mut().zip(&features.amounts) {
                    *cell = column.amount(window.series, period);
                }
                for (column, cell) in row[width - features.waves.ncols()..].iter_mut().enumerate() {
                    *cell = features.waves[(period, column)];
                }
            }
        })];
        for (embedding, (_, places)) in self.places.iter().zip(&features.places) {
            parts.push(embedding.apply(tape, rows.clone().map(|(.., period)| places[period].into())));
        }
        for (embedding, column) in self.labels.iter().zip(&features.labels) {
            let label = |(window, _, period): (&Window, _, _)| {
                column.label(window.series, period, embedding.table.shape().0)
            };
            parts.push(embedding.apply(tape, rows.clone().map(label)));
        }
        tape.join(&parts)
    }
}

/// What never changes for a series: the summed embeddings of its level and its labels, and its size.
pub(super) struct Statics {
    table: Var,
    /// The first row of each key's labels.
    firsts: Vec<usize>,
}

impl Statics {
    pub const WIDTH: usize = STATIC_WIDTH + 2;

    pub fn new(data: &Data, parameters: &mut Parameters) -> Self {
        let (mut rows, mut firsts) = (data.task.hierarchy.levels().len(), Vec::new());
        for (_, n_labels) in data.task.hierarchy.key_sizes() {
            firsts.push(rows);
            rows += n_labels;
        }
        Self { table: Embedding::new(parameters, rows, STATIC_WIDTH).table, firsts }
    }

    pub fn apply(&self, tape: &mut Tape, data: &Data, windows: &[Window]) -> Var {
        let hierarchy = &data.task.hierarchy;
        let terms = windows.iter().enumerate().flat_map(|(row, &Window { series, .. })| {
            let level = level_of(hierarchy, series);
            let label =
                move |(key, first): (usize, &usize)| Some(first + hierarchy.code(series, key)? as usize);
            self.firsts.iter().enumerate().filter_map(label).chain([level]).map(move |from| (row, from, 1.0))
        });
        let (labels, sizes) = (tape.pool(self.table, windows.len(), terms), sizes(tape, data, windows));
        tape.join(&[labels, sizes])
    }
}

/// Two columns: how large each series is, and how large its level is beside its spread. Zeros on the shared scale.
pub(super) fn sizes(tape: &mut Tape, data: &Data, windows: &[Window]) -> Var {
    tape.input(windows.len(), 2, |mut rows| {
        for (row, window) in windows.iter().enumerate().filter(|_| data.design.needs.scale != Scale::Shared) {
            rows[(row, 0)] = data.sizes[window.series];
            rows[(row, 1)] = libm::log1pf(window.centre.abs() / window.spread).min(6.0) / 2.0;
        }
    })
}
