//! A table under one structure, with everything that has been computed from it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use ndarray::{ArcArray2, ArrayView2};
use tiercast_core::{Hierarchy, Panel, Reconciliation, Sources, Supplied};
use tiercast_series::Guidance;
use tiercast_spec::models::Base;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{
    Control, DataSummary, Diagnostic, Fix, KeySummary, LevelSummary, Limits, Note, Pin, StructureSummary,
};
use tiercast_table::{SuppliedLayout, read_corrections};

use crate::cache::Cache;
use crate::cells::{Scored, ScoredKey};
use crate::corrections::Corrections;
use crate::files::{Files, Table};
use crate::jobs::{Fit, FitKey, Forecast, ForecastKey, Ranges, RangesKey};
use crate::memory::check_size;
use crate::outliers;
use crate::shape::{Shape, Shaped};
use crate::studies::{Studied, StudyKey};

/// A table with more values than this keeps no copy of them beside the panel.
const MOST_KEPT_TWICE: usize = 10_000_000;

pub(crate) struct Dataset {
    pub table: Rc<Table>,
    pub hierarchy: Arc<Hierarchy>,
    pub panel: Panel,
    pub corrections: Corrections,
    /// With a hierarchy file, the table's values without those of the rows that are sums.
    placed_rows: Option<ArcArray2<f64>>,
    pub shape: Shape,
    pub id_key: Option<String>,
    notes: Vec<Note>,
    outlier_note: Option<Note>,
    pub limits: Limits,
    supplied: Cache<Base, Supplied>,
    /// The files that those came from, which fits know by name only.
    supplied_from: RefCell<Vec<String>>,
    pub cycles: crate::track::Kept,
    pub fits: Cache<FitKey, Fit>,
    pub reconciliations: Cache<ForecastKey, Reconciliation>,
    pub forecasts: Cache<ForecastKey, Forecast>,
    pub ranges: Cache<RangesKey, Ranges>,
    pub scored: Cache<ScoredKey, Scored>,
    pub studies: Cache<StudyKey, Studied>,
    pub plans: crate::plan::Caches,
    pub stops: crate::stops::Stops,
}

impl Dataset {
    pub fn new(table: Rc<Table>, shape: Shape, files: &Files, limits: Limits) -> Result<Self, Diagnostic> {
        let Shaped { hierarchy, rows, id_key, notes } = shape.apply(&table, files)?;
        check_size(limits, hierarchy.n_series(), rows.ncols(), Control::Structure)?;
        let placed_rows = id_key.is_some().then(|| rows.clone());
        let keys: Vec<_> = hierarchy.structure().keys().cloned().collect();
        let read = |(name, _): &(String, _)| {
            files.rows((name, Control::Corrections), &keys, &table, read_corrections)
        };
        let filed = shape.corrections_file.as_ref().map(read).transpose()?.unwrap_or_default();
        let corrections = Corrections::place(&filed, &shape.corrections, &hierarchy, &table);
        let rules = shape.preparation.clone().correcting(corrections.on_rows(&hierarchy), shape.season);
        let guidance = Guidance { settled: corrections.settled(&hierarchy), ..shape.guidance.clone() };
        let panel = Panel::prepared(&hierarchy, rows.clone(), rules).guided(Arc::new(guidance));
        let outlier_note = outliers::note(
            &table,
            rows,
            (&hierarchy, panel.history()),
            shape.preparation.replaces_outliers(),
        );
        // With nothing to fill or clean the panel needs them no more, and reading again is quick beside fitting so many.
        if panel.history().observed().is_none() && table.n_rows * table.n_periods > MOST_KEPT_TWICE {
            table.forget_values();
        }
        let (supplied, supplied_from, fits, reconciliations, forecasts, ranges, scored, studies) =
            Default::default();
        let hierarchy = Arc::new(hierarchy);
        Ok(Self {
            table,
            hierarchy,
            panel,
            corrections,
            placed_rows,
            shape,
            id_key,
            notes,
            outlier_note,
            limits,
            supplied,
            supplied_from,
            cycles: Default::default(),
            fits,
            reconciliations,
            forecasts,
            ranges,
            scored,
            studies,
            plans: Default::default(),
            stops: Default::default(),
        })
    }

    pub fn is_built_from(&self, table: &Rc<Table>, shape: &Shape) -> bool {
        Rc::ptr_eq(&self.table, table) && self.shape == *shape
    }

    pub fn has_forecasts_from(&self, file: &str) -> bool {
        self.supplied_from.borrow().iter().any(|name| name == file)
    }

    pub fn periods(&self) -> usize {
        self.panel.history().periods()
    }

    /// Keeps what the current run uses, and some more so that going back to a setting is free.
    pub fn trim_caches(&self, horizon: usize) {
        const SPARE: usize = 12;
        const SPARE_VALUES: usize = 25_000_000;
        let spare = |values: usize| (SPARE_VALUES / values.max(1)).clamp(1, SPARE);
        // A fit or a reconciler's weights can hold as many values as the history.
        let (history, ahead) = (self.panel.history().values().len(), self.hierarchy.n_series() * horizon);
        self.fits.trim(spare(history));
        self.reconciliations.trim(spare(history) / 4);
        self.ranges.trim(spare(history) / 4);
        self.forecasts.trim(spare(2 * ahead));
        self.scored.trim(spare(8 * ahead));
        self.studies.trim(SPARE / 4);
    }

