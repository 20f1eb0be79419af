//! The covariates of a run: each file joined once, then named, and used as the notebook says.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use tiercast_core::Covariate;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{
    Control, CovariateSummary, CovariateUse, Covariates, Diagnostic, JoinSummary, Place, Reply, Stage,
};
use tiercast_table::{Join, Joined};

use crate::Store;
use crate::cache::Cache;
use crate::files::{Table, Version};
use crate::reporter::Reporter;

/// What has been joined to one reading of the data.
#[derive(Default)]
pub(crate) struct Joins {
    /// By the version of a further file; nothing stands for the data's own columns.
    by_file: Cache<Option<Version>, Join>,
    /// By the number of periods too.
    for_models: Cache<(CovariatesKey, usize), Arc<[Covariate]>>,
}

/// All that sets one table's covariates apart for a fit.
#[derive(Clone, PartialEq)]
pub(crate) struct CovariatesKey(Rc<[Use]>);

#[derive(PartialEq)]
struct Use {
    file: Option<Version>,
    position: usize,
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
    version: Option<Version>,
    join: Rc<Join>,
}

/// Reports every file that can be joined, also when another cannot.
pub(crate) async fn choose(
    store: &RefCell<Store>,
    settings: &Covariates,
    table: &Table,
    horizon: Range<usize>,
    reporter: &Reporter,
) -> Result<Chosen, Diagnostic> {
    let own = table.other_columns.is_some().then_some(None);
    let (mut sources, mut refusal) = (Vec::<Source>::new(), None);
    for file in own.into_iter().chain(settings.files.iter().map(|name| Some(name.as_str()))) {
        let source = if sources.iter().any(|source| source.file == file) {
            Err(Diagnostic::new(
                format!("The file \"{}\" is named twice.", file.unwrap_or_default()),
                "Name each file once.",
            ))
        } else {
            join(store, file, table, horizon.end, reporter).await
        };
        match source {
            Ok(source) => sources.push(source),
            Err(problem) => _ = refusal.get_or_insert(problem),
        }
    }
    table.joins.by_file.trim(1);
    let joins = summarise(&sources, settings, table, &horizon);
    let checked = refusal.map_or_else(|| check_names(settings, &joins), Err);
    let chosen = checked.map(|()| for_models(&sources, &joins, table, horizon.end));
    reporter.send(Reply::Covariates { run: reporter.run, joins });
    chosen.map_err(|problem| problem.at(Control::Covariates))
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

fn summarise(
    sources: &[Source],
    settings: &Covariates,
    table: &Table,
    horizon: &Range<usize>,
) -> Vec<JoinSummary> {
    let mut taken = Vec::new();
    let mut summarise_one = |file: Option<&str>, joined: &Joined| {
        let mut name = joined.name.clone();
        while taken.contains(&name) {
            name = format!("{name} ({})", file.unwrap_or("data"));
        }
        taken.push(name.clone());
        // A column that ends with the values may follow from them, as revenue does.
        let usual =
            if file.is_some() || joined.is_planned { CovariateUse::Ahead } else { CovariateUse::Past };
        let used = settings.uses.get(&name).copied().unwrap_or(usual);
        let future = match used {
            CovariateUse::Ahead => joined.describe_future(&table.calendar, horizon.clone()),
            CovariateUse::Past => format!(
                "Only earlier values are used, so the forecasts rest on those up to {}.",
                table.summary.last_label
            ),
            CovariateUse::Off => "It is not used.".to_owned(),
        };
        CovariateSummary { name, is_label: joined.is_label, used, future }
    };
    let summary = |&Source { file, ref join, .. }: &Source| JoinSummary {
        file: file.map(str::to_owned),
        joined: join.joined.clone(),
        covariates: join.covariates.iter().map(|joined| summarise_one(file, joined)).collect(),
        notes: join.notes.clone(),
    };
    sources.iter().map(summary).collect()
}

fn check_names(settings: &Covariates, joins: &[JoinSummary]) -> Result<(), Diagnostic> {
    let names: Vec<_> = joins.iter().flat_map(|join| &join.covariates).map(|summary| &summary.name).collect();
    let Some(unknown) = settings.uses.keys().find(|name| !names.contains(name)) else { return Ok(()) };
    let hint = if names.is_empty() {
        "There are none: join a file that has it, or leave that choice out.".to_owned()
    } else {
        format!("Choose among {}.", quoted_list(names))
    };
    Err(Diagnostic::new(format!("No covariate is named \"{unknown}\"."), hint))
}

fn for_models(sources: &[Source], joins: &[JoinSummary], table: &Table, n_periods: usize) -> Chosen {
    let (mut uses, mut columns) = (Vec::new(), Vec::new());
    for (source, join) in sources.iter().zip(joins) {
        let in_use =
            join.covariates.iter().enumerate().filter(|(_, summary)| summary.used != CovariateUse::Off);
        for (position, summary) in in_use {
            let is_known_ahead = summary.used == CovariateUse::Ahead;
            uses.push(Use { file: source.version, position, name: summary.name.clone(), is_known_ahead });
            columns.push(&source.join.covariates[position]);
        }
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
    let covariates = cache
        .get(&key)
        .unwrap_or_else(|| cache.insert(key.clone(), key.0.0.iter().zip(columns).map(covariate).collect()));
    cache.trim(0);
    Chosen { covariates: Arc::clone(&covariates), key: key.0 }
}
