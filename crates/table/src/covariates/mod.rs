//! Covariates, joined to the data's series and periods.
//!
//! A join reaches as far as the longest horizon, so that it holds for any.

mod combined;
mod future;
mod joiner;
mod lasting;
mod matching;
mod overlay;
mod placing;
mod reach;
mod recurring;
mod wording;

use std::ops::Range;

use ndarray::Array2;
use tiercast_spec::{BlankLabels, DateOrder, Diagnostic, Frequency, KeyColumn, Note, Reading};

use crate::calendar::Calendar;
use crate::grid::Grid;
use crate::layout::{Content, Dating, Further, Origin, OtherColumns, Sheet};
use crate::observations::Renamings;
use crate::{Files, bytes, container, limits};

pub use combined::{Combined, combine};
use joiner::Joiner;

/// The data that covariates are joined to.
#[derive(Debug, Clone, Copy)]
pub struct Target<'a> {
    /// Its periods.
    pub calendar: &'a Calendar,
    /// Its keys.
    pub keys: &'a [KeyColumn],
    /// The number of its series.
    pub n_series: usize,
    /// The number of periods in its history.
    pub n_periods: usize,
    /// The order in which its dates were read, where they needed one.
    pub date_order: Option<DateOrder>,
    /// The choices that it was read with.
    pub reading: &'a Reading,
}

/// The covariates of one file.
#[derive(Debug, Clone)]
pub struct Join {
    /// How the file was joined, in a sentence.
    pub joined: String,
    /// Its covariates, in the file's order.
    pub covariates: Vec<Joined>,
    /// What matched nothing, and what was left out.
    pub notes: Vec<Note>,
    /// The first period that a further file speaks for, with the refusal for a horizon that ends before it.
    first_period: Option<(usize, Diagnostic)>,
    /// The note on the part of the history that it lacks.
    uncovered: Option<Note>,
}

/// One covariate, in as few steps of time as its dates allow.
#[derive(Debug, Clone)]
pub struct Joined {
    /// The name of its column, or of its file.
    pub name: String,
    /// Whether its values are the codes of labels, with 0 for none.
    pub is_label: bool,
    /// Whether the file gives values for it after the history.
    pub is_planned: bool,
    /// Groups of series × steps of time, with NaN where there is no value.
    pub values: Array2<f32>,
    /// Each series' group, if it has one.
    pub group_of_series: Vec<Option<u32>>,
    /// The first period of each step, and last the end of all.
    cuts: Vec<usize>,
    /// Which of the values its files give. The others stand in.
    given: Array2<bool>,
    n_history: usize,
    content: Content,
    /// The text of each code from 1 on.
    labels: Vec<String>,
    origin: Origin,
    is_percent: bool,
    is_dated: bool,
    /// Whether it has rows only for the dates on which something happens.
    is_list: bool,
}

/// Joins a further file on its dates, and on the keys that it shares with the data.
///
/// Of the target's reading, only the column of dates, the date order and the missing marks apply.
///
/// # Errors
/// Fails when the file cannot be read, shares neither dates nor keys, matches no series or has no covariate.
pub fn join_file(name: &str, bytes: &[u8], target: &Target<'_>) -> Result<Join, Diagnostic> {
    join_renamed(name, bytes, target, &Renamings::default())
}

