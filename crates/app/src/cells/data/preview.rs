//! The top of the file, with what each column was read as.

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{CovariateUse, DataSummary, Layout, Role};

use crate::logic::figures::{decimals_for, fixed};
use crate::session::Session;

#[component]
pub fn PreviewTable() -> impl IntoView {
    let results = Session::current().results;
    let heading = move |name: String| {
        let column = name.clone();
        let role = move || {
            let own = results.covariates.get().into_iter().flatten().filter(|join| join.file.is_none());
            let mut used = own.flat_map(|join| join.covariates).filter(|one| one.used != CovariateUse::Off);
            let is_covariate = used.any(|covariate| covariate.name == column);
            results.data.map(|data| if is_covariate { "For trees" } else { role_title(data, &column) })
        };
        view! { <th scope="col">{name}<small class="role">{role}</small></th> }
    };
    let row = |cells: Vec<String>| {
        let cells = cells.into_iter().map(|cell| view! { <td>{cell}</td> });
        view! { <tr>{cells.collect_view()}</tr> }
    };
    let check = move || {
        results.data.map(|data| {
            let decimals = if data.total.fract() == 0.0 { 0 } else { decimals_for(data.total, 4).max(2) };
            format!(
                " The values read sum to {}, over {}.",
                fixed(data.total, decimals),
                data.frequency.count(data.periods)
            )
        })
    };
    move || {
        let preview = results.preview.get()?;
        let more = (preview.more_columns > 0)
            .then(|| format!(" It has {}.", counted(preview.more_columns, "more column", "more columns")));
        Some(view! {
            <div class="scroll preview" tabindex="0" role="group" aria-label="The top of the file">
                <table>
                    <thead><tr>{preview.columns.into_iter().map(|column| heading(column.name)).collect_view()}</tr></thead>
                    <tbody>{preview.rows.into_iter().filter(|one| one.aside.is_none()).map(|one| row(one.cells)).collect_view()}</tbody>
                </table>
            </div>
            <p class="muted small">"This is the top of the file."{more}{check}</p>
        })
    }
}

fn role_title(data: &DataSummary, name: &str) -> &'static str {
    match data.columns.iter().find(|column| column.name == name).map(|column| column.role) {
        Some(Role::Time) => "Dates",
        Some(Role::Value) => "Values",
        Some(Role::Key) => "Key",
        None if data.layout == Layout::Wide => "Period",
        Some(Role::Unused) | None => "Not used",
    }
}
