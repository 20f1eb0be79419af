//! One past plan, from its file.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use ndarray::Array2;
use tiercast_core::structure_of_levels;
use tiercast_spec::{Control, Diagnostic, MAX_COUNT, Note, Structure};
use tiercast_table::{ForecastFile, SuppliedLayout, SuppliedSeries};

use super::placing::{Placing, Rows};
use crate::dataset::Dataset;
use crate::files::{Files, Table};
use crate::memory::check_size;
use crate::own_forecasts::Matcher;

/// Its arrays are today's series × its periods, with NaN where it has no forecast.
pub(crate) struct Plan {
    pub file: String,
    /// Its first period, which may lie before the data's.
    pub origin: i64,
    pub first_label: String,
    pub values: Array2<f64>,
    pub baseline: Option<Array2<f64>>,
    pub bands: Vec<(f64, [Array2<f64>; 2])>,
    pub notes: Vec<Note>,
}

impl Plan {
    /// The plan in a file, or one for each of its cutoffs.
    pub fn read(name: &str, dataset: &Dataset, files: &Files) -> Result<Vec<Rc<Self>>, Diagnostic> {
        let keys: Vec<_> = dataset.hierarchy.structure().keys().cloned().collect();
        let layout = SuppliedLayout { keys: &keys, id_key: dataset.id_key.as_deref(), column: None };
        let file = files.forecasts(name, layout, true, &dataset.table)?;
        let matcher = Matcher::new(&dataset.hierarchy, name, &file)?;
        let mut cutoffs: BTreeSet<_> = file.series.iter().map(|series| series.cutoff).collect();
        if cutoffs.len() > 1 {
            cutoffs.remove(&None);
        }
        let in_file = |problem: Diagnostic| Diagnostic {
            message: format!("In {name}: {}", problem.message),
            control: problem.control.or(Some(Control::Cycles)),
            ..problem
        };
        if cutoffs.is_empty() {
            let message = format!("It has no forecast for {} or later.", dataset.table.calendar.label(0));
            return Err(in_file(Diagnostic::new(message, "Give data that covers some of its periods.")));
        }
        let plan = |cutoff| Self::new(name, (&file, cutoff), &matcher, dataset).map(Rc::new).map_err(in_file);
        cutoffs.into_iter().map(plan).collect()
    }

    fn new(
        name: &str,
        (file, cutoff): (&ForecastFile, Option<usize>),
        matcher: &Matcher,
        dataset: &Dataset,
    ) -> Result<Self, Diagnostic> {
        let calendar = &dataset.table.calendar;
        let (origin, length) = span(file, cutoff, dataset)?;
        let n_keys = if file.by_id { 1 } else { matcher.keys.len() };
        let rows = |series: &[SuppliedSeries], are_bounds| {
            rows(series, cutoff, (origin, length), n_keys, are_bounds)
        };
        let given = rows(&file.series, false);
        let placing = Placing::new(&given, origin, matcher, dataset)?;
        let values = placing.with_sums(&given);
        let baseline = file.baseline.as_ref().map(|series| {
            let mut all = given.clone();
            all.extend(rows(series, false));
            placing.with_sums(&all)
        });
        let band = |(level, bounds): &(f64, [Vec<SuppliedSeries>; 2])| {
            (*level, [0, 1].map(|side| placing.as_given(&rows(&bounds[side], true))))
        };
        let in_file = |note: Note| Note { message: format!("In {name}: {}", note.message), ..note };
        Ok(Self {
            file: name.to_owned(),
            origin,
            first_label: calendar.starting(calendar.moment(origin)).label(0),
            bands: file.bands.iter().map(band).collect(),
            notes: file.notes.iter().cloned().chain(placing.notes(&values)).map(in_file).collect(),
            values,
            baseline,
        })
    }

    /// Those of its periods that are on the data's calendar.
    pub fn periods(&self) -> Range<usize> {
        self.origin.max(0) as usize..(self.origin + self.values.ncols() as i64) as usize
    }

    /// What one of its arrays has for a period of the data's calendar, or NaN.
    pub fn at(&self, values: &Array2<f64>, series: usize, period: usize) -> f64 {
        let step = usize::try_from(period as i64 - self.origin).ok();
        step.and_then(|step| values.get((series, step)).copied()).unwrap_or(f64::NAN)
    }
}

