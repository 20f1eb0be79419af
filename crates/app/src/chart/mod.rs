//! A chart of lines, with its read-out, legend, table and exports.

mod export;
mod paint;
mod readout;
mod table;

use leptos::ev::{KeyboardEvent, PointerEvent};
use leptos::html::Canvas;
use leptos::prelude::*;

pub use self::export::ExportButtons;
use self::paint::{Palette, paint_canvas};
use self::readout::Readout;
use self::table::ValueTable;
use crate::browser::watch::Appearance;
use crate::logic::lines::{Figure, Line, Stroke};
use crate::logic::plot::Plot;
use crate::session::replace;

#[component]
pub fn ChartOrTable(
    figure: Memo<Option<Figure>>,
    show_table: RwSignal<bool>,
    is_stale: Signal<bool>,
) -> impl IntoView {
    view! {
        <div class="figure" class:stale=is_stale aria-busy=move || is_stale.get().to_string()>
            <Show when=move || show_table.get() fallback=move || view! { <Chart figure /> }>
                <ValueTable figure />
            </Show>
        </div>
    }
}

#[component]
fn Chart(figure: Memo<Option<Figure>>) -> impl IntoView {
    let canvas = NodeRef::<Canvas>::new();
    let plot = RwSignal::new(None::<Plot>);
    let pointed = RwSignal::new(None::<usize>);
    let has_failed = RwSignal::new(false);
    let appearance = Trigger::new();
    let watcher = StoredValue::new_local(None);
    Effect::new(move || watcher.set_value(canvas.get().map(|canvas| Appearance::watch(&canvas, appearance))));
    Effect::new(move || {
        appearance.track();
        let Some(canvas) = canvas.get() else { return };
        let size = (f64::from(canvas.client_width()), f64::from(canvas.client_height()));
        let figure = figure.read();
        let Some(figure) = figure.as_ref().filter(|_| size.0 > 0.0) else {
            canvas.set_width(0);
            return plot.set(None);
        };
        let layout = Plot::new(figure, size, 10.0);
        let painted = paint_canvas(
            &canvas,
            figure,
            &layout,
            &Palette::of(&canvas),
            window().device_pixel_ratio(),
            false,
        );
        replace(has_failed, painted.is_none());
        replace(plot, Some(layout));
    });

    let on_point = move |event: PointerEvent| {
        replace(
            pointed,
            plot.read_untracked().as_ref().map(|plot| plot.step_at(f64::from(event.offset_x()))),
        );
    };
    // A finger leaves as soon as it lifts, so its read-out stays until the focus moves.
    let on_leave = move |event: PointerEvent| {
        if event.pointer_type() == "mouse" {
            pointed.set(None);
        }
    };
    let on_key = move |event: KeyboardEvent| {
        let Some((first, last)) = plot.read_untracked().as_ref().map(|plot| (plot.first, plot.last)) else {
            return;
        };
        let start = figure.read_untracked().as_ref().map_or(last, |figure| figure.focus);
        let at = pointed.get_untracked();
        let target = match event.key().as_str() {
            "ArrowRight" => Some(at.map_or(start, |at| at + 1)),
            "ArrowLeft" => Some(at.unwrap_or(start).saturating_sub(1)),
            "Home" => Some(first),
            "End" => Some(last),
            "Escape" => None,
            _ => return,
        };
        event.prevent_default();
        pointed.set(target.map(|step| step.clamp(first, last)));
    };
    let description = move || {
        let name = figure.read().as_ref().map(|figure| figure.name.clone()).unwrap_or_default();
        format!("Chart of {name}. The arrow keys read out its values.")
    };
    view! {
        <canvas
            role="img"
            tabindex="0"
            aria-label=description
            node_ref=canvas
            on:pointermove=on_point
            on:pointerdown=on_point
            on:pointerleave=on_leave
            on:blur=move |_| _ = pointed.try_set(None)
            on:keydown=on_key
        ></canvas>
        <p class="undrawn muted" hidden=move || !has_failed.get()>
            "This browser cannot draw the chart. The table has its values."
        </p>
        <Readout figure plot pointed />
    }
}

#[component]
pub fn Legend(figure: Memo<Option<Figure>>) -> impl IntoView {
    let keys = move || figure.read().as_ref().map(|figure| figure.drawn().map(key).collect_view());
    view! { <span class="legend">{keys}</span> }
}

/// A line's name after a sample of it.
fn key(line: &Line) -> impl IntoView + use<> {
    let (colour, title) = (format!("var({})", line.colour), line.title.clone());
    let is_dashed = line.stroke == Stroke::Dashed;
    view! { <span class="key" class:dashed=is_dashed style=("--line", colour)>{title}</span> }
}
