//! “Forecast Volume by month for Region › Agency and Product 12 months ahead”, whose words are the controls.

use leptos::prelude::*;
use tiercast_spec::{Control, DataSummary, Frequency};

use super::Fold;
use super::keys::Keys;
use crate::cells::models::Horizon;
use crate::controls::{Field, Select};
use crate::logic::titles::capitalised;
use crate::session::Session;

#[component]
pub fn Sentence(structure: Fold) -> impl IntoView {
    let session = Session::current();
    // The words stay when a choice makes the file unreadable, so that it can be taken back where it was made.
    let data = Memo::new(move |last: Option<&Option<DataSummary>>| {
        session.results.data.get().or_else(|| last?.clone())
    });
    let has_read = Memo::new(move |_| data.read().is_some());
    let absence = move || {
        let name = session.files.name();
        if session.run.is_working() {
            format!("Reading {name}…")
        } else {
            format!("{name} is not read yet.")
        }
    };
    view! {
        <div class="sentence">
            <span class="muted" hidden=has_read>{move || (!has_read.get()).then(absence)}</span>
            <Show when=move || has_read.get()>
                <span class="phrase">"Forecast "{measure(session, data)}</span>
                <span class="phrase">"by "{period(session, data)}</span>
                <Keys data editor=structure />
                <span class="phrase"><Horizon is_in_sentence=true />" ahead"</span>
            </Show>
        </div>
    }
}

fn measure(session: Session, data: Memo<Option<DataSummary>>) -> AnyView {
    let measures =
        move || data.read().as_ref().map(|data| data.alternatives.measures.clone()).unwrap_or_default();
    let options = Signal::derive(move || {
        let titles: Vec<_> = measures().iter().map(|measure| measure.title().to_owned()).collect();
        titles.into_iter().enumerate().map(|(idx, title)| (idx.to_string(), title)).collect::<Vec<_>>()
    });
    // The first is the one in use.
    let on_pick = move |idx: String| {
        if let Some(measure) = idx.parse().ok().and_then(|idx| untrack(measures).into_iter().nth(idx)) {
            session.edit(|notebook| measure.choose(&mut notebook.data));
        }
    };
    let field = Field::new("What to forecast").of(Control::Value).unlabelled();
    let name = move || data.read().as_ref().map(|data| capitalised(&data.value_name));
    view! {
        <Show when=move || { options.read().len() > 1 } fallback=move || view! { <strong>{name}</strong> }>
            <Select field=field.clone() options value="0".to_owned() on_pick />
        </Show>
    }
    .into_any()
}

fn period(session: Session, data: Memo<Option<DataSummary>>) -> AnyView {
    let found = move || data.read().as_ref().map(|data| data.frequency);
    let current = move || session.notebook().read().data.period.or_else(found);
    let options = Signal::derive(move || {
        let offered = data.read().as_ref().map(|data| data.alternatives.periods.clone()).unwrap_or_default();
        let is_listed =
            |period: &Frequency| offered.contains(period) || [current(), found()].contains(&Some(*period));
        let option = |period: Frequency| (period.name().to_owned(), period.unit().to_owned());
        Frequency::every().filter(is_listed).map(option).collect::<Vec<_>>()
    });
    let value = Signal::derive(move || current().map(|period| period.name().to_owned()).unwrap_or_default());
    let on_pick = move |name: String| {
        session
            .edit(|notebook| notebook.data.period = Frequency::every().find(|period| period.name() == name));
    };
    let field = Field::new("Forecast by").of(Control::Period).unlabelled();
    view! { <Select field options value on_pick /> }.into_any()
}
