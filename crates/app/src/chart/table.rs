//! A chart's values as a table.

use leptos::html::Div;
use leptos::prelude::*;

use crate::controls::{ROW_HEIGHT, visible_rows};
use crate::logic::lines::{Figure, Line, Steps};
use crate::session::replace;

/// The rows that show above the figure's focus when the table opens.
const LEAD_IN: usize = 2;

#[component]
pub fn ValueTable(figure: Memo<Option<Figure>>, on_pin: Callback<Steps>) -> impl IntoView {
    let scroller = NodeRef::<Div>::new();
    let window = RwSignal::new(visible_rows(0));
    let all_rows = Memo::new(move |_| figure.read().as_ref().map(Figure::rows).unwrap_or_default());
    let n_rows = move || all_rows.read().len();
    let focus = Memo::new(move |_| figure.read().as_ref().map_or(0, |it| it.focus.saturating_sub(it.first)));
    Effect::new(move || {
        let top = (focus.get().saturating_sub(LEAD_IN) * ROW_HEIGHT) as i32;
        if let Some(scroller) = scroller.get() {
            // By the next frame the rows have their height, without which there is nothing to scroll.
            request_animation_frame(move || scroller.set_scroll_top(top));
            replace(window, visible_rows(top));
        }
    });
    let held = move || window.get().start.min(n_rows())..window.get().end.min(n_rows());
    let rows = move || {
        let figure = figure.read();
        let figure = figure.as_ref()?;
        let row = |idx: usize| {
            let steps = all_rows.read()[idx];
            let cells = figure.drawn().map(|line| cell(figure, line, steps, on_pin)).collect_view();
            view! {
                <tr aria-rowindex=idx + 2 class:sum={steps.0 < steps.1}>
                    <th scope="row">{figure.label(steps)}</th>
                    {cells}
                </tr>
            }
        };
        Some(held().map(row).collect_view())
    };
    let step_name = move || figure.read().as_ref().map(|figure| figure.step_name.clone());
    let heading = |line: &Line| view! { <th scope="col" class="number">{line.title.clone()}</th> };
    let headings = move || figure.read().as_ref().map(|figure| figure.drawn().map(heading).collect_view());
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
            <table aria-rowcount=move || n_rows() + 1>
                <thead>
                    <tr aria-rowindex="1">
                        <th scope="col">{step_name}</th>
                        {headings}
                    </tr>
                </thead>
                <tbody>
                    <tr aria-hidden="true" style:height=move || height(held().start)></tr>
                    {rows}
                    <tr aria-hidden="true" style:height=move || height(n_rows() - held().end)></tr>
                </tbody>
            </table>
        </div>
    }
}

fn cell(figure: &Figure, line: &Line, steps: Steps, on_pin: Callback<Steps>) -> impl IntoView + use<> {
    let is_first = figure.lines.first().is_some_and(|first| std::ptr::eq(first, line));
    let is_pinned = figure.pins.iter().flatten().any(|pinned| *pinned == steps);
    let action = if figure.pinnable().is_some_and(|pinnable| std::ptr::eq(pinnable, line)) {
        Some(if is_pinned { "pinned for" } else { "change" })
    } else {
        (is_first && figure.can_correct(steps.1)).then_some("correct")
    };
    let mut text = line.text(steps);
    let button = action.and_then(|action| {
        let text = text.take()?;
        let label = format!("{text}: {action} {}", figure.label(steps));
        Some(view! {
            <button class="cell-button" class:pinned=is_pinned aria-label=label on:click=move |_| on_pin.run(steps)>
                {text}
            </button>
        })
    });
    view! { <td class="number">{text}{button}</td> }
}
