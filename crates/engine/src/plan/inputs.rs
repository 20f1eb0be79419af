//! A cell's plan together with the rows of its files, and the series that plans add to the data's.

use std::rc::Rc;

use tiercast_plan::{Items, new_labels};
use tiercast_spec::plan::{NewItem, Plan, View};
use tiercast_spec::{Cell, Control, Diagnostic, ForecastCell, Notebook};
use tiercast_table::{RowsOf, read_budget, read_new_items, read_overrides, read_stock_rules};

use crate::dataset::Attached;

#[derive(Default)]
pub(crate) struct Inputs {
    /// Each of its lists starts with the rows of its file.
    pub plan: Plan,
    pub n_filed_overrides: usize,
    pub n_filed_items: usize,
    pub view: View,
}

impl Inputs {
    pub fn read(cell: &ForecastCell, attached: &Attached) -> Result<Self, Diagnostic> {
        let own = &*cell.plan;
        let mut plan = own.clone();
        plan.overrides =
            with_filed(attached, (&own.overrides_file, Control::Overrides), read_overrides, &own.overrides)?;
        plan.new_items = new_items(attached, own)?;
        plan.budget.rows =
            with_filed(attached, (&own.budget.file, Control::Budget), read_budget, &own.budget.rows)?;
        plan.stock.rules =
            with_filed(attached, (&own.stock.file, Control::Stock), read_stock_rules, &own.stock.rules)?;
        Ok(Self {
            n_filed_overrides: plan.overrides.len() - own.overrides.len(),
            n_filed_items: plan.new_items.len() - own.new_items.len(),
            plan,
            view: (*cell.view).clone(),
        })
    }
}

fn new_items(attached: &Attached, plan: &Plan) -> Result<Vec<NewItem>, Diagnostic> {
    with_filed(attached, (&plan.new_items_file, Control::NewItems), read_new_items, &plan.new_items)
}

fn with_filed<T: Clone>(
    Attached { dataset, files }: &Attached,
    (file, control): (&Option<String>, Control),
    read: fn(&[u8], RowsOf) -> Result<Vec<T>, Diagnostic>,
    own: &[T],
) -> Result<Vec<T>, Diagnostic> {
    let keys: Vec<_> = dataset.hierarchy.structure().keys().cloned().collect();
    let filed = file.as_ref().map(|file| files.rows((file, control), &keys, &dataset.table, read));
    let mut all = filed.transpose()?.unwrap_or_default();
    all.extend_from_slice(own);
    Ok(all)
}

/// The data's series, and the new items of every cell. An item that is at fault is refused by its cell.
pub(crate) fn items(notebook: &Notebook, attached: &Attached) -> Rc<Items> {
    let (cache, hierarchy) = (&attached.dataset.plans.items, &attached.dataset.hierarchy);
    let known = cache.get(&Vec::new()).unwrap_or_else(|| cache.insert(Vec::new(), Items::of(hierarchy)));
    let of_cell = |cell: &Cell| {
        if let Cell::Forecast(cell) = cell { new_items(attached, &cell.plan).ok() } else { None }
    };
    let labels = new_labels(&known, &notebook.cells.iter().filter_map(of_cell).flatten().collect::<Vec<_>>());
    let add = || Items::with(hierarchy, &labels).ok().map(|items| cache.insert(labels.clone(), items));
    let items = cache.get(&labels).or_else(add).unwrap_or(known);
    cache.trim(0);
    attached.dataset.plans.scenarios.trim(2);
    items
}
