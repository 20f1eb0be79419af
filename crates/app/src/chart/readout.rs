//! The values at the period that is pointed at.

use leptos::prelude::*;

use super::{Figure, key};
use crate::logic::plot::{Line, Plot};

#[component]
pub fn Readout(
    figure: Memo<Option<Figure>>,
    plot: RwSignal<Option<Plot>>,
    pointed: RwSignal<Option<usize>>,
) -> impl IntoView {
    let content = move || {
        let (figure, plot) = (figure.read(), plot.read());
        let (series, plot) = (&figure.as_ref()?.series, plot.as_ref()?);
        let period = pointed.get().filter(|period| (plot.first..=plot.last).contains(period))?;
        let pixels = |length: f64| format!("{length:.1}px");
        let x = plot.x(period);
        let (line, y) =
            Line::ALL.into_iter().find_map(|line| Some((line, plot.y(line.value(series, period)?))))?;
        let is_high = y < (plot.top + plot.bottom) / 2.0;
        let value = |line: Line| {
            let text = line.text(series, period)?;
            Some(view! { <p>{key(line)}" "<span class="number">{text}</span></p> })
        };
        Some(view! {
            <span
                class="rule"
                style:left=pixels(x)
                style:top=pixels(plot.top)
                style:height=pixels(plot.bottom - plot.top)
            ></span>
            <span
                class="dot"
                style:left=pixels(x)
                style:top=pixels(y)
                style:background=format!("var({})", line.colour())
            ></span>
            <div class="tip" class:low=is_high class:leftward={x > plot.size.0 / 2.0} style=("--x", pixels(x))>
                <strong>{series.labels.get(period).cloned()}</strong>
                {Line::ALL.into_iter().filter_map(value).collect_view()}
            </div>
        })
    };
    view! { <div class="readout" aria-live="polite">{content}</div> }
}
