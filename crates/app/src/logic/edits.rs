//! Changes to the notebook that touch more than one field.

use tiercast_spec::{
    Cell, Fix, ForecastCell, Frequency, LossCell, Method, Metric, Model, Named, Notebook, Reconciler,
    ScoresCell, SettingKind,
};

/// The notebook that the page starts with.
pub fn starting_notebook() -> Notebook {
    let scores = ScoresCell { metrics: point_metrics(), ..ScoresCell::default() };
    let cells = vec![Cell::Forecast(ForecastCell::default()), Cell::Scores(scores)];
    let mut notebook = Notebook { cells, ..Notebook::default() };
    link_cells(&mut notebook);
    notebook
}

/// The metrics that cost little, and so are always ready.
pub fn point_metrics() -> Vec<Metric> {
    Metric::ALL.into_iter().filter(|metric| !metric.judges_intervals()).collect()
}

/// A Loss cell that has every metric ready that it offers.
pub fn loss_cell() -> Cell {
    Cell::Loss(Box::new(LossCell { metrics: point_metrics(), ..LossCell::default() }))
}

/// Keeps the choices that suit any file: the models, and a reconciler that names no column.
pub fn for_new_file(old: &Notebook) -> Notebook {
    let mut notebook = Notebook { models: Vec::new(), ..starting_notebook() };
    let shown = forecast_cell(old).and_then(|cell| cell.model.as_ref());
    let mut still_shown = None;
    for named in &old.models {
        let mut model = named.method.clone();
        if let Model::Trees(trees) = &mut model {
            (trees.levels, trees.spans) = (None, None);
        }
        if shown == Some(&named.label()) {
            still_shown = Some(Named::from(model.clone()).label());
        }
        add_model(&mut notebook, model);
    }
    if let (Some(cell), Some(old)) = (forecast_cell_mut(&mut notebook), forecast_cell(old)) {
        cell.model = still_shown;
        if !old.reconcilers.iter().any(|reconciler| names_columns(&reconciler.method)) {
            cell.reconcilers.clone_from(&old.reconcilers);
        }
    }
    link_cells(&mut notebook);
    notebook
}

/// Whether a method takes settings that name columns, and so may not suit another structure.
fn names_columns<M: Method>(method: &M) -> bool {
    let info = M::catalog().into_iter().find(|info| info.name == method.name());
    let mut settings = info.into_iter().flat_map(|info| info.settings);
    settings.any(|setting| matches!(setting.kind, SettingKind::Key | SettingKind::Text))
}

/// Makes each forecast cell show a model that exists, and scores its reconcilers beside bottom-up.
pub fn link_cells(notebook: &mut Notebook) {
    let labels: Vec<_> = notebook.models.iter().map(Named::label).collect();
    let mut scored = Vec::new();
    for cell in &mut notebook.cells {
        if let Cell::Forecast(cell) = cell {
            if !cell.model.as_ref().is_some_and(|label| labels.contains(label)) {
                cell.model = labels.first().cloned();
            }
            scored.extend(cell.reconcilers.iter().cloned());
        }
    }
    scored.push(Reconciler::BottomUp {}.into());
    for cell in &mut notebook.cells {
        if let Cell::Scores(cell) = cell {
            let unique = scored.iter().enumerate().filter(|(idx, named)| !scored[..*idx].contains(named));
            cell.reconcilers = unique.map(|(_, named)| named.clone()).collect();
        }
    }
}

/// The first forecast cell, which is the one that the scores speak of.
pub fn forecast_cell(notebook: &Notebook) -> Option<&ForecastCell> {
    notebook.cells.iter().find_map(|cell| if let Cell::Forecast(cell) = cell { Some(cell) } else { None })
}

fn forecast_cell_mut(notebook: &mut Notebook) -> Option<&mut ForecastCell> {
    notebook.cells.iter_mut().find_map(|cell| if let Cell::Forecast(cell) = cell { Some(cell) } else { None })
}

pub fn has_model(notebook: &Notebook, model: &Model) -> bool {
    notebook.models.iter().any(|named| named.method == *model)
}

/// Adds a model, unless the notebook has it.
pub fn add_model(notebook: &mut Notebook, model: Model) {
    if !has_model(notebook, &model) {
        notebook.models.push(model.into());
    }
}

/// Whether anything in the notebook learns from covariates.
pub fn uses_trees(notebook: &Notebook) -> bool {
    notebook.models.iter().any(|named| matches!(named.method, Model::Trees(_))) || has_loss_cell(notebook)
}

