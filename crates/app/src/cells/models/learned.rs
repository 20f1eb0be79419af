//! The networks' curves while they learn, and afterwards what they learned.

use leptos::prelude::*;
use tiercast_spec::Exhibit;
use tiercast_spec::words::counted;

use crate::chart::Gallery;
use crate::logic::figures::duration;
use crate::session::Session;

/// It says more about a trained HiReD than its curves do.
const HIRED_PARTS: &str = "The two parts of a forecast";

pub fn view(labels: Memo<Vec<String>>) -> AnyView {
    let session = Session::current();
    let results = session.results;
    let training = Memo::new(move |_| results.training.get().flatten());
    // A backtest's curves do not take the place of what a model has already shown.
    let live = Memo::new(move |_| training.get().filter(|(label, _)| !results.models.is_fresh(label)));
    let exhibits = Memo::new(move |_| {
        let learned = |label: String| {
            Some((label.clone(), results.models.get(&label)?.learned)).filter(|(_, all)| !all.is_empty())
        };
        let models: Vec<_> = live.get().map_or_else(
            || labels.get().into_iter().filter_map(learned).collect(),
            |(label, curves)| vec![(label, vec![curves])],
        );
        let is_named = labels.read().len() > 1;
        let named = |(label, all): (String, Vec<Exhibit>)| {
            let facets = Vec::from_iter(
                is_named.then(|| ("Model".to_owned(), session.titles.read().models.title_of(&label))),
            );
            all.into_iter()
                .map(move |exhibit| Exhibit { facets: [facets.clone(), exhibit.facets].concat(), ..exhibit })
        };
        models.into_iter().flat_map(named).collect::<Vec<_>>()
    });
    let is_stale = Signal::derive(move || {
        live.read().is_none() && labels.read().iter().any(|label| results.models.is_stale(label))
    });
    let words = move || {
        let title = session.titles.read().models.title_of(&training.get()?.0);
        let left = session.run.advance.get().and_then(|advance| advance.seconds_left);
        Some(format!(
            "Training: {title}.{}",
            left.map_or(String::new(), |seconds| format!(" The run has {} left.", duration(seconds)))
        ))
    };
    let stopped = Memo::new(move |_| {
        let said = |label: String| {
            let epochs = counted(results.models.get(&label)?.stopped_after?, "epoch", "epochs");
            Some(format!("{} after {epochs}", session.titles.read().models.title_of(&label)))
        };
        labels.get().into_iter().filter_map(said).collect::<Vec<_>>().join(", ")
    });
    view! {
        <Gallery exhibits is_stale first=HIRED_PARTS />
        <div class="body actions" hidden=move || training.read().is_none()>
            <span class="muted">{words}</span>
            <button on:click=move |_| session.keep_best()>"Stop and keep the best so far"</button>
        </div>
        <div class="body actions" hidden=move || stopped.read().is_empty() || training.read().is_some()>
            <span class="muted">
                {move || format!("Stopped: {}. Its forecasts and scores both stop there, until the data changes or the page is reloaded.", stopped.get())}
            </span>
            <button on:click=move |_| session.train_on()>"Train on"</button>
        </div>
    }
    .into_any()
}
