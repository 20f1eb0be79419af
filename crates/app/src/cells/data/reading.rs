//! The choices on how a file is read.

use leptos::prelude::*;
use tiercast_spec::{Control, Reading, Split};

use super::filters::{Chips, Filters};
use super::stacked::Sheets;
use crate::controls::{Check, Field, Select, TextField, Toggle, panel_switch};
use crate::logic::reading::{self, Choice, column_names, unless_empty};
use crate::session::Session;

/// The choices with every guess filled in.
#[derive(Clone, Copy)]
struct Form {
    session: Session,
    in_effect: Memo<Reading>,
}

/// The usual choices, and the rest under More.
#[component]
pub fn ReadingForm() -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let in_effect = Memo::new(move |_| Reading {
        missing: results.data.map(|data| data.missing).flatten(),
        ..results.preview.map(|preview| preview.in_effect.clone()).unwrap_or_default()
    });
    let form = Form { session, in_effect };
    let more = panel_switch(&[Control::Header, Control::Decimal, Control::Rows]);
    let has_no_choice = move |choice: &Choice| {
        (choice.get)(&session.notebook().read().data).is_none()
            && !results.problems.read().iter().any(|(_, problem)| problem.control == choice.control)
    };
    let has_one_sheet = move || {
        has_no_choice(&reading::SHEET)
            && results.preview.map(|preview| preview.sheets.len() > 1) != Some(true)
    };
    let has_no_order = move || has_no_choice(&reading::DATE_ORDER) && in_effect.read().date_order.is_none();
    view! {
        <div class="fields">
            <span hidden=has_one_sheet>{form.list(&reading::SHEET)}</span>
            {Vec::from([&reading::TIME, &reading::VALUE, &reading::PERIOD, &reading::OVER_TIME, &reading::GAPS].map(|it| form.list(it)))}
            <span hidden=has_no_order>{form.list(&reading::DATE_ORDER)}</span>
            <span class="submit last"><Toggle open=more label="More" /></span>
        </div>
        {move || more.get().then(|| form.rare())}
        <Chips />
    }
    .into_any()
}

impl Form {
    fn rare(self) -> AnyView {
        use reading::{BLANK_LABELS, DECIMAL, ENCODING, LAYOUT, RENAMED, REPEATS, SEPARATOR};
        let lists = [&LAYOUT, &SEPARATOR, &ENCODING, &DECIMAL, &BLANK_LABELS, &REPEATS, &RENAMED];
        let calendar = [&reading::CALENDAR, &reading::FISCAL_START, &reading::WEEK_START];
        let zone = self.text(
            Field::new("Time zone").help("Such as Europe/Berlin."),
            |reading| reading.time_zone.clone(),
            |reading, zone| reading.time_zone = unless_empty(zone),
        );
        let header = Field::new("Header row").of(Control::Header).help("0 for none.");
        let last = Field::new("Last row").of(Control::Header);
        let since = Field::new("Start at").help("A date such as 2020-01-01.");
        let others = [
            self.row_number(header, |reading| &mut reading.header_row),
            self.row_number(last, |reading| &mut reading.last_row),
            self.text(
                since,
                |reading| reading.since.clone(),
                |reading, date| reading.since = unless_empty(date),
            ),
            self.split(),
        ];
        let checks = [
            self.check("Keep apart labels that differ only by case or spaces", |it| &mut it.exact_labels),
            self.check("Merge labels that differ by a final full stop", |it| &mut it.merge_labels),
            self.check("Sum over all but the chosen keys", |it| &mut it.only_keys),
            self.check("Count final periods of zeros as history", |it| &mut it.keep_last_zeros),
            self.check("Keep a last period that looks unfinished", |it| &mut it.keep_last_period),
            self.check("Leave out incomplete first and last periods", |it| &mut it.whole_periods),
            self.check("Leave out series that have stopped", |it| &mut it.drop_stopped),
            self.check("Replace outliers", |it| &mut it.replace_outliers),
            self.check("Read totals as ordinary series", |it| &mut it.keep_totals),
        ];
        view! {
            <div class="inner-settings">
                <Sheets />
                <div class="fields">{Vec::from(calendar.map(|choice| self.list(choice)))}{zone}</div>
                <div class="fields">{lists.into_iter().map(|choice| self.list(choice)).collect_view()}</div>
                <div class="fields">{Vec::from(others)}</div>
                <Filters />
                <div class="checks">{Vec::from(checks)}</div>
            </div>
        }
        .into_any()
    }

