//! Changes to the notebook that touch more than one field.

use tiercast_spec::plan::{Plan, View};
use tiercast_spec::stress::StressCell;
use tiercast_spec::{
    Cell, Cycle, ForecastCell, Frequency, Intervals, LossCell, Method, Metric, Model, Named, Notebook,
    Reading, Reconciler, ScoresCell, SettingKind, Structure,
};

use super::leaderboard::Pair;

/// What a further file is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// More rows of the data's table.
    Rows,
    Lookup,
    Covariates,
    Hierarchy,
    Forecasts,
    Corrections,
    Overrides,
    NewItems,
    Budget,
    LeadTimes,
    PastPlan,
}

impl Purpose {
    /// What a notebook reads the file of this name for.
    pub fn of(notebook: &Notebook, name: &str) -> Option<Self> {
        let is_it = |other: &String| other == name;
        let readers = [
            (Self::Rows, notebook.data.also.iter().any(is_it)),
            (Self::Lookup, notebook.data.lookups.iter().any(is_it)),
            (Self::Covariates, notebook.covariates.files.iter().any(is_it)),
            (Self::Hierarchy, notebook.hierarchy.iter().any(is_it)),
            (Self::Corrections, notebook.cleaning.file.iter().any(is_it)),
            (Self::PastPlan, notebook.tracking.cycles.iter().any(|cycle| is_it(&cycle.file))),
            (
                Self::Forecasts,
                notebook.models.iter().any(|named| own_forecasts(&named.method).contains(&name)),
            ),
        ];
        let mut plan = forecast_cell(notebook).map(|cell| cell.plan.clone()).unwrap_or_default();
        let in_plan = [Self::Overrides, Self::NewItems, Self::Budget, Self::LeadTimes]
            .map(|it| (it, it.file_in(&mut plan).is_some_and(|file| file.iter().any(is_it))));
        readers.into_iter().chain(in_plan).find_map(|(purpose, reads)| reads.then_some(purpose))
    }

    /// Where a plan names its one file for this purpose.
    pub fn file_in(self, plan: &mut Plan) -> Option<&mut Option<String>> {
        match self {
            Self::Overrides => Some(&mut plan.overrides_file),
            Self::NewItems => Some(&mut plan.new_items_file),
            Self::Budget => Some(&mut plan.budget.file),
            Self::LeadTimes => Some(&mut plan.stock.file),
            _ => None,
        }
    }
}

/// The notebook that the page starts with.
pub fn starting_notebook() -> Notebook {
    let cells = vec![Cell::Forecast(ForecastCell::default()), scores_cell()];
    let intervals = Intervals { levels: vec![80.0, 95.0], ..Intervals::default() };
    let mut notebook = Notebook { cells, intervals, ..Notebook::default() };
    link_cells(&mut notebook);
    notebook
}

/// Gives a notebook with no cells those that the page starts with.
pub fn fill_in(notebook: &mut Notebook) {
    if notebook.cells.is_empty() {
        let usual = starting_notebook();
        notebook.cells = usual.cells;
        if notebook.intervals == Intervals::default() {
            notebook.intervals = usual.intervals;
        }
    }
}

fn usually_scored() -> Vec<Named<Reconciler>> {
    vec![Named::default(), Reconciler::BottomUp {}.into()]
}

/// The metrics that cost little, and so are always ready. Later ones would make every notebook one of format 2.
pub fn point_metrics() -> Vec<Metric> {
    Metric::ALL.into_iter().filter(|metric| !metric.judges_intervals()).collect()
}

pub fn scores_cell() -> Cell {
    Cell::Scores(ScoresCell {
        metrics: point_metrics(),
        reconcilers: usually_scored(),
        ..ScoresCell::default()
    })
}

/// Whether the user has put anything into the scores: a second model, a metric, a setting or a second cell.
pub fn has_own_scores(notebook: &Notebook) -> bool {
    let cells = notebook.cells.iter().filter(|cell| matches!(cell, Cell::Scores(_)));
    let has_metric = forecast_cell(notebook).is_some_and(|cell| cell.view.metric.is_some());
    notebook.models.len() > 1 || has_metric || cells.ne([&scores_cell()])
}

