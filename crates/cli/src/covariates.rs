//! What the command says about covariates.

use tiercast_spec::wording::figures::{compact, fixed};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Cell, CovariateSummary, CovariateUse, Driver, JoinSummary, Note, Notebook};

pub const USES: [(&str, CovariateUse); 3] =
    [("ahead", CovariateUse::Ahead), ("past", CovariateUse::Past), ("off", CovariateUse::Off)];

pub fn use_name(used: CovariateUse) -> &'static str {
    USES.iter().find(|(_, other)| *other == used).map_or("", |(name, _)| name)
}

pub fn source(join: &JoinSummary) -> &str {
    join.file.as_deref().unwrap_or("Other columns")
}

/// What a driver does, in a sentence or two.
pub fn effect(Driver { name, effect, on_total, elasticity, .. }: &Driver) -> String {
    let elasticity =
        elasticity.map(|own| format!(" (an elasticity of {})", fixed(own, 2))).unwrap_or_default();
    let moves = if *on_total > 0.0 { "adds" } else { "takes off" };
    let ahead = if *on_total == 0.0 {
        String::new()
    } else {
        format!(" Over the horizon it {moves} {} in total.", compact(on_total.abs()))
    };
    format!("The driver \"{name}\": {effect}{elasticity}.{ahead}")
}

/// Nothing, unless the user asked for covariates or for a model that uses them.
pub fn notes(notebook: &Notebook, joins: &[JoinSummary]) -> Vec<Note> {
    let has_plans = joins.iter().any(JoinSummary::has_plans);
    let are_used = notebook.models.iter().any(|named| named.method.uses_covariates(has_plans));
    if !are_used && notebook.covariates == Default::default() {
        return Vec::new();
    }
    let weighs =
        notebook.cells.iter().any(|cell| matches!(cell, Cell::Scores(cell) if cell.weigh_by.is_some()));
    let unused = (!are_used && !weighs).then(|| {
        "No chosen model uses covariates. --model trees does, and so do auto, ets, arima, theta, mstl and pooled if one is known ahead."
            .to_owned()
    });
    joins.iter().flat_map(lines).chain(unused).map(Note::new).collect()
}

/// How a file was joined, what matched nothing, and its covariates, with those alike on one line.
pub fn lines(join: &JoinSummary) -> Vec<String> {
    let mut alike: Vec<(&CovariateSummary, Vec<&str>)> = Vec::new();
    for own in &join.covariates {
        match alike.iter_mut().find(|(first, _)| (first.used, &first.future) == (own.used, &own.future)) {
            Some((_, names)) => names.push(&own.name),
            None => alike.push((own, vec![&own.name])),
        }
    }
    let futures = alike.iter().flat_map(|(first, names)| {
        // A longer list would be cut short.
        names
            .chunks(8)
            .map(|names| format!("{} ({}): {}", quoted_list(names), use_name(first.used), first.future))
    });
    let told = [&join.joined].into_iter().chain(join.notes.iter().map(|note| &note.message));
    told.map(|text| format!("{}: {text}", source(join))).chain(futures).collect()
}
