//! The history as networks see it: each series in its own unit, and cut into windows.

use std::ops::Range;
use std::sync::OnceLock;

use ndarray::{Array2, ArrayView1, s};
use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Tape, Var};
use tiercast_series::History;
use tiercast_series::numeric::{changes, mean};

use super::design::{Design, Scale};
use super::features::Features;
use super::stages::Sums;
use super::{level_of, n_leaves};

/// The least spread of a series, in its unit, so that a constant one is not divided by zero.
const LEAST_SPREAD: f32 = 1e-4;
/// The least size of a window that is not all zeros, in its series' unit.
const LEAST_SIZE: f32 = 0.01;
/// An input is cut off at this many spreads, so that one outlier cannot swamp a network.
const LARGEST_INPUT: f32 = 8.0;
/// The least weight of the latest season in a series' usual swing.
const SWING_RATE: f32 = 0.15;
/// The share of zeros from which data is sparse.
const SPARSE: f64 = 0.1;
/// The inputs that a period gets from earlier seasons.
pub(super) const SEASONAL: usize = 3;

pub(super) struct Data {
    pub task: Task,
    pub design: Design,
    pub features: Features,
    /// Each series' mean size.
    pub units: Vec<f64>,
    /// Its typical change from one period to the next, in its unit.
    pub noise: Vec<f32>,
    /// The logarithm of its unit, about that of all series.
    pub sizes: Vec<f32>,
    /// Whether so many values are zero that medians would be too, and would not add up to the totals.
    pub is_sparse: bool,
    /// How much each level counts in training.
    pub taught: Vec<f64>,
    /// In a later stage, what its level is pulled toward.
    pub sums: Option<Sums>,
    /// Series that a network derives from all the others: a row for each, and a column for each period.
    pub derived: OnceLock<Array2<f64>>,
    /// The mean and the spread of the shared scale, for a network that uses it.
    shared: Option<(f64, f64)>,
    values: Array2<f32>,
    /// How far each place in the season has usually been from the season's mean, by each period.
    swings: Array2<f32>,
    starts: Vec<usize>,
    /// The series that there is something to learn from, each with the summed chances up to it.
    teachers: Vec<(usize, f64)>,
}

/// One series, seen from one period.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub series: usize,
    /// The first period that is forecast.
    pub origin: usize,
    /// A network sees and gives values less this, over the spread.
    pub centre: f32,
    pub spread: f32,
    /// What its errors are multiplied by.
    pub weight: f32,
}

impl Window {
    pub fn scaled(&self, value: f32) -> f32 {
        (value - self.centre) / self.spread
    }

    pub fn restored(&self, scaled: f32) -> f32 {
        self.centre + self.spread * scaled
    }
}

impl Data {
    /// The scales come from what was `known` in training, and the values from `history`.
    pub fn new(task: &Task, design: Design, known: &History, history: &History) -> Self {
        let all = 0..history.n_series();
        let unit = |series| {
            let values = known.series(series);
            Some(values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64)
                .filter(|&size| size > 0.0)
        };
        let units: Vec<_> = all.clone().map(|series| unit(series).unwrap_or(1.0)).collect();
        let noise = |series: usize| {
            let squares: Vec<_> =
                changes(known.series(series), 1).map(|change| (change / units[series]).powi(2)).collect();
            (mean(&squares).sqrt() as f32).max(LEAST_SPREAD)
        };
        let logs: Vec<_> = units.iter().map(|&unit| libm::log(unit)).collect();
        let middle = mean(&logs);
        let values = Array2::from_shape_fn(history.values().dim(), |cell| {
            (history.values()[cell] / units[cell.0]) as f32
        });
        let starts: Vec<_> = all.clone().map(|series| history.start(series)).collect();
        let leaves = || (task.hierarchy.n_upper()..known.n_series()).flat_map(|series| known.series(series));
        Self {
            task: task.clone(),
            design,
            features: Features::new(task, known, history.periods()),
            noise: all.map(noise).collect(),
            sizes: logs.iter().map(|log| ((log - middle) / 3.0).clamp(-2.0, 2.0) as f32).collect(),
            swings: swings(&values, &starts, task.timeline.season),
            teachers: Vec::new(),
            is_sparse: leaves().filter(|&&value| value == 0.0).count() as f64
                > SPARSE * leaves().count() as f64,
            taught: Vec::new(),
            sums: None,
            derived: OnceLock::new(),
            shared: (design.needs.scale == Scale::Shared).then(|| shared_scale(task, known)),
            units,
            values,
            starts,
        }
    }