/// The same as [`join_file`], in which a series also goes by the labels that it once had.
#[doc(hidden)]
pub fn join_renamed(
    name: &str,
    bytes: &[u8],
    target: &Target<'_>,
    renamings: &Renamings,
) -> Result<Join, Diagnostic> {
    limits::check_file(bytes.len())?;
    let mut notes = Vec::new();
    let text = bytes::decode(bytes, &mut notes)?;
    let file = Further {
        name: name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name),
        data_keys: &target.keys.iter().map(|key| key.name.clone()).collect::<Vec<_>>(),
        data_order: target.date_order,
        calendar: target.calendar,
        n_periods: target.n_periods,
        reading: target.reading,
    };
    // Among covariates, a blank is no event.
    let plainly = Reading { blank_labels: Some(BlankLabels::Blank), keep_totals: true, ..Reading::default() };
    let sheet = Sheet::further(&Grid::framed(&text, &plainly)?, &file, &mut notes)?;
    let mut joiner = Joiner::new(&sheet, target, renamings);
    joiner.matching.report(&sheet, target, &mut notes)?;
    let (mut covariates, mut lengths) = (Vec::new(), Vec::new());
    let (mut covered, mut repeated) = (None::<Range<usize>>, 0);
    for cells in &sheet.covariates {
        let length = joiner.length(cells, Some(file.name));
        let periods = match sheet.dating {
            Dating::Undated => vec![0..i64::MAX; 1],
            _ => joiner.dates.periods(length.1, target.calendar),
        };
        let Some((covariate, tally)) = joiner.join(cells, length, &periods, &mut notes) else { continue };
        repeated = tally.repeated;
        if covariate.is_label && 2 * tally.disputed > tally.dated {
            notes.push(wording::foreign_key(&cells.name));
            continue;
        }
        if let Some(first) = tally.first_step {
            let own = covariate.cuts[first]..covariate.cuts[tally.known_steps];
            covered = Some(covered.map_or(own.clone(), |all| all.start.min(own.start)..all.end.max(own.end)));
        }
        lengths.push(length);
        covariates.push(covariate);
    }
    if covariates.is_empty() {
        return Err(wording::no_covariates(&notes));
    }
    notes.extend(wording::repeats(&sheet, repeated));
    let first_period = wording::no_overlap(&joiner.dates, target)
        .map(|refusal| (covered.as_ref().map_or(usize::MAX, |covered| covered.start), refusal));
    notes.extend(wording::early_dates(&joiner.dates, lengths[0].1, target));
    let covered = covered.filter(|_| !matches!(sheet.dating, Dating::BySpan { .. }));
    let uncovered = covered.and_then(|covered| wording::uncovered(covered, &lengths, target));
    notes.extend(uncovered.clone());
    let joined = wording::joined(&sheet, &lengths, target.calendar.frequency());
    Ok(Join { joined, covariates, notes, first_period, uncovered })
}

/// Reads the data file's own other columns, from the rows and by the periods that its values have.
///
/// # Errors
/// Fails only when `bytes`, `own` and `target` are not those of one reading.
pub fn join_own(bytes: &[u8], own: &OtherColumns, target: &Target<'_>) -> Result<Join, Diagnostic> {
    join_own_files(Files::new(bytes, &[]), &[], own, target)
}

/// The same as [`join_own`], after [`read_files`](crate::read_files) with these `required_keys`.
///
/// # Errors
/// Fails only when the arguments are not those of one reading.
pub fn join_own_files(
    files: Files<'_>,
    required_keys: &[String],
    own: &OtherColumns,
    target: &Target<'_>,
) -> Result<Join, Diagnostic> {
    let mut notes = Vec::new();
    let table = container::open(files, target.reading, required_keys, &mut Vec::new())?.table;
    let sheet =
        Sheet::beside_values(&table.grid(target.reading)?, own, target.reading, target.calendar, &mut notes)?;
    let mut joiner = Joiner::new(&sheet, target, &own.renamings);
    let periods = joiner.dates.moments.iter().map(|&moment| target.calendar.period_of(moment));
    let periods: Vec<_> = periods.map(|period| period..period + 1).collect();
    let placed = sheet
        .covariates
        .iter()
        .filter_map(|cells| joiner.join(cells, joiner.length(cells, None), &periods, &mut notes));
    let (covariates, tallies): (Vec<_>, Vec<_>) = placed.unzip();
    let is_merged =
        tallies.iter().any(|tally| tally.repeated > 0) || periods.windows(2).any(|pair| pair[0] == pair[1]);
    let joined = wording::own(is_merged.then_some(target.calendar.frequency()));
    Ok(Join { joined, covariates, notes, first_period: None, uncovered: None })
}

/// What a covariate holds, and how long each of its dates lasts where they keep to a calendar.
type Length = (Content, Option<Frequency>);

impl Join {
    /// Checks that the file has something to say about the first `n_periods`.
    ///
    /// # Errors
    /// Fails when all its dates lie before or after them.
    pub fn check_overlap(&self, n_periods: usize) -> Result<(), Diagnostic> {
        match &self.first_period {
            Some((first, refusal)) if *first >= n_periods => Err(refusal.clone()),
            _ => Ok(()),
        }
    }
}

impl Joined {
    /// The step that holds the value of each period, from the first to the end of the longest horizon.
    pub fn step_of_period(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.cuts.windows(2)).flat_map(|(step, cuts)| std::iter::repeat_n(step, cuts[1] - cuts[0]))
    }

    fn step_of(&self, period: usize) -> usize {
        self.cuts[..self.cuts.len() - 1].partition_point(|&cut| cut <= period) - 1
    }
}
