//! Series that differ in one key only, and the evidence that one of them is the sum of others.
//!
//! Sizes that happen to add up prove little, least of all where the series share a trend and a season. The
//! proof is in the wiggles: a true total repeats those of each part, and another series has its own.

use super::Panel;

/// More periods add work, and no certainty.
const MAX_PERIODS: usize = 240;

/// Four periods, whose values a, b, c and d give (a − b) − (c − d).
type Wiggle = [usize; 4];

pub(super) struct Block {
    pub n_periods: usize,
    /// For each period, the one a season before it, where the block has that too.
    season_before: Vec<Option<usize>>,
    /// One series after another, in the file's order, with zero for a missing value.
    values: Vec<f64>,
    is_present: Vec<bool>,
    /// Each series' sum of absolute values.
    pub sizes: Vec<f64>,
    pub has_negatives: bool,
    /// The step to which the values were rounded.
    pub unit: f64,
}

/// How well some series add up to another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// As a share of the total.
    pub gap: f64,
    /// Whether rounding explains the gap.
    pub is_exact: bool,
    /// Roughly, the logarithm of the odds against so close a fit by chance.
    pub evidence: f64,
    /// The same for one period.
    pub closeness: f64,
}

impl Block {
    /// Takes the latest of the periods in which most of the series have values.
    #[inline(never)]
    pub fn new(panel: &Panel, members: &[usize]) -> Self {
        let mut counts = vec![0_u32; panel.timeline.n_periods];
        members.iter().for_each(|&idx| count_present(panel.series(idx), &mut counts));
        let mut sorted = counts.clone();
        sorted.sort_unstable();
        let fewest = sorted[sorted.len().saturating_sub(24).min(sorted.len() / 2)];
        let mut periods: Vec<_> = (0..counts.len()).filter(|&period| counts[period] >= fewest).collect();
        periods.drain(..periods.len().saturating_sub(MAX_PERIODS));
        let n_cells = members.len() * periods.len();
        let (mut values, mut is_present) = (vec![0.0; n_cells], vec![false; n_cells]);
        let rows = values.chunks_mut(periods.len()).zip(is_present.chunks_mut(periods.len())).zip(members);
        let (sizes, lowest): (Vec<_>, Vec<_>) = rows
            .map(|((row, is_present), &idx)| take_row(panel.series(idx), &periods, row, is_present))
            .unzip();
        let is_rounded_to = |scale: &f64| {
            let mut some = values.iter().step_by(values.len() / 1_000 + 1);
            some.all(|value| (value * scale - (value * scale).round()).abs() < 1e-4)
        };
        let season = panel.timeline.calendar.season();
        let before =
            |period: &usize| periods.binary_search(&period.checked_sub(season)?).ok().filter(|_| season > 1);
        Self {
            n_periods: periods.len(),
            season_before: periods.iter().map(before).collect(),
            is_present,
            sizes,
            has_negatives: lowest.iter().any(|&value| value < 0.0),
            unit: [1.0, 1e1, 1e2, 1e3, 1e4].into_iter().find(is_rounded_to).map_or(1e-6, |scale| 1.0 / scale),
            values,
        }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    pub fn row(&self, idx: usize) -> &[f64] {
        &self.values[idx * self.n_periods..][..self.n_periods]
    }

    fn present(&self, idx: usize) -> &[bool] {
        &self.is_present[idx * self.n_periods..][..self.n_periods]
    }

    pub fn sum(&self, parts: &[usize]) -> Vec<f64> {
        let mut sums = vec![0.0; self.n_periods];
        parts.iter().for_each(|&part| self.add(part, &mut sums));
        sums
    }

    #[inline(never)]
    pub fn add(&self, part: usize, sums: &mut [f64]) {
        sums.iter_mut().zip(self.row(part)).for_each(|(sum, value)| *sum += value);
    }

    /// How far `sums` are from a series where it has values, as a share of it.
    #[inline(never)]
    pub fn gap(&self, total: usize, sums: &[f64]) -> f64 {
        let cells = self.row(total).iter().zip(sums).zip(self.present(total));
        cells
            .map(|((total, sum), &is_present)| if is_present { (total - sum).abs() } else { 0.0 })
            .sum::<f64>()
            / self.sizes[total]
    }

    /// Whether a series is hardly ever less than another, as a total is beside its part.
    #[inline(never)]
    pub fn covers(&self, total: usize, part: usize) -> bool {
        // Counting a stretch at a time spares a branch that nothing can predict.
        const STRETCH: usize = 48;
        let stretches = self
            .row(total)
            .chunks(STRETCH)
            .zip(self.row(part).chunks(STRETCH))
            .zip(self.present(total).chunks(STRETCH));
        let mut excesses = stretches.scan(0, |count, ((total, part), present)| {
            let cells = total.iter().zip(part).zip(present);
            *count += cells
                .map(|((total, part), &is_present)| usize::from(is_present & (*part > total + self.unit)))
                .sum::<usize>();
            Some(*count)
        });
        self.has_negatives || excesses.all(|count| count <= self.n_periods / 20)
    }

    #[inline(never)]
    pub fn fit(&self, total: usize, parts: &[usize]) -> Fit {
        let (own, sums) = (self.row(total), self.sum(parts));
        let counts = |&at: &usize| self.present(total)[at] && (own[at] != 0.0 || sums[at] != 0.0);
        let periods: Vec<_> = (0..self.n_periods).filter(counts).collect();
        let (gap, mean) = (self.gap(total, &sums), self.sizes[total] / periods.len().max(1) as f64);
        let rounding = 0.4 * self.unit * (parts.len() as f64 + 1.0).sqrt();
        let is_exact = gap <= (rounding / mean).clamp(1e-7, 0.02);
        let size = |values: &[f64]| periods.iter().map(|&at| values[at]).sum::<f64>();
        let scale = if is_exact || self.has_negatives { 1.0 } else { size(own) / size(&sums) };
        let closeness = |wiggles: &[Wiggle]| {
            self.closeness(
                wiggles,
                (own, &sums, scale),
                parts,
                (0.5 * self.unit).max(1e-9 * mean),
                gap == 0.0,
            )
        };
        // Second differences are blind to straight trends, which agree too easily.
        let wiggles: Vec<_> = match periods.len() {
            ..8 => periods.windows(2).map(|at| [at[1], at[0], at[0], at[0]]).collect(),
            _ => periods.windows(3).map(|at| [at[2], at[1], at[1], at[0]]).collect(),
        };
        let (mut mean_closeness, mut count) = (closeness(&wiggles), wiggles.len());
        // A summer and a winter product together may look like one that sells all year.
        let yearly = |at: &[usize]| {
            let earlier = |period: usize| self.season_before[period].filter(counts);
            Some([at[1], at[0], earlier(at[1])?, earlier(at[0])?])
        };
        let seasonal: Vec<_> = periods.windows(2).filter_map(yearly).collect();
        if !is_exact && seasonal.len() >= 8 {
            (mean_closeness, count) = (mean_closeness.min(closeness(&seasonal)), seasonal.len());
        }
        // Neighbouring differences share their values, so each says only about half as much.
        let evidence = mean_closeness * count as f64 / if is_exact { 1.0 } else { 2.0 };
        Fit { gap, is_exact, evidence, closeness: mean_closeness }
    }

    /// By how much the wiggles that set the parts apart exceed those by which their sum misses, on a scale of logarithms.
    fn closeness(
        &self,
        wiggles: &[Wiggle],
        (own, sums, scale): (&[f64], &[f64], f64),
        parts: &[usize],
        floor: f64,
        is_equal: bool,
    ) -> f64 {
        /// The mean of −ln |z| for a standard normal z, which chance alone gives.
        const CHANCE: f64 = 0.64;
        let of = |values: &[f64], [a, b, c, d]: Wiggle| (values[a] - values[b]) - (values[c] - values[d]);
        let whole: f64 = sums.iter().sum();
        let mut spreads = vec![0.0; wiggles.len()];
        for row in parts.iter().map(|&part| self.row(part)) {
            let share = if whole == 0.0 { 0.0 } else { row.iter().sum::<f64>() / whole };
            for (spread, &wiggle) in spreads.iter_mut().zip(wiggles) {
                *spread += (of(row, wiggle) - share * of(sums, wiggle)).powi(2);
            }
        }
        let one = |(spread, &wiggle): (&f64, &Wiggle)| {
            let (spread, miss) = (scale * spread.sqrt(), (of(own, wiggle) - scale * of(sums, wiggle)).abs());
            let least = match miss <= floor {
                // Small counts have small wiggles, but do not agree to the last one by chance.
                true if is_equal && spread > 2.0 * floor => 1.0,
                true => 0.0,
                false => -3.0,
            };
            ((spread / miss.max(floor)).ln() - CHANCE).clamp(least, 8.0)
        };
        spreads.iter().zip(wiggles).map(one).sum::<f64>() / wiggles.len().max(1) as f64
    }

    /// How far the steps of `sums` are from those of a series, once both are of one size.
    #[inline(never)]
    pub fn step_gap(&self, total: usize, sums: &[f64]) -> f64 {
        let (own, is_present) = (self.row(total), self.present(total));
        let size: f64 = sums
            .iter()
            .zip(is_present)
            .map(|(sum, &is_present)| if is_present { sum.abs() } else { 0.0 })
            .sum();
        let miss = |at: usize| own[at] - self.sizes[total] / size * sums[at];
        (1..own.len())
            .filter(|&at| is_present[at] && is_present[at - 1])
            .map(|at| (miss(at) - miss(at - 1)).abs())
            .sum()
    }

    /// A series' level and its steps from period to period.
    pub fn steps(&self, idx: usize) -> Vec<f64> {
        let row = self.row(idx);
        row.windows(2)
            .map(|pair| pair[1] - pair[0])
            .chain([row.iter().sum::<f64>() / row.len() as f64])
            .collect()
    }

    /// Whether a few curves make up all of these series, as in made-up data. Any of them may then add up by chance.
    pub fn follows_formula(&self, members: impl Iterator<Item = usize>) -> bool {
        let noise = self.unit * self.unit * self.n_periods as f64;
        let (mut curves, mut n_dependent) = (Vec::<Vec<f64>>::new(), 0);
        let mut members: Vec<_> = members.collect();
        members.sort_by(|&one, &other| self.sizes[other].total_cmp(&self.sizes[one]));
        for mut rest in members.into_iter().map(|idx| self.steps(idx)) {
            let length = dot(&rest, &rest);
            for curve in &curves {
                let weight = dot(&rest, curve) / dot(curve, curve);
                rest.iter_mut().zip(curve).for_each(|(value, along)| *value -= weight * along);
            }
            if dot(&rest, &rest) > noise.max(1e-12 * length) {
                curves.push(rest);
            } else {
                n_dependent += usize::from(length > 30.0 * noise);
            }
            if curves.len() > (self.n_periods / 3).min(6) {
                return false;
            }
        }
        n_dependent > 0
    }
}

#[inline(never)]
fn count_present(series: &[f64], counts: &mut [u32]) {
    counts.iter_mut().zip(series).for_each(|(count, value)| *count += u32::from(!value.is_nan()));
}

/// Copies some periods of a series. Returns the sum of their absolute values, and the lowest or else zero.
#[inline(never)]
fn take_row(series: &[f64], periods: &[usize], row: &mut [f64], is_present: &mut [bool]) -> (f64, f64) {
    let (mut size, mut lowest) = (0.0, 0.0);
    for ((value, is_present), &period) in row.iter_mut().zip(is_present).zip(periods) {
        *is_present = !series[period].is_nan();
        *value = if *is_present { series[period] } else { 0.0 };
        size += value.abs();
        lowest = if *value < lowest { *value } else { lowest };
    }
    (size, lowest)
}

pub(super) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (one, other) in one.iter().zip(other) {
        (0..4).for_each(|lane| lanes[lane] += one[lane] * other[lane]);
    }
    lanes.iter().sum::<f64>() + one_rest.iter().zip(other_rest).map(|(one, other)| one * other).sum::<f64>()
}
