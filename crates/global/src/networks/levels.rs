//! The levels that a network learns from.

use tiercast_fitting::Task;
use tiercast_series::Hierarchy;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, LevelWeight};

use super::Blueprint;

/// How much each level counts in training, as a share of the most that any does.
pub(super) fn taught(blueprint: &dyn Blueprint, hierarchy: &Hierarchy) -> Result<Vec<f64>, Diagnostic> {
    let levels = hierarchy.levels();
    let Some(named) = blueprint.learns_from() else { return Ok(vec![1.0; levels.len()]) };
    let mut weights = vec![0.0; levels.len()];
    for LevelWeight { name, weight } in &named.0 {
        let chosen = match hierarchy.find_level(name) {
            Some(level) => level..level + 1,
            None if name == "upper" => 0..(levels.len() - 1).max(1),
            None => {
                let names = quoted_list(levels.iter().map(|level| &level.name));
                return Err(Diagnostic::new(
                    format!("The network cannot learn from the level \"{name}\", which the structure lacks."),
                    format!("Choose bottom, upper, or among {names}."),
                )
                .at(Control::Model));
            }
        };
        weights[chosen].iter_mut().for_each(|own| *own += weight);
    }
    let most = weights.iter().copied().fold(0.0, f64::max);
    Ok(weights.iter().map(|weight| weight / most).collect())
}

pub(super) fn is_bottom_only(blueprint: &dyn Blueprint, hierarchy: &Hierarchy) -> bool {
    let is_bottom = |weights: Vec<f64>| weights.iter().rev().skip(1).all(|&weight| weight == 0.0);
    blueprint.learns_from().is_some() && taught(blueprint, hierarchy).is_ok_and(is_bottom)
}

/// Refuses levels that do not exist, or that the loss rules out.
pub(super) fn check(blueprint: &dyn Blueprint, task: &Task, context: usize) -> Result<(), Diagnostic> {
    taught(blueprint, &task.hierarchy)?;
    let wants_upper = blueprint.learns_from().is_some() && !is_bottom_only(blueprint, &task.hierarchy);
    if wants_upper && blueprint.needs(task, context).is_bottom_only {
        let message = "Under the hierarchical loss, a network learns from the bottom series only.";
        let hint = "Choose another loss, or leave out the levels that it learns from.";
        return Err(Diagnostic::new(message, hint).at(Control::Model));
    }
    Ok(())
}