pub fn has_loss_cell(notebook: &Notebook) -> bool {
    notebook.cells.iter().any(|cell| matches!(cell, Cell::Loss(_)))
}

/// Replaces a model, also in the cells that show it.
pub fn replace_model(notebook: &mut Notebook, idx: usize, model: Model) {
    let Some(named) = notebook.models.get_mut(idx) else { return };
    let old_label = named.label();
    *named = model.into();
    for cell in &mut notebook.cells {
        if let Cell::Forecast(cell) = cell
            && cell.model.as_ref() == Some(&old_label)
        {
            cell.model = Some(named.label());
        }
    }
}

/// Sets the period, and forgets the numbers that were counted in the old one.
pub fn set_period(notebook: &mut Notebook, period: Option<Frequency>) {
    notebook.data.period = period;
    notebook.horizon = None;
    notebook.season = None;
}

pub fn apply_fix(notebook: &mut Notebook, fix: &Fix) {
    match fix {
        Fix::DateOrder(order) => notebook.data.date_order = Some(*order),
        Fix::Period(period) => set_period(notebook, Some(*period)),
        Fix::CountRows => (notebook.data.value, notebook.data.count_rows) = (None, true),
        Fix::TreatAsMissing(text) => notebook.data.missing_marks.push(text.clone()),
        Fix::Read { change, .. } => notebook.data.apply(change),
        Fix::Horizon(horizon) => notebook.horizon = Some(*horizon),
        Fix::Windows(windows) => {
            for cell in &mut notebook.cells {
                match cell {
                    Cell::Scores(cell) => cell.windows = cell.windows.min(Some(*windows)),
                    Cell::Loss(cell) => cell.windows = cell.windows.min(*windows),
                    Cell::Forecast(_) => {}
                }
            }
        }
        Fix::Reconciler(reconciler) => {
            if let Some(cell) = forecast_cell_mut(notebook) {
                cell.reconcilers = vec![reconciler.method.clone().into()];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_reconciler(typed: &str) -> Notebook {
        let mut notebook = starting_notebook();
        apply_fix(&mut notebook, &Fix::Reconciler(typed.parse().unwrap()));
        link_cells(&mut notebook);
        notebook
    }

    #[test]
    fn the_chosen_reconciler_is_scored_beside_bottom_up_once() {
        for (typed, scored) in [("ols", vec!["ols", "bottom-up"]), ("bottom-up", vec!["bottom-up"])] {
            let notebook = with_reconciler(typed);
            let Cell::Scores(cell) = &notebook.cells[1] else { panic!("no scores cell") };
            assert_eq!(cell.reconcilers.iter().map(Named::label).collect::<Vec<_>>(), scored);
            assert_eq!(notebook.check(), Ok(()));
        }
    }

    #[test]
    fn a_new_file_keeps_only_what_suits_any_file() {
        let mut old = with_reconciler("top-down:path=a/b");
        old.horizon = Some(3);
        old.data.value = Some("sales".into());
        old.structure = "a * b".parse().ok();
        assert_eq!(for_new_file(&old), starting_notebook());
        assert_eq!(for_new_file(&with_reconciler("ols")), with_reconciler("ols"));
    }

    #[test]
    fn a_new_file_keeps_trees_without_the_old_files_levels_and_covariates() {
        let with_models = |typed: &[&str]| {
            let mut notebook = starting_notebook();
            notebook.models = typed.iter().map(|typed| typed.parse().unwrap()).collect();
            link_cells(&mut notebook);
            notebook
        };
        let mut old = with_models(&["trees:levels=state", "trees:spans=week", "ets"]);
        old.covariates.files.push("prices.csv".into());
        old.cells.push(loss_cell());
        assert_eq!(for_new_file(&old), with_models(&["trees", "ets"]));
    }

    #[test]
    fn the_forecast_follows_its_model() {
        let mut notebook = starting_notebook();
        notebook.models.insert(0, Model::Naive {}.into());
        replace_model(&mut notebook, 1, Model::Theta(Default::default()));
        assert_eq!(forecast_cell(&notebook).unwrap().model.as_deref(), Some("theta"));
        notebook.models.pop();
        link_cells(&mut notebook);
        assert_eq!(forecast_cell(&notebook).unwrap().model.as_deref(), Some("naive"));
    }
}
