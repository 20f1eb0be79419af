//! The covariates of a run: each file joined once, then combined, named, and used as the notebook says.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use tiercast_core::Covariate;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{
    Control, CovariateSummary, CovariateUse, Covariates, Diagnostic, Elasticity, JoinSummary, Note, Place,
    Reply, Stage,
};
use tiercast_table::{Combined, Join, Joined};

use crate::Store;
use crate::cache::Cache;
use crate::files::{Table, Version};
use crate::reporter::Reporter;

/// A further file. Nothing stands for the data's own columns.
type File = Option<Version>;

/// The covariates of some files, and the notes on each file.
type Combination = (Vec<Combined>, Vec<Vec<Note>>);

/// What has been joined to one reading of the data.
#[derive(Default)]
pub(crate) struct Joins {
    by_file: Cache<File, Join>,
    combined: Cache<Vec<File>, Combination>,
    /// By the number of periods too.
    for_models: Cache<(CovariatesKey, usize), Arc<[Covariate]>>,
    latest: RefCell<Arc<[Covariate]>>,
}

impl Joins {
    /// The covariates of the latest run.
    pub fn latest(&self) -> Arc<[Covariate]> {
        Arc::clone(&self.latest.borrow())
    }
}

/// All that sets one table's covariates apart for a fit.
#[derive(Clone, PartialEq)]
pub(crate) struct CovariatesKey(Rc<[Use]>);

#[derive(PartialEq)]
struct Use {
    /// Each of its files, and its position there.
    parts: Vec<(File, usize)>,
    /// The file of a scenario that changes it, and the end of the horizon that it does so in.
    scenario: Option<(File, usize)>,
    name: String,
    is_known_ahead: bool,
}

/// The covariates that models get.
pub(crate) struct Chosen {
    pub covariates: Arc<[Covariate]>,
    pub key: CovariatesKey,
}

struct Source<'a> {
    file: Option<&'a str>,
    version: File,
    join: Rc<Join>,
}

/// The files that could be joined, and the first refusal of another.
struct Sources<'a> {
    list: Vec<Source<'a>>,
    combined: Rc<Combination>,
    refusal: Option<Diagnostic>,
}

/// A covariate under a name that no other has.
struct Named<'a> {
    name: String,
    used: CovariateUse,
    parts: &'a [(usize, usize)],
    joined: &'a Joined,
}

/// Reports every file that can be joined, also when another cannot.
pub(crate) async fn choose(
    store: &RefCell<Store>,
    settings: &Covariates,
    table: &Table,
    horizon: Range<usize>,
    reporter: &Reporter,
) -> Result<Chosen, Diagnostic> {
    let sources = Sources::new(store, settings, table, horizon.end, reporter).await;
    table.joins.by_file.trim(1);
    table.joins.combined.trim(0);
    let named = sources.named(settings);
    let joins = sources.summarise(&named, settings, table, &horizon);
    store.borrow().results.iter().for_each(|results| results.show_joins(&joins));
    reporter.send(Reply::Covariates { run: reporter.run, joins });
    let checked = sources.refusal.clone().map_or_else(|| check_names(settings, &named), Err);
    checked.map_err(|problem| problem.at(Control::Covariates))?;
    let chosen = sources.for_models(&named, (None, &[]), table, horizon.end);
    table.joins.for_models.trim(0);
    table.joins.latest.replace(Arc::clone(&chosen.covariates));
    Ok(chosen)
}

