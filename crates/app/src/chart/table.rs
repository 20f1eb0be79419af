//! A chart's values as a table.

use leptos::html::Div;
use leptos::prelude::*;

use crate::controls::{ROW_HEIGHT, visible_rows};
use crate::logic::lines::{Figure, Line};
use crate::session::replace;

/// The rows that show above the figure's focus when the table opens.
const LEAD_IN: usize = 2;

#[component]
pub fn ValueTable(figure: Memo<Option<Figure>>) -> impl IntoView {
    let scroller = NodeRef::<Div>::new();
    let window = RwSignal::new(visible_rows(0));
    let part = move |part: fn(&Figure) -> usize| Memo::new(move |_| figure.read().as_ref().map_or(0, part));
    let n_rows = part(|figure| figure.labels.len().saturating_sub(figure.first));
    let focus = part(|figure| figure.focus.saturating_sub(figure.first));
    Effect::new(move || {
        let top = (focus.get().saturating_sub(LEAD_IN) * ROW_HEIGHT) as i32;
        if let Some(scroller) = scroller.get() {
            // By the next frame the rows have their height, without which there is nothing to scroll.
            request_animation_frame(move || scroller.set_scroll_top(top));
            replace(window, visible_rows(top));
        }
    });
    let held = move || window.get().start.min(n_rows.get())..window.get().end.min(n_rows.get());
    let rows = move || {
        let figure = figure.read();
        let Figure { lines, labels, first, .. } = figure.as_ref()?;
        let row = |idx: usize| {
            let cell = |line: &Line| view! { <td class="number">{line.text(first + idx)}</td> };
            let (label, cells) = (labels.get(first + idx).cloned(), lines.iter().map(cell).collect_view());
            view! { <tr aria-rowindex=idx + 2><th scope="row">{label}</th>{cells}</tr> }
        };
        Some(held().map(row).collect_view())
    };
    let step_name = move || figure.read().as_ref().map(|figure| figure.step_name.clone());
    let heading = |line: &Line| view! { <th scope="col" class="number">{line.title.clone()}</th> };
    let headings =
        move || figure.read().as_ref().map(|figure| figure.lines.iter().map(heading).collect_view());
    let height = |rows: usize| format!("{}px", rows * ROW_HEIGHT);
    let on_scroll = move |_| {
        scroller.get_untracked().iter().for_each(|div| replace(window, visible_rows(div.scroll_top())))
    };
    view! {
        <div
            class="scroll values"
            tabindex="0"
            role="group"
            aria-label="Values"
            node_ref=scroller
            on:scroll=on_scroll
        >
            <table aria-rowcount=move || n_rows.get() + 1>
                <thead>
                    <tr aria-rowindex="1">
                        <th scope="col">{step_name}</th>
                        {headings}
                    </tr>
                </thead>
                <tbody>
                    <tr aria-hidden="true" style:height=move || height(held().start)></tr>
                    {rows}
                    <tr aria-hidden="true" style:height=move || height(n_rows.get() - held().end)></tr>
                </tbody>
            </table>
        </div>
    }
}