    /// Refuses base forecasts from `origin` on that lack what a reconciler needs, and names the dates.
    pub fn check_base(
        &self,
        reconciliation: &Reconciliation,
        base: ArrayView2<f64>,
        origin: usize,
    ) -> Result<(), Diagnostic> {
        reconciliation.check_base(&self.hierarchy, base).map_err(|problem| {
            let lacks = |&step: &usize| {
                reconciliation.check_base(&self.hierarchy, base.slice(ndarray::s![.., step..=step])).is_err()
            };
            let dates = (0..base.ncols()).filter(lacks).map(|step| self.table.calendar.date(origin + step));
            Diagnostic {
                message: format!("{} The dates concerned are {}.", problem.message, quoted_list(dates)),
                ..problem
            }
        })
    }

    pub fn data_summary(&self) -> DataSummary {
        let mut summary = self.table.summary.clone();
        if let Some(rows) = &self.placed_rows {
            summary.total = rows.iter().filter(|value| !value.is_nan()).sum();
        }
        summary.notes.extend(self.outlier_note.clone());
        summary.notes.extend(self.corrections.notes.iter().cloned());
        summary.missing = self.panel.missing();
        summary.notes.extend(self.panel.filling_notes());
        summary.notes.extend(self.with_examples(self.late_note()));
        summary
    }

    /// Offers to start where the last of the late series does, if that leaves two seasons and a horizon.
    fn late_note(&self) -> Option<Note> {
        let (note, calendar) = (self.panel.late_note(&self.hierarchy)?, &self.table.calendar);
        let starts = note.series.iter().map(|&series| self.panel.history().start(series as usize));
        let start =
            starts.filter(|start| start + 2 * calendar.season() + calendar.horizon() <= self.periods()).max();
        let fix = |start| {
            Fix::read(format!("Start from {}", calendar.label(start)), |change| {
                change.since = Some(calendar.date(start))
            })
        };
        Some(Note { fixes: start.map(fix).into_iter().collect(), ..note })
    }

    pub fn structure_summary(&self, mut notes: Vec<Note>) -> StructureSummary {
        notes.extend(self.notes.iter().cloned());
        let level = |(name, title): (&str, &str)| {
            let kept =
                self.hierarchy.levels().iter().find(|level| level.name == name && level.title == title);
            LevelSummary {
                name: name.to_owned(),
                title: title.to_owned(),
                series: kept.map_or(0, |level| level.series.len()),
            }
        };
        let possible_levels: Vec<_> = self.hierarchy.outline().possible_levels().map(level).collect();
        StructureSummary {
            structure: self.hierarchy.structure().clone(),
            keys: self
                .table
                .keys
                .iter()
                .map(|key| KeySummary { name: key.name.clone(), labels: key.labels.len() })
                .chain(self.table.summary.alternatives.keys.iter().cloned())
                .collect(),
            levels: possible_levels.iter().filter(|level| level.series > 0).cloned().collect(),
            possible_levels,
            series: self.hierarchy.n_series(),
            bottom_series: self.hierarchy.n_leaves(),
            notes,
        }
    }

    /// Names the first few series of each note.
    pub fn with_examples(&self, notes: impl IntoIterator<Item = Note>) -> Vec<Note> {
        let name_some = |note: Note| {
            let examples =
                note.series.iter().take(3).map(|&series| self.hierarchy.name(series as usize)).collect();
            Note { examples, ..note }
        };
        notes.into_iter().map(name_some).collect()
    }
}

/// The attached files, as one data set's models see them.
pub(crate) struct Attached<'a> {
    pub dataset: &'a Dataset,
    pub files: &'a Files,
}

impl Attached<'_> {
    fn keys(&self) -> Vec<String> {
        self.dataset.hierarchy.structure().keys().cloned().collect()
    }

    /// The values of the rows that the hierarchy was built from.
    pub fn rows(&self) -> Result<ArcArray2<f64>, Diagnostic> {
        self.dataset.placed_rows.clone().map_or_else(|| self.files.values(&self.dataset.table), Ok)
    }

    pub fn pins(&self, file: &str) -> Result<Vec<Pin>, Diagnostic> {
        self.files.rows(
            (file, Control::Pins),
            &self.keys(),
            &self.dataset.table,
            tiercast_table::read_pins_of,
        )
    }
}

impl Sources for Attached<'_> {
    fn forecasts(&self, base: &Base) -> Result<Supplied, Diagnostic> {
        let Dataset { table, hierarchy, supplied, supplied_from, id_key, .. } = self.dataset;
        if let Some(known) = supplied.get(base) {
            return Ok((*known).clone());
        }
        let layout =
            SuppliedLayout { keys: &self.keys(), id_key: id_key.as_deref(), column: base.column.as_deref() };
        let file = self.files.forecasts(&base.file, layout, false, table)?;
        let matched = crate::own_forecasts::supplied(hierarchy, self.dataset.periods(), &base.file, &file)?;
        supplied_from.borrow_mut().push(base.file.clone());
        Ok((*supplied.insert(base.clone(), matched)).clone())
    }
}
