//! The series that need a look, by the volume at stake.

use leptos::html::Div;
use leptos::prelude::*;
use tiercast_spec::plan::{Attention, AttentionRow, Reviewed};
use tiercast_spec::words::grouped;
use tiercast_spec::{Answer, Query};

use super::Forecast;
use crate::logic::figures::rounded;
use crate::logic::plans::neighbour;
use crate::session::{Ageing, replace};

/// The list grows by this many rows at a time.
const BATCH: usize = 30;

pub(super) fn view(forecast: Forecast) -> AnyView {
    let Forecast { session, selected, .. } = forecast;
    let (list, limit) = (forecast.slot::<Attention>(), RwSignal::new(BATCH));
    // It is whole only once the scores are there, so after a change to the plan it waits for the run's end.
    let is_working = Memo::new(move |_| session.run.is_working());
    let query = move |cell| {
        let waits = is_working.get() && (session.run.keeps_fits.get_untracked() || !forecast.is_done.get());
        (!waits).then(|| Query::Attention { cell, offset: 0, limit: limit.get() })
    };
    let take = move |answer| match answer {
        Some(Answer::Attention(found)) => list.set(found),
        _ => list.age(Ageing::Clear),
    };
    forecast.follow(Box::new(query), Box::new(take));

    let at =
        Memo::new(move |_| list.map(|it| it.rows.iter().position(|row| row.series == selected.get()))?);
    let scroller = NodeRef::<Div>::new();
    Effect::new(move || {
        let (Some(at), Some(scroller)) = (at.get(), scroller.get()) else { return };
        if at + 2 > limit.get_untracked() {
            *limit.write() += BATCH;
        }
        request_animation_frame(move || _ = show_chosen(&scroller));
    });
    let beside = move |is_next| list.map(|it| neighbour(&it.rows, selected.get(), is_next))?;
    let go =
        move |is_next| untrack(|| beside(is_next)).into_iter().for_each(|series| replace(selected, series));
    let current = move || list.map(|it| Some((it.rows.get(at.get()?)?.clone(), it.as_of.clone())))?;
    let review = move |_| {
        let Some((row, as_of)) = untrack(current) else { return };
        forecast.edit_plan(&|plan| {
            plan.reviewed.retain(|mark| mark.as_of == as_of && mark.series != row.keys);
            plan.reviewed.extend(
                (!row.is_reviewed).then(|| Reviewed { series: row.keys.clone(), as_of: as_of.clone() }),
            );
        });
        if !row.is_reviewed {
            go(true);
        }
    };
    let item = move |row: AttentionRow| {
        let AttentionRow { series, name, detail, impact, others, is_reviewed, .. } = row;
        let is_chosen = selected.get() == series;
        let details = [vec![detail], if is_chosen { others } else { Vec::new() }].concat().join(". ");
        view! {
            <button
                class:reviewed=is_reviewed
                aria-pressed=is_chosen.to_string()
                tabindex=if is_chosen { 0 } else { -1 }
                on:click=move |_| replace(selected, series)
            >
                <span>{is_reviewed.then_some("✓ ")}{name}<small class="muted">{details}</small></span>
                <strong class="number">{rounded(impact)}</strong>
            </button>
        }
    };
    let count = move || {
        list.map(|it| match (it.total, it.n_reviewed) {
            (0, _) => "Nothing stands out.".to_owned(),
            (total, 0) => format!("{} in all", grouped(total)),
            (total, n_reviewed) => format!("{} of {} done", grouped(n_reviewed), grouped(total)),
        })
    };
    let is_reviewed = move || current().is_some_and(|(row, _)| row.is_reviewed).to_string();
    let has_rows = move || list.map(|it| it.total > 0) == Some(true);
    // They stay enabled, since a button that is disabled under the focus would lose it.
    let is_idle = move |is_next| move || beside(is_next).is_none().to_string();
    view! {
        <div class="attention" role="group" aria-label="Needs attention" class:stale=move || list.is_stale()>
            <p class="caption"><strong>"Needs attention"</strong><span class="muted">"by volume at stake"</span></p>
            <div class="scroll ranking" tabindex="0" node_ref=scroller hidden=move || !has_rows()>
                {move || list.get().unwrap_or_default().rows.into_iter().map(item).collect_view()}
                <button class="muted" tabindex="-1" hidden=move || list.map(|it| it.rows.len() < it.total) != Some(true) on:click=move |_| *limit.write() += BATCH>
                    "Show more"
                </button>
            </div>
            <p class="foot muted small">
                <span role="status">{count}</span>
                <span hidden=move || !has_rows()>
                    <button aria-disabled=is_idle(false) on:click=move |_| go(false)>"Previous"</button>
                    <button aria-disabled=is_idle(true) on:click=move |_| go(true)>"Next"</button>
                    <button aria-disabled=move || at.get().is_none().to_string() aria-pressed=is_reviewed on:click=review>"Reviewed"</button>
                </span>
            </p>
        </div>
    }
    .into_any()
}

/// Scrolls the list, and not the page.
fn show_chosen(scroller: &web_sys::HtmlElement) -> Option<()> {
    let row = scroller.query_selector("[aria-pressed=true]").ok()??.get_bounding_client_rect();
    let frame = scroller.get_bounding_client_rect();
    scroller
        .scroll_by_with_x_and_y(0.0, (row.bottom() - frame.bottom()).max(0.0).min(row.top() - frame.top()));
    Some(())
}