/// The covariates of [`choose`], with the values that a `file` gives for the horizon in place of their own.
pub(crate) async fn with_scenario(
    store: &RefCell<Store>,
    settings: &Covariates,
    table: &Table,
    horizon: Range<usize>,
    file: &str,
    reporter: &Reporter,
) -> Result<Chosen, Diagnostic> {
    let sources = Sources::new(store, settings, table, horizon.end, reporter).await;
    let scenario = join(store, Some(file), table, horizon.end, reporter).await?;
    let named = sources.named(settings);
    let refuse = |message: String, hint: String| in_file(Some(file), Diagnostic::new(message, hint));
    let ahead = || (0..named.len()).filter(|&idx| named[idx].used == CovariateUse::Ahead);
    let has_match = |over: &Joined| ahead().any(|idx| named[idx].joined.is_changed_by(over));
    let mut changed = Vec::new();
    for over in &scenario.join.covariates {
        let is_alike = |&idx: &usize| named[idx].joined.is_changed_by(over);
        let Some(idx) = ahead().find(|&idx| named[idx].name == over.name).or_else(|| ahead().find(is_alike))
        else {
            if over.names_campaigns() && scenario.join.covariates.iter().any(has_match) {
                continue;
            }
            let hint = match ahead().count() {
                0 => "There are none. Give the forecast its past and planned values first.".to_owned(),
                _ => format!(
                    "Name the columns as those are: {}.",
                    quoted_list(ahead().map(|idx| &named[idx].name))
                ),
            };
            return Err(refuse(format!("\"{}\" is no covariate that is known ahead.", over.name), hint));
        };
        let joined = named[idx].joined.overlaid(over, horizon.clone()).map_err(|reason| {
            let message = format!("\"{}\" cannot take the place of the covariate: {reason}.", over.name);
            refuse(message, "Write its values as the history has them.".to_owned())
        })?;
        changed.push((idx, joined));
    }
    Ok(sources.for_models(&named, (scenario.version, &changed), table, horizon.end))
}

async fn join<'a>(
    store: &RefCell<Store>,
    file: Option<&'a str>,
    table: &Table,
    n_periods: usize,
    reporter: &Reporter,
) -> Result<Source<'a>, Diagnostic> {
    let version = file.map(|name| store.borrow().files.version(name)).transpose()?;
    let join = match table.joins.by_file.get(&version) {
        Some(join) => join,
        None => {
            reporter.pause_before(Place::Covariates, Stage::Reading).await;
            let join = store.borrow().files.join(file, table).map_err(|problem| in_file(file, problem))?;
            table.joins.by_file.insert(version, join)
        }
    };
    join.check_overlap(n_periods).map_err(|problem| in_file(file, problem))?;
    Ok(Source { file, version, join })
}

fn in_file(file: Option<&str>, problem: Diagnostic) -> Diagnostic {
    match file {
        Some(name) => Diagnostic { message: format!("In {name}: {}", problem.message), ..problem },
        None => problem,
    }
}

impl<'a> Sources<'a> {
    async fn new(
        store: &RefCell<Store>,
        settings: &'a Covariates,
        table: &Table,
        n_periods: usize,
        reporter: &Reporter,
    ) -> Self {
        let own = table.other_columns.is_some().then_some(None);
        let (mut list, mut refusal) = (Vec::<Source>::new(), None);
        for file in own.into_iter().chain(settings.files.iter().map(|name| Some(name.as_str()))) {
            let source = if list.iter().any(|source| source.file == file) {
                Err(Diagnostic::new(
                    format!("The file \"{}\" is named twice.", file.unwrap_or_default()),
                    "Name each file once.",
                ))
            } else {
                join(store, file, table, n_periods, reporter).await
            };
            match source {
                Ok(source) => list.push(source),
                Err(problem) => _ = refusal.get_or_insert(problem),
            }
        }
        let versions = list.iter().map(|source| source.version).collect();
        let combined = table.joins.combined.get(&versions).unwrap_or_else(|| {
            let files: Vec<_> =
                list.iter().map(|source| (source.file.unwrap_or("the data"), &*source.join)).collect();
            table.joins.combined.insert(versions, tiercast_table::combine(&files))
        });
        Self { list, combined, refusal }
    }

