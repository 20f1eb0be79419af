//! A chart, with its read-out, legend, table and exports.

mod exhibit;
mod export;
mod paint;
mod readout;
mod table;

use leptos::ev::{KeyboardEvent, PointerEvent};
use leptos::html::Canvas;
use leptos::prelude::*;

pub use self::exhibit::Gallery;
use self::export::ExportButtons;
use self::paint::{Palette, paint_canvas};
use self::readout::Readout;
use self::table::ValueTable;
use crate::browser::watch::Appearance;
use crate::controls::{Offered, Switch};
use crate::logic::lines::{Figure, Line, Steps, Stroke};
use crate::logic::plot::Plot;
use crate::session::replace;

/// A figure under its name, its main tools and its legend. What is wanted less often stands below it.
#[component]
pub fn ChartBox(
    figure: Memo<Option<Figure>>,
    is_stale: Signal<bool>,
    /// Words below the figure.
    #[prop(optional)]
    caption: Option<Signal<String>>,
    /// Takes the steps that the user wants to change or correct, in a figure that allows it.
    #[prop(optional)]
    on_pin: Option<Callback<Steps>>,
    /// A tool beside the exports.
    #[prop(optional)]
    below: Option<AnyView>,
    /// Tools beside the name.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let show_table = RwSignal::new(false);
    let on_pin = on_pin.unwrap_or_else(|| Callback::new(drop));
    let keys = move || figure.read().as_ref().map(|figure| figure.keyed().map(key).collect_view());
    view! {
        <div class="chart">
            <div class="tools">
                <h3 class:stale=is_stale>{move || figure.read().as_ref().map(|figure| figure.name.clone())}</h3>
                {children.map(|tools| tools())}
                <Offered name="views"><Switch on=show_table label="Table" /></Offered>
            </div>
            <div class="legend small" class:stale=is_stale>{keys}</div>
            <div class="figure" class:stale=is_stale aria-busy=move || is_stale.get().to_string()>
                <Show when=move || show_table.get() fallback=move || view! { <Chart figure on_pin /> }>
                    <ValueTable figure on_pin />
                </Show>
            </div>
            <div class="foot muted small">
                <p class:stale=is_stale>{move || caption.get()}</p>
                {below}
                <Offered name="export"><ExportButtons figure /></Offered>
            </div>
        </div>
    }
    .into_any()
}

#[component]
fn Chart(figure: Memo<Option<Figure>>, on_pin: Callback<Steps>) -> impl IntoView {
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
        let Some(figure) = figure.as_ref().filter(|figure| size.0 > 0.0 && figure.absence.is_none()) else {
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
            plot.read_untracked()
                .as_ref()
                .map(|plot| plot.nearest((event.offset_x().into(), event.offset_y().into()))),
        );
    };
    let pinnable = move || {
        let step = pointed.get()?;
        figure.read().as_ref().filter(|it| it.can_pin(step) || it.can_correct(step)).map(|_| (step, step))
    };
    let pin = move || untrack(pinnable).into_iter().for_each(|steps| on_pin.run(steps));
    // A finger cannot hover, so its first tap reads a value out and its second changes it.
    let was_read = StoredValue::new(false);
    let on_press = move |event: PointerEvent| {
        let before = pointed.get_untracked();
        on_point(event.clone());
        was_read.set_value(event.pointer_type() == "mouse" || before == pointed.get_untracked());
    };
    let on_click = move |_| {
        if was_read.get_value() {
            pin();
        }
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
            "Enter" => {
                event.prevent_default();
                return pin();
            }
            _ => return,
        };
        event.prevent_default();
        pointed.set(target.map(|step| step.clamp(first, last)));
    };
    let description = move || {
        let figure = figure.read();
        let name = figure.as_ref().map_or("", |figure| &figure.name);
        let pins =
            if figure.as_ref().and_then(Figure::pinnable).is_some() { ", and Enter changes one" } else { "" };
        format!("Chart of {name}. The arrow keys read out its values{pins}.")
    };
    let absence = move || {
        let failure =
            has_failed.get().then_some("This browser cannot draw the chart. The table has its values.");
        figure.read().as_ref()?.absence.or(failure)
    };
    view! {
        <canvas
            role="img"
            tabindex="0"
            aria-label=description
            class:pinnable=move || pinnable().is_some()
            node_ref=canvas
            on:pointermove=on_point
            on:pointerdown=on_press
            on:click=on_click
            on:pointerleave=on_leave
            on:blur=move |_| _ = pointed.try_set(None)
            on:keydown=on_key
        ></canvas>
        <p class="undrawn muted">{absence}</p>
        <Readout figure plot pointed />
    }
}

/// A line's name after a sample of it.
fn key(line: &Line) -> impl IntoView + use<> {
    let class = match line.stroke {
        Stroke::Plain | Stroke::Bold | Stroke::Thin => "key",
        Stroke::Dashed => "key dashed",
        Stroke::Dots => "key round",
        Stroke::Bars | Stroke::Band(_) | Stroke::Layer | Stroke::Stacked => "key filled",
    };
    let (colour, fill) = (format!("var({})", line.colour), line.stroke.fill().unwrap_or(1.0).to_string());
    view! { <span class=class style=("--line", colour) style=("--solid", fill)>{line.title.clone()}</span> }
}
