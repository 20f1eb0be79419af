//! One of the engine's charts at a time, with the lists that choose it.

use leptos::prelude::*;
use tiercast_spec::Exhibit;

use super::ChartBox;
use crate::controls::{Field, Select};
use crate::logic::exhibits::{CHART, Pick, choices, figure_among, picked};

#[component]
pub fn Gallery(
    exhibits: Memo<Vec<Exhibit>>,
    is_stale: Signal<bool>,
    /// The title of the chart to start with, where there is one of that title.
    #[prop(optional)]
    first: Option<&'static str>,
) -> impl IntoView {
    let picks =
        RwSignal::new(Vec::<Pick>::from_iter(first.map(|title| (CHART.to_owned(), title.to_owned()))));
    let shown = Memo::new(move |_| picked(&exhibits.read(), &picks.read()).cloned());
    let choices = Memo::new(move |_| {
        shown.read().as_ref().map(|shown| choices(&exhibits.read(), shown)).unwrap_or_default()
    });
    let list = move |question: String| {
        let (field, question) = (Field::new(&question).unlabelled(), StoredValue::new(question));
        let own = move || {
            choices.get().into_iter().find(|(pick, _)| pick.0 == *question.read_value()).unwrap_or_default()
        };
        let options = Signal::derive(move || {
            own().1.into_iter().map(|answer| (answer.clone(), answer)).collect::<Vec<_>>()
        });
        let on_pick = move |answer: String| {
            let mut picks = picks.write();
            picks.retain(|pick| pick.0 != *question.read_value());
            picks.push((question.get_value(), answer));
        };
        view! { <Select field options value=Signal::derive(move || own().0.1) on_pick /> }
    };
    let questions = move || choices.get().into_iter().map(|(pick, _)| pick.0).collect::<Vec<_>>();
    let figure = Memo::new(move |_| shown.read().as_ref().map(|shown| figure_among(shown, &exhibits.read())));
    let caption =
        Signal::derive(move || shown.read().as_ref().map(|shown| shown.about.clone()).unwrap_or_default());
    view! {
        <div class="body gallery" class:listed=move || !choices.read().is_empty() hidden=move || shown.read().is_none()>
            <ChartBox figure is_stale caption>
                <span class="tools lists"><For each=questions key=Clone::clone children=list /></span>
            </ChartBox>
        </div>
    }
    .into_any()
}