    fn named(&self, settings: &Covariates) -> Vec<Named<'_>> {
        let mut all = Vec::<Named>::new();
        for Combined { parts, joined } in &self.combined.0 {
            let source = &self.list[parts[0].0];
            let joined = joined.as_ref().unwrap_or(&source.join.covariates[parts[0].1]);
            let mut name = joined.name.clone();
            while all.iter().any(|other| other.name == name) {
                name = format!("{name} ({})", source.file.unwrap_or("data"));
            }
            // A column that ends with the values may follow from them, as revenue does.
            let is_ahead = joined.is_planned || parts.iter().any(|part| self.list[part.0].file.is_some());
            let usual = if is_ahead { CovariateUse::Ahead } else { CovariateUse::Past };
            all.push(Named { used: settings.uses.get(&name).copied().unwrap_or(usual), name, parts, joined });
        }
        all
    }

    /// A covariate is listed with the first of its files.
    fn summarise(
        &self,
        named: &[Named],
        settings: &Covariates,
        table: &Table,
        horizon: &Range<usize>,
    ) -> Vec<JoinSummary> {
        let empty = |(source, notes): (&Source, &Vec<Note>)| JoinSummary {
            file: source.file.map(str::to_owned),
            joined: source.join.joined.clone(),
            covariates: Vec::new(),
            notes: notes.clone(),
        };
        let mut joins: Vec<_> = self.list.iter().zip(&self.combined.1).map(empty).collect();
        for &Named { ref name, used, parts, joined } in named {
            let mut warn = |message| joins[parts[parts.len() - 1].0].notes.push(Note::warning(message));
            let has_elasticity = matches!(settings.elasticities.get(name), Some(Elasticity::Value(_)));
            let future = match used {
                CovariateUse::Ahead => match joined.why_without_effect().filter(|_| !has_elasticity) {
                    Some(reason) => {
                        if joined.changes_in(horizon.clone()) {
                            warn(format!("The plan for \"{name}\" changes no forecast."));
                        }
                        reason.to_owned()
                    }
                    None => {
                        let new_labels = joined.new_labels(horizon.clone());
                        new_labels
                            .into_iter()
                            .for_each(|sentence| warn(format!("In \"{name}\", {sentence}")));
                        joined.describe_future(&table.calendar, horizon.clone())
                    }
                },
                CovariateUse::Past => format!(
                    "Only earlier values are used, so the forecasts rest on those up to {}.",
                    table.summary.last_label
                ),
                CovariateUse::Off => "It is not used.".to_owned(),
            };
            let summary = CovariateSummary { name: name.clone(), is_label: joined.is_label, used, future };
            joins[parts[0].0].covariates.push(summary);
        }
        joins
    }

    /// A scenario has its file, and the covariates that it `changed` by their positions.
    fn for_models(
        &self,
        named: &[Named],
        (file, changed): (File, &[(usize, Joined)]),
        table: &Table,
        n_periods: usize,
    ) -> Chosen {
        let (mut uses, mut columns) = (Vec::new(), Vec::new());
        for (idx, own) in named.iter().enumerate().filter(|(_, own)| own.used != CovariateUse::Off) {
            let changed = changed.iter().find(|(position, _)| *position == idx).map(|(_, joined)| joined);
            uses.push(Use {
                parts: own
                    .parts
                    .iter()
                    .map(|&(source, position)| (self.list[source].version, position))
                    .collect(),
                scenario: changed.map(|_| (file, n_periods)),
                name: own.name.clone(),
                is_known_ahead: own.used == CovariateUse::Ahead,
            });
            columns.push(changed.unwrap_or(own.joined));
        }
        let key = (CovariatesKey(uses.into()), n_periods);
        let covariate = |(chosen, joined): (&Use, &Joined)| Covariate {
            name: chosen.name.clone(),
            is_label: joined.is_label,
            is_known_ahead: chosen.is_known_ahead,
            values: joined.values.clone(),
            group_of_row: joined.group_of_series.clone(),
            step_of_period: joined.step_of_period().take(n_periods).map(Some).collect(),
        };
        let cache = &table.joins.for_models;
        let covariates = cache.get(&key).unwrap_or_else(|| {
            cache.insert(key.clone(), key.0.0.iter().zip(columns).map(covariate).collect())
        });
        Chosen { covariates: Arc::clone(&covariates), key: key.0 }
    }
}

fn check_names(settings: &Covariates, named: &[Named]) -> Result<(), Diagnostic> {
    let names: Vec<_> = named.iter().map(|own| &own.name).collect();
    let Some(unknown) = settings.uses.keys().find(|name| !names.contains(name)) else { return Ok(()) };
    let hint = if names.is_empty() {
        "There are none: join a file that has it, or leave that choice out.".to_owned()
    } else {
        format!("Choose among {}.", quoted_list(names))
    };
    Err(Diagnostic::new(format!("No covariate is named \"{unknown}\"."), hint))
}
