//! The ensembles that users put together: a combination, and a model for each level.

use std::sync::Arc;

use ndarray::Array2;
use tiercast_fitting::{Forecaster, Task};
use tiercast_series::Hierarchy;
use tiercast_spec::models::{Average, ByLevel, Combination};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Model};

use super::ensemble::{Ensemble, Mix};

/// Makes a member, of which only some series will be used.
type BuildPart<'a> = dyn Fn(&Model, Arc<[usize]>) -> Result<Box<dyn Forecaster>, Diagnostic> + 'a;

pub(crate) fn combination(
    settings: &Combination,
    task: &Task,
    series: &Arc<[usize]>,
    build: &BuildPart,
) -> Result<Ensemble, Diagnostic> {
    if settings.models.is_empty() {
        return Err(
            Diagnostic::new("The combination has no models.", "Give it two or more.").at(Control::Model)
        );
    }
    let members = settings.models.iter().map(|model| build(model, Arc::clone(series)));
    let mix = match settings.average {
        Average::Mean => Mix::Weighted(Array2::ones((task.hierarchy.n_series(), settings.models.len()))),
        Average::Median => Mix::Median,
    };
    Ok(Ensemble { members: members.collect::<Result<_, _>>()?, mix })
}

pub(crate) fn by_level(
    settings: &ByLevel,
    task: &Task,
    series: &Arc<[usize]>,
    build: &BuildPart,
) -> Result<Ensemble, Diagnostic> {
    let hierarchy = &task.hierarchy;
    let mut chosen: Vec<Option<&Model>> = vec![None; hierarchy.levels().len()];
    for entry in &settings.levels {
        if chosen[find_level(hierarchy, &entry.level)?].replace(&entry.model).is_some() {
            let message = format!("The level \"{}\" is given two models.", entry.level);
            return Err(Diagnostic::new(message, "Give each level one, or a combination.").at(Control::Model));
        }
    }
    // Levels that share a model share its fit.
    let mut groups: Vec<(&Model, Vec<usize>)> = Vec::new();
    for (level, model) in hierarchy.levels().iter().zip(chosen) {
        let model = model.unwrap_or(&settings.default);
        let series = series.iter().copied().filter(|series| level.series.contains(series));
        match groups.iter_mut().find(|(other, _)| *other == model) {
            Some((_, group)) => group.extend(series),
            None => groups.push((model, series.collect())),
        }
    }
    let mut weights = Array2::zeros((hierarchy.n_series(), groups.len()));
    for (member, (_, group)) in groups.iter().enumerate() {
        group.iter().for_each(|&series| weights[(series, member)] = 1.0);
    }
    let members = groups.into_iter().map(|(model, group)| build(model, group.into()));
    Ok(Ensemble { members: members.collect::<Result<_, _>>()?, mix: Mix::Weighted(weights) })
}

fn find_level(hierarchy: &Hierarchy, name: &str) -> Result<usize, Diagnostic> {
    hierarchy.find_level(name).ok_or_else(|| {
        let names = quoted_list(hierarchy.levels().iter().map(|level| &level.name));
        Diagnostic::new(format!("There is no level \"{name}\"."), format!("The levels are {names}."))
            .at(Control::Model)
    })
}
