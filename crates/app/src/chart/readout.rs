//! The values at the step that is pointed at.

use leptos::prelude::*;

use super::key;
use crate::logic::lines::{Figure, Line, Remark};
use crate::logic::plot::Plot;

const MOST_REMARKS: usize = 4;

#[component]
pub fn Readout(
    figure: Memo<Option<Figure>>,
    plot: RwSignal<Option<Plot>>,
    pointed: RwSignal<Option<usize>>,
) -> impl IntoView {
    let content = move || {
        let (figure, plot) = (figure.read(), plot.read());
        let (figure, plot) = (figure.as_ref()?, plot.as_ref()?);
        let step = pointed.get().filter(|step| (plot.first..=plot.last).contains(step))?;
        let pixels = |length: f64| format!("{length:.1}px");
        let x = plot.x(step);
        let (line, (_, value)) = figure.drawn().find_map(|line| Some((line, line.edges(step)?)))?;
        let y = plot.spots.get(step).map_or_else(|| plot.y(value), |spot| spot.1);
        let (colour, has_dot) = (line.colour, line.stroke.fill().is_none());
        let is_high = has_dot && y < (plot.top + plot.bottom) / 2.0;
        let value = |line: &Line| {
            let text = line.text((step, step))?;
            Some(view! { <p>{key(line)}" "<span class="number">{text}</span></p> })
        };
        let remark = |remark: &Remark| view! { <p class="remark">{remark.detail.clone()}</p> };
        Some(view! {
            <span
                class="rule"
                hidden=!plot.spots.is_empty()
                style:left=pixels(x)
                style:top=pixels(plot.top)
                style:height=pixels(plot.bottom - plot.top)
            ></span>
            <span
                class="dot"
                hidden=!has_dot
                style:left=pixels(x)
                style:top=pixels(y)
                style:background=format!("var({colour})")
            ></span>
            <div class="tip" class:low=is_high class:leftward={x > plot.size.0 / 2.0} style=("--x", pixels(x))>
                <strong>{figure.labels.get(step).cloned()}</strong>
                {figure.drawn().filter(|line| !line.is_companion).filter_map(value).collect_view()}
                {figure.remarks_at(step).take(MOST_REMARKS).map(remark).collect_view()}
                <p class="muted">
                    {figure.can_pin(step).then_some("Click to change it")}
                    {figure.can_correct(step).then_some("Click to correct or ignore it")}
                </p>
            </div>
        })
    };
    view! { <div class="readout" aria-live="polite">{content}</div> }
}