/// A plan's first period, and the number of its periods.
fn span(file: &ForecastFile, cutoff: Option<usize>, dataset: &Dataset) -> Result<(i64, usize), Diagnostic> {
    let calendar = &dataset.table.calendar;
    let own = file.series.iter().filter(|series| series.cutoff == cutoff);
    let mut periods = BTreeSet::new();
    periods.extend(own.flat_map(|series| &series.points).map(|point| point.0));
    let (first, last) = periods.first().copied().zip(periods.last().copied()).unwrap_or_default();
    // The first days of months are days too, so a monthly plan would pass for a daily one.
    if let Some(lacking) = (first..last).find(|period| !periods.contains(period)) {
        return Err(Diagnostic::new(
            format!(
                "It has no forecast for {}, so it may not be by {} as the data is.",
                calendar.label(lacking),
                calendar.frequency().unit()
            ),
            "Sum the data by the period that the plan was made for.",
        )
        .at(Control::Period));
    }
    let origin = cutoff.map_or(first as i64 - file.n_before as i64, |cutoff| cutoff as i64 + 1);
    let length = (last as i64 + 1 - origin).max(0) as usize;
    if !(1..=MAX_COUNT).contains(&length) {
        let message = format!("It reaches {length} periods ahead, and a plan has from 1 to {MAX_COUNT}.");
        return Err(Diagnostic::new(message, "Check its dates."));
    }
    check_size(dataset.limits, dataset.hierarchy.n_series(), length, Control::Cycles)?;
    Ok((origin, length))
}

/// A file's series by their first `n_keys` labels. Those that further keys split are summed, unless their sum is there too.
fn rows(
    series: &[SuppliedSeries],
    cutoff: Option<usize>,
    (origin, length): (i64, usize),
    n_keys: usize,
    are_bounds: bool,
) -> Rows {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for own in series.iter().filter(|own| own.cutoff == cutoff) {
        groups.entry(&own.labels[..n_keys]).or_default().push(own);
    }
    let level = |own: &SuppliedSeries| {
        let is_split: Vec<_> = own.labels[n_keys..].iter().map(Option::is_some).collect();
        (is_split.iter().filter(|&&it| it).count(), is_split)
    };
    let mut rows = Rows::new();
    for (labels, mut parts) in groups {
        let coarsest = parts.iter().map(|own| level(own)).min();
        parts.retain(|own| Some(level(own)) == coarsest);
        let mut values = vec![f64::NAN; length];
        for &(period, value) in
            parts.iter().filter(|_| !are_bounds || parts.len() == 1).flat_map(|own| &own.points)
        {
            if let Some(sum) =
                usize::try_from(period as i64 - origin).ok().and_then(|step| values.get_mut(step))
            {
                *sum = if sum.is_nan() { value } else { *sum + value };
            }
        }
        rows.insert(labels.to_vec(), values);
    }
    rows
}

/// The structure that a plan was made with, as far as its file shows.
///
/// A file that cannot be read gives nothing here, and is refused when it is tracked.
pub(crate) fn structure_of_plan(
    name: &str,
    inferred: &Structure,
    table: &Table,
    files: &Files,
) -> Option<Structure> {
    let keys = table.keys.iter().map(|key| key.name.clone());
    let keys: Vec<_> = keys.filter(|name| inferred.keys().any(|key| key == name)).collect();
    let layout = SuppliedLayout { keys: &keys, id_key: None, column: None };
    let file = files.forecasts(name, layout, true, table).ok().filter(|file| !file.by_id)?;
    let found: Vec<_> = keys.into_iter().filter(|key| file.keys.contains(key)).collect();
    let level = |series: &SuppliedSeries| series.labels[..found.len()].iter().map(Option::is_some).collect();
    let levels: BTreeSet<Vec<_>> = file.series.iter().map(level).collect();
    let mut structure =
        structure_of_levels(&found, &Vec::from_iter(levels)).unwrap_or_else(|| inferred.clone());
    for chain in &mut structure.chains {
        chain.truncate(chain.iter().rposition(|key| found.contains(key)).map_or(0, |last| last + 1));
    }
    structure.chains.retain(|chain| !chain.is_empty());
    let chains = |structure: &Structure| structure.chains.iter().cloned().collect::<BTreeSet<_>>();
    (!structure.chains.is_empty() && chains(&structure) != chains(inferred)).then_some(structure)
}