    /// Has training draw on the levels by these weights.
    pub fn teach(&mut self, levels: Vec<f64>) {
        self.taught = levels;
        self.choose_teachers();
    }

    /// How much a series' level counts in training.
    pub fn weight(&self, series: usize) -> f64 {
        if series < self.design.first_series {
            0.0
        } else {
            self.taught[level_of(&self.task.hierarchy, series)]
        }
    }

    /// Lets training see the periods that were held back.
    pub fn release_held_back(&mut self) {
        self.design.learned = self.design.periods;
        self.choose_teachers();
    }

    /// Every level counts in the scores, so a series of a small one is drawn more often.
    fn choose_teachers(&mut self) {
        let (mut chances, all) = (0.0, self.design.first_series..self.design.n_series);
        self.teachers.clear();
        for series in all.clone() {
            let weight = self.weight(series);
            if weight > 0.0
                && self.starts[series] + 1 < self.design.learned
                && self.noise[series] > LEAST_SPREAD
            {
                chances += weight / (self.task.hierarchy.level_of(series).series.len() as f64).sqrt();
                self.teachers.push((series, chances));
            }
        }
        if self.teachers.is_empty() {
            let first = all.into_iter().find(|&series| self.weight(series) > 0.0);
            self.teachers.push((first.expect("a level is taught"), 1.0));
        }
    }

    pub fn start(&self, series: usize) -> usize {
        self.starts[series]
    }

    pub fn periods(&self) -> usize {
        self.values.ncols()
    }

    /// A series' values in those of `periods` in which it had started.
    pub fn values(&self, series: usize, periods: Range<usize>) -> ArrayView1<'_, f32> {
        self.values.slice(s![series, periods.start.max(self.starts[series]).min(periods.end)..periods.end])
    }

    /// The value `offset` periods from a window's origin, if the series had started.
    fn at(&self, window: &Window, offset: isize) -> Option<f32> {
        let period = window
            .origin
            .checked_add_signed(offset)
            .filter(|&period| period >= self.starts[window.series])?;
        self.values.get((window.series, period)).copied()
    }

    /// The same as a window's input. Zero where there is none.
    pub fn input(&self, window: &Window, offset: isize) -> f32 {
        self.at(window, offset).map_or(0.0, |value| self.limited(window.scaled(value)))
    }

    /// A scaled value as an input. On the shared scale, a large one is only that of a large series.
    pub fn limited(&self, scaled: f32) -> f32 {
        if self.shared.is_some() { scaled } else { as_input(scaled) }
    }

    /// What training wants for a period ahead, unless that is held back, or the window has no past to go on.
    pub fn target(&self, window: &Window, step: usize) -> Option<f32> {
        let is_fair =
            self.starts[window.series] < window.origin && window.origin + step < self.design.learned;
        self.at(window, step as isize).filter(|_| is_fair)
    }

    /// The offset of the latest known period before `offset` at the same place in the season.
    pub fn season_before(&self, offset: isize) -> isize {
        let season = self.task.timeline.season as isize;
        offset - season * (1 + offset.max(0) / season)
    }

    /// A series' usual swings in up to one season before `origin`.
    pub fn swings(&self, series: usize, origin: usize) -> ArrayView1<'_, f32> {
        self.swings.slice(s![series, origin.saturating_sub(self.task.timeline.season)..origin])
    }

    /// The two latest known values at the same place in the season, and the usual swing there.
    pub fn seasonal(&self, window: &Window, offset: isize) -> [f32; SEASONAL] {
        let season = self.task.timeline.season as isize;
        let earlier = self.season_before(offset);
        let swing = window
            .origin
            .checked_add_signed(earlier)
            .map_or(0.0, |period| self.swings[(window.series, period)]);
        [self.input(window, earlier), self.input(window, earlier - season), as_input(swing / window.spread)]
    }

    pub fn window(&self, series: usize, origin: usize) -> Window {
        if let Some((centre, spread)) = self.shared {
            let leaves = n_leaves(&self.task.hierarchy, series);
            let own = |shared: f64| (shared * leaves / self.units[series]).clamp(-1e30, 1e30) as f32;
            return Window { series, origin, centre: own(centre), spread: own(spread), weight: 1.0 };
        }
        let past = self.values(series, origin.saturating_sub(self.design.context)..origin);
        let count = past.len().max(1) as f32;
        if self.design.needs.scale == Scale::Mean {
            let size = past.iter().map(|value| value.abs()).sum::<f32>() / count;
            return Window {
                series,
                origin,
                centre: 0.0,
                spread: if size > 0.0 { size.max(LEAST_SIZE) } else { 1.0 },
                weight: 1.0,
            };
        }
        let centre = past.iter().sum::<f32>() / count;
        let variance = past.iter().map(|value| (value - centre) * (value - centre)).sum::<f32>() / count;
        let spread = variance.midpoint(self.noise[series] * self.noise[series]).sqrt();
        Window { series, origin, centre, spread, weight: 1.0 }
    }

    pub fn windows(&self, series: &[usize], origin: usize) -> Vec<Window> {
        series.iter().map(|&series| self.window(series, origin)).collect()
    }

    pub fn random_series(&self, random: &mut Random) -> usize {
        let drawn = random.random::<f64>() * self.teachers[self.teachers.len() - 1].1;
        self.teachers
            [self.teachers.partition_point(|&(_, chances)| chances < drawn).min(self.teachers.len() - 1)]
        .0
    }

    /// An origin with a past since `start`, which is a whole context unless that costs too many of them.
    pub fn random_origin(&self, start: usize, random: &mut Random) -> usize {
        let Design { learned, context, horizon, .. } = self.design;
        let length = learned.saturating_sub(start);
        let wanted =
            context.max(self.task.timeline.season).min(length / 3).min(length.saturating_sub(horizon));
        let first = (start + wanted.max(1)).min(learned - 1);
        // Later periods are more like the future, so their chance rises from a half to one and a half times the even one.
        let [one, other] = [(); 2].map(|()| random.random_range(first..learned));
        if random.random() { one } else { one.max(other) }
    }

    pub fn random_window(&self, random: &mut Random) -> Window {
        let series = self.random_series(random);
        self.window(series, self.random_origin(self.starts[series], random))
    }

    /// A sequence of the windows' values, over offsets from their origins.
    pub fn sequence(&self, tape: &mut Tape, windows: &[Window], offsets: Range<isize>) -> Var {
        tape.input(offsets.len() * windows.len(), 1, |rows| {
            for (cell, (window, offset)) in rows.into_iter().zip(steps(windows, offsets)) {
                *cell = self.input(window, offset);
            }
        })
    }

    /// The offsets of the periods that a forecast reads.
    pub fn past(&self) -> Range<isize> {
        -(self.design.context as isize)..0
    }
}

