//! The choices on how a file is read.

use leptos::prelude::*;
use tiercast_spec::{Control, DataSummary, DateOrder, Frequency, Layout, Missing, Notebook, Reading, Role};

use super::{column_names, column_with};
use crate::controls::{Field, Select};
use crate::logic::edits::set_period;
use crate::logic::problems::date_order_title;
use crate::logic::titles::capitalised;
use crate::session::Session;

/// What the values are.
#[derive(Clone, PartialEq)]
enum Value {
    Column(String),
    RowCount,
}

#[component]
pub fn ReadingForm() -> impl IntoView {
    let session = Session::current();
    let time = choice(
        Field::new("Dates").of(Control::Time),
        move || column_names(session),
        String::clone,
        |data| column_with(data, Role::Time),
        |reading| reading.time.clone(),
        |notebook, time| notebook.data.time = time,
    );
    let value = choice(
        Field::new("Values").of(Control::Value),
        move || column_names(session).into_iter().map(Value::Column).chain([Value::RowCount]).collect(),
        |value| if let Value::Column(name) = value { name.clone() } else { "Count the rows".to_owned() },
        |data| column_with(data, Role::Value).map(Value::Column),
        |reading| reading.count_rows.then_some(Value::RowCount).or(reading.value.clone().map(Value::Column)),
        |notebook, value| {
            notebook.data.count_rows = value == Some(Value::RowCount);
            notebook.data.value = if let Some(Value::Column(name)) = value { Some(name) } else { None };
        },
    );
    let period = choice(
        Field::new("Sum by").of(Control::Period),
        || Frequency::ALL.to_vec(),
        |period| capitalised(period.unit()),
        |data| Some(data.frequency),
        |reading| reading.period,
        set_period,
    );
    let date_order = choice(
        Field::new("Date order").of(Control::DateOrder),
        || vec![DateOrder::Dmy, DateOrder::Mdy],
        |order| date_order_title(*order).to_owned(),
        |data| data.date_order,
        |reading| reading.date_order,
        |notebook, order| notebook.data.date_order = order,
    );
    let gaps = choice(
        Field::new("Gaps"),
        || vec![Missing::Zero, Missing::Interpolate],
        |missing| if *missing == Missing::Zero { "Count as zero" } else { "Fill from neighbours" }.to_owned(),
        |data| data.missing,
        |reading| reading.missing,
        |notebook, missing| notebook.data.missing = missing,
    );
    let is_wide = move || session.results.data.map(|data| data.layout) == Some(Layout::Wide);
    view! {
        <p class="muted" hidden=move || !is_wide()>
            "Each row is a series, and each column with a date is a period."
        </p>
        <div class="fields">{time}{value}{period}{date_order}{gaps}</div>
    }
}

/// A list for a setting that is inferred unless chosen. Its first option shows what was `guessed`.
fn choice<T: Clone + PartialEq + Send + Sync + 'static>(
    field: Field,
    all: impl Fn() -> Vec<T> + Send + Sync + 'static,
    title: fn(&T) -> String,
    guessed: fn(&DataSummary) -> Option<T>,
    get: fn(&Reading) -> Option<T>,
    set: fn(&mut Notebook, Option<T>),
) -> AnyView {
    let session = Session::current();
    let chosen = move || get(&session.notebook.read().data);
    let all = Memo::new(move |_| {
        let mut all = all();
        all.extend(chosen().filter(|chosen| !all.contains(chosen)));
        all
    });
    let options = Signal::derive(move || {
        let guess = session.results.data.map(guessed).flatten().filter(|_| chosen().is_none());
        let automatic =
            guess.map_or_else(|| "Automatic".to_owned(), |guess| format!("Automatic: {}", title(&guess)));
        let others = all.get().into_iter().enumerate().map(|(idx, item)| (idx.to_string(), title(&item)));
        [(String::new(), automatic)].into_iter().chain(others).collect::<Vec<_>>()
    });
    let value = Signal::derive(move || {
        let chosen = chosen();
        all.read()
            .iter()
            .position(|item| Some(item) == chosen.as_ref())
            .map(|idx| idx.to_string())
            .unwrap_or_default()
    });
    let on_pick = move |picked: String| {
        let item = picked.parse().ok().and_then(|idx: usize| all.read_untracked().get(idx).cloned());
        session.edit(|notebook| set(notebook, item));
    };
    view! { <Select field options value on_pick /> }.into_any()
}