/// A Loss cell that has every metric ready that it offers.
pub fn loss_cell() -> Cell {
    Cell::Loss(Box::new(LossCell { metrics: point_metrics(), ..LossCell::default() }))
}

pub fn stress_cell() -> Cell {
    Cell::Stress(Box::new(StressCell { reconcilers: usually_scored(), ..StressCell::default() }))
}

/// Keeps the choices that suit any file: the models, and a reconciler that names no column.
pub fn for_new_file(old: &Notebook) -> Notebook {
    let mut notebook = Notebook { models: Vec::new(), ..starting_notebook() };
    let shown = forecast_cell(old).and_then(|cell| cell.model.as_ref());
    let mut still_shown = None;
    for named in old.models.iter().filter(|named| own_forecasts(&named.method).is_empty()) {
        let model = named.method.without_levels();
        if shown == Some(&named.label()) {
            still_shown = Some(Named::from(model.clone()).label());
        }
        add_model(&mut notebook, model);
    }
    if notebook.models.is_empty() {
        notebook.models.push(Named::default());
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

/// The files of the user's own forecasts that a model reads.
fn own_forecasts(model: &Model) -> Vec<&str> {
    let parts = model.with_parts().into_iter();
    parts
        .filter_map(|part| if let Model::Base(base) = part { Some(base.file.as_str()) } else { None })
        .collect()
}

/// Makes the notebook read a further file. The user's own forecasts are shown at once.
pub fn add_file(notebook: &mut Notebook, name: &str, purpose: Purpose) {
    match purpose {
        _ if Purpose::of(notebook, name) == Some(purpose) => {}
        Purpose::Rows => notebook.data.also.push(name.to_owned()),
        Purpose::Lookup => notebook.data.lookups.push(name.to_owned()),
        Purpose::Covariates => notebook.covariates.files.push(name.to_owned()),
        Purpose::Hierarchy => set_hierarchy(notebook, Some(name.to_owned())),
        Purpose::Corrections => notebook.cleaning.file = Some(name.to_owned()),
        Purpose::PastPlan => notebook.tracking.keep(Cycle::new(name)),
        Purpose::Overrides | Purpose::NewItems | Purpose::Budget | Purpose::LeadTimes => {
            if let Some(file) = forecast_cell_mut(notebook).and_then(|cell| purpose.file_in(&mut cell.plan)) {
                *file = Some(name.to_owned());
            }
        }
        Purpose::Forecasts => {
            if let Ok(model) = Model::build("base", &[("file".to_owned(), name.to_owned())]) {
                show_model(notebook, model);
            }
        }
    }
}

/// Adds a model if need be, and puts it in the forecast cell.
pub fn show_model(notebook: &mut Notebook, model: Model) {
    let label = Named::from(model.clone()).label();
    add_model(notebook, model);
    if let Some(cell) = forecast_cell_mut(notebook) {
        cell.model = Some(label);
    }
}

/// Sets the structure, and forgets the choice among the old one's levels.
pub fn set_structure(notebook: &mut Notebook, structure: Option<Structure>) {
    if notebook.structure != structure {
        (notebook.structure, notebook.levels) = (structure, None);
    }
}

/// Sets the hierarchy file, and forgets the choice among the old one's levels.
pub fn set_hierarchy(notebook: &mut Notebook, file: Option<String>) {
    (notebook.hierarchy, notebook.levels) = (file, None);
}

/// Where files are stacked their names may be a key, so the notebook then holds the data file's too.
pub fn name_data(notebook: &mut Notebook, name: String) {
    notebook.data.file = (!notebook.data.also.is_empty()).then_some(name);
}

/// Forgets how the data is read, but not which files it is in.
pub fn forget_reading(reading: &Reading) -> Reading {
    let Reading { also, file, lookups, .. } = reading.clone();
    Reading { also, file, lookups, ..Reading::default() }
}

/// Whether two notebooks give the same results outside their forecast cells, and the same fits.
pub fn differ_in_plan_or_view(old: &Notebook, new: &Notebook) -> bool {
    let bare = |notebook: &Notebook| {
        let mut notebook = notebook.clone();
        notebook.upload = Default::default();
        for cell in forecast_cells(&mut notebook) {
            (cell.pins, cell.compare, cell.plan, cell.view) = Default::default();
        }
        notebook
    };
    bare(old) == bare(new)
}

/// The notebook without those parts of its views that the engine never reads.
pub fn without_looks(notebook: &Notebook) -> Notebook {
    let mut notebook = notebook.clone();
    for cell in forecast_cells(&mut notebook) {
        let (old, mut new) = (std::mem::take(&mut *cell.view), View::default());
        (new.money, new.scenario, new.bottom) = (old.money, old.scenario, old.bottom);
        *cell.view = new;
    }
    notebook
}

/// Whether someone has worked on the plan, and so will want to know how it did.
pub fn is_planned(notebook: &Notebook) -> bool {
    let has_changes =
        |cell: &ForecastCell| !cell.plan.overrides.is_empty() || cell.plan.overrides_file.is_some();
    !notebook.tracking.cycles.is_empty() || forecast_cell(notebook).is_some_and(has_changes)
}

/// Whether a method takes settings that name columns, and so may not suit another structure.
fn names_columns<M: Method>(method: &M) -> bool {
    let info = M::catalog().iter().find(|info| info.name == method.name());
    let mut settings = info.into_iter().flat_map(|info| &info.settings);
    settings.any(|setting| matches!(setting.kind, SettingKind::Key | SettingKind::Text))
}

/// Makes each forecast cell show a model that exists, and has its reconcilers scored.
pub fn link_cells(notebook: &mut Notebook) {
    let labels: Vec<_> = notebook.models.iter().map(Named::label).collect();
    let mut shown = Vec::new();
    for cell in &mut notebook.cells {
        if let Cell::Forecast(cell) = cell {
            if !cell.model.as_ref().is_some_and(|label| labels.contains(label)) {
                cell.model = labels.first().cloned();
            }
            shown.extend(cell.reconcilers.iter().cloned());
        }
    }
    for cell in scores_cells(notebook) {
        for named in &shown {
            if !cell.reconcilers.contains(named) {
                cell.reconcilers.push(named.clone());
            }
        }
    }
}

fn scores_cells(notebook: &mut Notebook) -> impl Iterator<Item = &mut ScoresCell> {
    notebook.cells.iter_mut().filter_map(|cell| if let Cell::Scores(cell) = cell { Some(cell) } else { None })
}

/// Uses a row of the scores for the forecast, and leaves the other rows as they are.
pub fn use_pair(notebook: &mut Notebook, (model, reconciler): &Pair) {
    let scored = scores_cells(notebook).flat_map(|cell| &cell.reconcilers);
    let found = scored.into_iter().find(|named| named.label() == *reconciler).cloned();
    if let (Some(cell), Some(reconciler)) = (forecast_cell_mut(notebook), found) {
        (cell.model, cell.reconcilers) = (Some(model.clone()), vec![reconciler]);
    }
}

/// The first forecast cell, which is the one that the scores speak of.
pub fn forecast_cell(notebook: &Notebook) -> Option<&ForecastCell> {
    notebook.cells.iter().find_map(|cell| if let Cell::Forecast(cell) = cell { Some(cell) } else { None })
}

pub(super) fn forecast_cell_mut(notebook: &mut Notebook) -> Option<&mut ForecastCell> {
    forecast_cells(notebook).next()
}

fn forecast_cells(notebook: &mut Notebook) -> impl Iterator<Item = &mut ForecastCell> {
    notebook
        .cells
        .iter_mut()
        .filter_map(|cell| if let Cell::Forecast(cell) = cell { Some(cell) } else { None })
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
pub fn uses_covariates(notebook: &Notebook, has_plans: bool) -> bool {
    let learns = |cell: &Cell| match cell {
        Cell::Tune(cell) => cell.model().uses_covariates(has_plans),
        other => matches!(other, Cell::Loss(_)),
    };
    notebook.models.iter().any(|named| named.method.uses_covariates(has_plans))
        || notebook.cells.iter().any(learns)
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

/// Forgets the numbers that were counted in the old period, and sets its pins aside.
pub fn change_period(notebook: &mut Notebook, old: Frequency, new: Frequency) {
    notebook.horizon = None;
    notebook.season = None;
    notebook.rules.temporal.clear();
    scores_cells(notebook).for_each(|cell| (cell.step, cell.sliding) = (None, None));
    // A month's pin would otherwise be taken for the quarter that starts on the same day.
    for cell in forecast_cells(notebook) {
        let resumed = cell.suspended_pins.remove(&new).unwrap_or_default();
        let suspended = std::mem::replace(&mut cell.pins, resumed);
        if !suspended.is_empty() {
            cell.suspended_pins.entry(old).or_default().extend(suspended);
        }
    }
}

/// Whether fitting one of its models means a search over settings.
pub fn has_tuned_model(notebook: &Notebook) -> bool {
    let mut parts = notebook.models.iter().flat_map(|named| named.method.with_parts());
    parts.any(|part| matches!(part, Model::HPro(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_reconciler(typed: &str) -> Notebook {
        let mut notebook = starting_notebook();
        forecast_cell_mut(&mut notebook).unwrap().reconcilers = vec![typed.parse().unwrap()];
        link_cells(&mut notebook);
        notebook
    }

    #[test]
    fn scores_are_the_users_own_once_there_is_a_choice_to_judge() {
        let changes: [fn(&mut Notebook); 4] = [
            |notebook| add_model(notebook, Model::Snaive {}),
            |notebook| *notebook = with_reconciler("ols"),
            |notebook| notebook.cells.push(scores_cell()),
            |notebook| forecast_cell_mut(notebook).unwrap().view.metric = Some(Metric::Wape),
        ];
        for change in changes {
            let mut notebook = Notebook { horizon: Some(3), ..starting_notebook() };
            assert!(!has_own_scores(&notebook));
            change(&mut notebook);
            assert!(has_own_scores(&notebook));
        }
    }

    #[test]
    fn own_forecasts_are_shown_once_and_leave_with_their_data() {
        let mut notebook = starting_notebook();
        for _ in 0..2 {
            add_file(&mut notebook, "plan, final (2).csv", Purpose::Forecasts);
        }
        assert_eq!((notebook.models.len(), notebook.check()), (2, Ok(())));
        assert_eq!(forecast_cell(&notebook).unwrap().model, Some(notebook.models[1].label()));
        assert_eq!(notebook.further_files(), ["plan, final (2).csv"]);
        notebook.models.remove(0);
        assert_eq!(for_new_file(&notebook), starting_notebook());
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
        let nested = with_models(&["by-level:levels=ets@state,default=(trees:levels=state)"]);
        assert_eq!(for_new_file(&nested), with_models(&["by-level:default=trees"]));
    }

    #[test]
    fn every_file_of_a_plan_is_read_for_what_it_was_added_for() {
        use Purpose::{Budget, Corrections, LeadTimes, NewItems, Overrides, PastPlan};
        for purpose in [Corrections, Overrides, NewItems, Budget, LeadTimes, PastPlan] {
            let mut notebook = starting_notebook();
            add_file(&mut notebook, "a.csv", purpose);
            assert_eq!(
                (Purpose::of(&notebook, "a.csv"), notebook.further_files()),
                (Some(purpose), vec!["a.csv"])
            );
        }
    }

    #[test]
    fn a_sort_runs_nothing_and_money_refits_nothing() {
        let (old, mut new) = (starting_notebook(), starting_notebook());
        forecast_cell_mut(&mut new).unwrap().view.sort.reversed = true;
        assert_eq!(without_looks(&new), old);
        forecast_cell_mut(&mut new).unwrap().view.money = true;
        assert!(without_looks(&new) != old && differ_in_plan_or_view(&old, &new));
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