    /// Its first option shows the guess.
    fn list(self, choice: &'static Choice) -> AnyView {
        let Self { session, in_effect } = self;
        let chosen = move || (choice.get)(&session.notebook().read().data);
        let options = Signal::derive(move || {
            let guess = (choice.get)(&in_effect.read()).filter(|_| chosen().is_none());
            let automatic =
                guess.map_or_else(|| "Automatic".to_owned(), |guess| format!("Automatic: {guess}"));
            let mut all = (choice.options)(&session.results.preview.get().unwrap_or_default());
            all.extend(chosen().filter(|chosen| !all.contains(chosen)));
            let others = all.into_iter().map(|title| (title.clone(), title));
            [(String::new(), automatic)].into_iter().chain(others).collect::<Vec<_>>()
        });
        let value = Signal::derive(move || chosen().unwrap_or_default());
        let on_pick = move |title: String| session.edit(|notebook| (choice.set)(notebook, &title));
        let field = choice.control.into_iter().fold(Field::new(choice.label), Field::of);
        view! { <Select field options value on_pick /> }.into_any()
    }

    /// The choice, or else the guess.
    fn shown(self, get: impl Fn(&mut Reading) -> Option<String> + Send + Sync + 'static) -> Signal<String> {
        Signal::derive(move || {
            let chosen = get(&mut self.session.notebook().read().data.clone());
            chosen.or_else(|| get(&mut self.in_effect.get())).unwrap_or_default()
        })
    }

    fn text(self, field: Field, get: fn(&Reading) -> Option<String>, set: fn(&mut Reading, &str)) -> AnyView {
        let on_enter = move |text: String| {
            self.session.edit(|notebook| set(&mut notebook.data, &text));
            Ok(())
        };
        view! { <TextField field value=self.shown(move |reading| get(reading)) on_enter /> }.into_any()
    }

    fn row_number(self, field: Field, part: fn(&mut Reading) -> &mut Option<usize>) -> AnyView {
        let value = self.shown(move |reading| part(reading).map(|number| number.to_string()));
        let on_enter = move |text: String| {
            let number = unless_empty(&text).map(|text| text.parse()).transpose();
            let number = number.map_err(|_| "Give the row’s number.".to_owned())?;
            self.session.edit(|notebook| *part(&mut notebook.data) = number);
            Ok(())
        };
        view! { <TextField field value on_enter is_number=true /> }.into_any()
    }

    fn check(self, label: &'static str, part: fn(&mut Reading) -> &mut bool) -> AnyView {
        let checked = Signal::derive(move || *part(&mut self.session.notebook().read().data.clone()));
        let on_change = move |is_on: bool| self.session.edit(|notebook| *part(&mut notebook.data) = is_on);
        view! { <Check label checked on_change /> }.into_any()
    }

    /// A column that holds several keys, and the text between them.
    fn split(self) -> AnyView {
        let Self { session, in_effect } = self;
        let split = move || session.notebook().read().data.split.clone().or_else(|| in_effect.get().split);
        let column = Signal::derive(move || split().map(|split| split.column).unwrap_or_default());
        let options = Signal::derive(move || {
            let mut names = session.results.preview.map(column_names).unwrap_or_default();
            names.extend(split().map(|split| split.column).filter(|name| !names.contains(name)));
            let names = names.into_iter().map(|name| (name.clone(), name));
            [(String::new(), "Automatic".to_owned())].into_iter().chain(names).collect::<Vec<_>>()
        });
        let set = move |column: String, at: String| {
            session.edit(|notebook| {
                notebook.data.split = unless_empty(&column).map(|column| Split { column, at })
            });
        };
        // A box trims what is typed, so a space has to be spelt out.
        let at = move || split().map(|split| split.at).unwrap_or_default();
        let typed = Signal::derive(move || if at() == " " { "space".to_owned() } else { at() });
        let on_enter = move |at: String| {
            set(column.get_untracked(), if at == "space" { " ".to_owned() } else { at });
            Ok(())
        };
        let on_pick = move |column: String| set(column, untrack(at));
        view! {
            <Select field=Field::new("Split into keys") options value=column on_pick />
            <span hidden=move || column.read().is_empty()>
                <TextField field=Field::new("At each").help("Such as / or space. Empty keeps it whole.") value=typed on_enter />
            </span>
        }
        .into_any()
    }
}
