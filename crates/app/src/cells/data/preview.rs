//! The table as it was read: each column's role, the rows set aside and the cells at fault.

use leptos::html::Div;
use leptos::prelude::*;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Aside, CovariateUse, Preview, PreviewColumn, PreviewRow, Role};

use crate::controls::{Field, Select};
use crate::logic::figures::{decimals_for, fixed};
use crate::logic::reading::{ROLES, chosen_role, column_names, set_role, title_of, titles, value_of};
use crate::session::Session;

#[component]
pub fn PreviewTable() -> impl IntoView {
    let results = Session::current().results;
    let preview = Memo::new(move |_| results.preview.get().unwrap_or_default());
    let scroller = NodeRef::<Div>::new();
    Effect::new(move || {
        preview.track();
        if let Some(scroller) = scroller.get() {
            request_animation_frame(move || _ = show_bad_cell(&scroller));
        }
    });
    let about = move || {
        let more = preview.read().more_columns;
        let more = (more > 0).then(|| format!("It has {}. ", counted(more, "more column", "more columns")));
        let sum = results.data.map(|data| {
            let decimals = if data.total.fract() == 0.0 { 0 } else { decimals_for(data.total, 4).max(2) };
            let (total, periods) = (fixed(data.total, decimals), data.frequency.count(data.periods));
            format!("The values read sum to {total}, over {periods}.")
        });
        format!("This is part of the file. {}{}", more.unwrap_or_default(), sum.unwrap_or_default())
    };
    view! {
        <div class:stale=move || results.preview.is_stale() hidden=move || preview.read().columns.is_empty()>
            <div class="scroll preview" tabindex="0" role="group" aria-label="The table as read" node_ref=scroller>
                <table>
                    <thead>
                        <tr>
                            <th scope="col">"Row"</th>
                            <For
                                each=move || column_names(&preview.read()).into_iter().enumerate()
                                key=Clone::clone
                                children=move |(idx, name)| heading(preview, idx, name)
                            />
                        </tr>
                    </thead>
                    <tbody>{move || rows(&preview.read())}</tbody>
                </table>
            </div>
            <p class="muted small">{about}</p>
        </div>
    }
    .into_any()
}

fn show_bad_cell(scroller: &web_sys::HtmlElement) -> Option<()> {
    let cell = scroller.query_selector(".bad").ok()??.get_bounding_client_rect();
    let frame = scroller.get_bounding_client_rect();
    scroller.scroll_by_with_x_and_y(
        (cell.right() - frame.right()).max(0.0),
        cell.top() - frame.top() - frame.height() / 2.0,
    );
    Some(())
}

/// A column's name, over a list that names its role and changes it.
fn heading(preview: Memo<Preview>, idx: usize, name: String) -> AnyView {
    let session = Session::current();
    let field = Field::new(format!("Role of {name}")).unlabelled();
    let name = StoredValue::new(name);
    let column = move || preview.read().columns.get(idx).cloned();
    let chosen = move || chosen_role(&session.notebook().read().data, &name.read_value());
    let role = move || chosen().or_else(|| column()?.role);
    let options = Signal::derive(move || {
        let automatic =
            (chosen().is_some() || role().is_none()).then(|| (String::new(), "Automatic".to_owned()));
        automatic
            .into_iter()
            .chain(titles(&ROLES).into_iter().map(|title| (title.clone(), title)))
            .collect::<Vec<_>>()
    });
    let value = Signal::derive(move || title_of(&ROLES, role()).unwrap_or_default());
    let on_pick = move |title: String| {
        session.edit(|notebook| set_role(&mut notebook.data, &name.read_value(), value_of(&ROLES, &title)));
    };
    let remark = move || {
        let own = session.results.covariates.get().into_iter().flatten().filter(|join| join.file.is_none());
        let mut used = own.flat_map(|join| join.covariates).filter(|one| one.used != CovariateUse::Off);
        if used.any(|one| one.name == *name.read_value()) {
            Some("A driver".to_owned())
        } else {
            column()?.remark
        }
    };
    view! {
        <th scope="col" class=move || role_class(role())>
            <span class="name">{name.get_value()}</span>
            <span class="entry"><Select field options value on_pick /><small>{remark}</small></span>
        </th>
    }
    .into_any()
}

fn rows(preview: &Preview) -> Vec<AnyView> {
    let mut views = Vec::new();
    let mut next = None;
    for row in &preview.rows {
        if next.is_some_and(|next| row.number > next) {
            let span = preview.columns.len() + 1;
            views.push(
                view! { <tr class="skip" aria-hidden="true"><td colspan=span>"⋮"</td></tr> }.into_any(),
            );
        }
        views.push(row_view(row, &preview.columns));
        next = Some(row.number + 1);
    }
    views
}

fn row_view(row: &PreviewRow, columns: &[PreviewColumn]) -> AnyView {
    let cell = |(idx, column): (usize, &PreviewColumn)| {
        let is_bad = row.bad_cells.contains(&idx);
        let class = if is_bad { "bad" } else { role_class(column.role.filter(|_| row.aside.is_none())) };
        let text = row.cells.get(idx).cloned().unwrap_or_default();
        view! { <td class=class title=is_bad.then_some("This cannot be read")>{text}</td> }
    };
    view! {
        <tr class:aside=row.aside.is_some()>
            <th scope="row">{grouped(row.number)}" "<em>{row.aside.map(Aside::title)}</em></th>
            {columns.iter().enumerate().map(cell).collect_view()}
        </tr>
    }
    .into_any()
}

fn role_class(role: Option<Role>) -> &'static str {
    match role {
        Some(Role::Time) => "as-time",
        Some(Role::Value) => "as-value",
        Some(Role::Key) => "as-key",
        Some(Role::Unused) => "muted",
        None => "",
    }
}
