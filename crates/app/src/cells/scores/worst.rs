//! The series behind a score that were forecast worst.

use leptos::html::Div;
use leptos::prelude::*;
use tiercast_spec::{Answer, Metric, Query, Worst};

use super::Scores;
use crate::chart::ChartBox;
use crate::controls::level_titles;
use crate::logic::leaderboard::{Pair, is_pair, pair_words, score_decimals, score_text};
use crate::logic::score_charts::backtest;
use crate::session::replace;

const LIMIT: usize = 10;

/// The pixels that stay above the list when it is scrolled to, for the header and some scores.
const HEADROOM: f64 = 180.0;

/// `opened` holds a row's pair, and the position of a level or of the overall score after them.
pub(super) fn worst(scores: Scores, opened: RwSignal<Option<(Pair, usize)>>) -> AnyView {
    let Scores { session, cell, summary, is_stale, .. } = scores;
    // Intervals are not scored series by series.
    let metric =
        move || Some(scores.metric.get()).filter(|it| !it.judges_intervals()).unwrap_or(Metric::Rmsse);
    let place = Memo::new(move |_| {
        let ((pair, column), summary) = (opened.get()?, summary.read());
        let summary = summary.as_ref()?;
        let row = summary.rows.iter().chain(&summary.baseline).position(|row| is_pair(row, &pair))?;
        Some((row, Some(column).filter(|&column| column < summary.levels.len())))
    });
    let (found, selected) = (RwSignal::new(None::<Worst>), RwSignal::new(0));
    let query = move || {
        let Some((row, level)) = place.get() else {
            replace(found, None);
            return None;
        };
        let cell = session.results.cells.is_fresh(&cell).then(|| session.run.position_of(cell))??;
        Some(Query::Worst { cell, row, level, metric: metric(), limit: LIMIT })
    };
    session.follow(query, move |answer| {
        let worst = if let Some(Answer::Worst(worst)) = answer { Some(worst) } else { None };
        let ranking = |worst: &Option<Worst>| -> Vec<u32> {
            worst.iter().flat_map(|worst| &worst.series).map(|series| series.series).collect()
        };
        if ranking(&worst) != ranking(&found.read_untracked()) {
            selected.set(0);
        }
        found.set(worst);
    });

    let figure = Memo::new(move |_| {
        let (worst, (value_name, step_name)) = (found.read(), session.axis_names()?);
        let worst = worst.as_ref()?;
        Some(backtest(worst, worst.series.get(selected.get())?, value_name, step_name))
    });
    let about = move || {
        let (((model, reconciler), _), (row, level)) = (opened.get()?, place.get()?);
        let (summary, titles) = (summary.get()?, session.titles.read());
        let method = if row < summary.rows.len() {
            pair_words((&model, &reconciler), &titles)
        } else {
            titles.models.title_of(&model)
        };
        let level = level.and_then(|level| level_titles(session, &summary.levels).into_iter().nth(level));
        Some(format!("{method} · {} · by {}", level.as_deref().unwrap_or("All levels"), metric().title()))
    };
    let list = move || {
        let series = found.get().unwrap_or_default().series;
        let decimals = score_decimals(metric(), series.first().map_or(0.0, |series| series.score));
        let item = |(idx, series): (usize, tiercast_spec::WorstSeries)| {
            view! {
                <button aria-pressed=move || (selected.get() == idx).to_string() on:click=move |_| selected.set(idx)>
                    <span>{series.name}</span>
                    <span class="number">{score_text(metric(), series.score, decimals)}</span>
                </button>
            }
        };
        series.into_iter().enumerate().map(item).collect_view()
    };
    // It opens under the table, which can be out of sight.
    let panel = NodeRef::<Div>::new();
    Effect::new(move || {
        let Some(frame) = panel.get().map(|panel| panel.get_bounding_client_rect()) else { return };
        let height = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or(f64::INFINITY);
        window().scroll_by_with_x_and_y(0.0, (frame.bottom() - height).min(frame.top() - HEADROOM).max(0.0));
    });
    view! {
        <Show when=move || found.read().is_some()>
            <div class="body explorer worst" role="group" aria-label="Worst series" node_ref=panel>
                <div class="browser" class:stale=is_stale>
                    <div class="tools">
                        <h3>"Worst series"</h3>
                        <button aria-label="Close the worst series" on:click=move |_| opened.set(None)>"×"</button>
                    </div>
                    <p class="caption small muted">{about}</p>
                    <div class="scroll ranking">{list}</div>
                </div>
                <ChartBox figure is_stale />
            </div>
        </Show>
    }
    .into_any()
}