/// Each window at each offset, in the order of a sequence's rows.
pub(super) fn steps(
    windows: &[Window],
    offsets: Range<isize>,
) -> impl Iterator<Item = (&Window, isize)> + Clone {
    offsets.flat_map(move |offset| windows.iter().map(move |window| (window, offset)))
}

pub(super) fn as_input(scaled: f32) -> f32 {
    scaled.clamp(-LARGEST_INPUT, LARGEST_INPUT)
}

/// The mean and the deviation of all values, with each sum as the mean of its leaves.
fn shared_scale(task: &Task, known: &History) -> (f64, f64) {
    let moment = |term: &dyn Fn(f64) -> f64| {
        let (mut sum, mut count) = (0.0, 0);
        for series in 0..known.n_series() {
            let leaves = n_leaves(&task.hierarchy, series);
            sum += known.series(series).iter().map(|value| term(value / leaves)).sum::<f64>();
            count += known.series(series).len();
        }
        sum / count.max(1) as f64
    };
    let centre = moment(&|value| value);
    let spread = moment(&|value| (value - centre).powi(2)).sqrt().max(f64::from(LEAST_SPREAD) * centre.abs());
    (centre, if spread > 0.0 { spread } else { 1.0 })
}

/// Each swing looks only backward: it is measured from the mean of the season that ends with it.
fn swings(values: &Array2<f32>, starts: &[usize], season: usize) -> Array2<f32> {
    let mut swings = Array2::zeros(values.dim());
    for ((values, mut swings), &start) in values.outer_iter().zip(swings.outer_iter_mut()).zip(starts) {
        let mut sum = 0.0;
        for period in start..values.len() {
            let age = period - start;
            sum += f64::from(values[period])
                - if age >= season { f64::from(values[period - season]) } else { 0.0 };
            if age + 1 >= season {
                let usual = if age >= season { swings[period - season] } else { 0.0 };
                let rate = (((age + 1) / season) as f32).recip().max(SWING_RATE);
                swings[period] = usual + rate * (values[period] - (sum / season as f64) as f32 - usual);
            }
        }
    }
    swings
}
