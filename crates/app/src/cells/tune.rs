//! The Tune cell: a search over a model's settings, and the ways of choosing among its trials.

use leptos::prelude::*;
use tiercast_spec::space::{Space, searchable, terms};
use tiercast_spec::tune::TuneCell;
use tiercast_spec::{Cell, CellResult, Model, SettingInfo, SettingKind, Table};

use super::studies::{self, Parts};
use crate::controls::{
    CountField, Download, Downloads, Field, Offered, Panel, SettingFields, TextField, Topic, WINDOWS_HELP,
};
use crate::logic::draft::CellId;
use crate::logic::edits::{forecast_cell, show_model};
use crate::logic::problems::Home;
use crate::session::Session;

const TABLES: [Download; 3] = [
    (Table::Main, "Scores", "selectors"),
    (Table::Details, "Trials", "trials"),
    (Table::Charts, "Charts", "tuning-charts"),
];
const MAIN_SETTINGS: [&str; 3] = ["student", "trials", "selector"];

#[derive(Clone, Copy)]
struct Editor {
    session: Session,
    cell: CellId,
    settings: Memo<TuneCell>,
}

pub fn view(cell: CellId) -> AnyView {
    let session = Session::current();
    let settings = Memo::new(move |_| match session.document.cell(cell) {
        Some(Cell::Tune(settings)) => *settings,
        _ => TuneCell::default(),
    });
    let (editor, more) = (Editor { session, cell, settings }, RwSignal::new(false));
    let is_in_use = move || {
        let (notebook, model) = (session.notebook().read(), settings.read().model());
        let shown = forecast_cell(&notebook).and_then(|cell| cell.model.clone());
        notebook.models.iter().any(|named| named.method == model && Some(named.label()) == shown)
    };
    let is_refused = move || {
        let results = session.results;
        let has_refusal = matches!(results.cells.get(&cell), Some(CellResult::Tune(summary)) if !summary.refused.is_empty());
        has_refusal || results.has_problem(&[Home::Cell(cell)])
    };
    let controls = view! {
        <div class="inline-fields">{editor.fields(|setting| MAIN_SETTINGS.contains(&setting.name.as_str()))}</div>
        <Panel open=more>
            {editor.space()}
            {editor.fields(|setting| setting.name != "space" && !MAIN_SETTINGS.contains(&setting.name.as_str()))}
            <CountField
                field=Field::new("Held-out windows").help(WINDOWS_HELP)
                value=Signal::derive(move || Some(settings.read().windows))
                on_enter={move |windows: Option<usize>| editor.edit(|cell| cell.windows = windows.unwrap_or(1))}
            />
            <Downloads cell label="Download" tables=Signal::stored(TABLES.to_vec()) />
        </Panel>
    };
    let ending = view! {
        <Offered name="settings">
            <div class="body actions">
                <button
                    title="Searches again on the whole history, with the selector above, and forecasts with the result"
                    disabled=move || is_in_use() || is_refused()
                    on:click=move |_| session.edit(|notebook| show_model(notebook, settings.get_untracked().model()))
                >
                    "Use for the forecast"
                </button>
            </div>
        </Offered>
    };
    studies::view(
        cell,
        Parts {
            title: "Tune",
            topic: Topic::TUNE,
            more,
            settings: controls.into_any(),
            ending: ending.into_any(),
        },
    )
}

impl Editor {
    fn edit(self, change: impl FnOnce(&mut TuneCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Tune(settings) = cell {
                change(settings);
            }
        });
    }

    fn fields(self, is_wanted: fn(&SettingInfo) -> bool) -> AnyView {
        let method = Memo::new(move |_| Some(self.settings.read().model()));
        let on_change = Callback::new(move |model: Model| {
            let Model::HPro(mut study) = model else { return };
            // A space that was written for another student has no meaning for this one.
            study.space.take_if(|space| Space::of(&study.student, Some(space)).is_err());
            self.edit(|cell| cell.study = *study);
        });
        let info = untrack(|| self.session.titles.read().models.info(&method.get()?).cloned());
        let settings: Vec<_> = info.into_iter().flat_map(|info| info.settings).filter(is_wanted).collect();
        view! { <SettingFields settings method on_change /> }.into_any()
    }

    /// A box for each setting of the student that can be searched.
    fn space(self) -> AnyView {
        let student = Memo::new(move |_| self.settings.get().study.student);
        let current = Memo::new(move |_| terms(&student.read(), self.settings.read().study.space.as_deref()));
        let field = move |setting: SettingInfo| {
            let help = match &setting.kind {
                SettingKind::Choice(choices) => {
                    choices.iter().map(|choice| choice.value.as_str()).collect::<Vec<_>>().join(" | ")
                }
                SettingKind::Integer { min, max } => format!("Within {min}..{max}"),
                SettingKind::Number { min, max } => format!("Within {min}..{max}"),
                _ => String::new(),
            };
            let name = StoredValue::new(setting.name);
            let value = Signal::derive(move || {
                current.get().into_iter().find(|term| term.0 == *name.read_value()).unwrap_or_default().1
            });
            let on_enter = move |values: String| {
                let others = current.get_untracked().into_iter().filter(|term| term.0 != *name.read_value());
                let all = others.chain((!values.is_empty()).then(|| (name.get_value(), values)));
                let typed =
                    all.map(|(name, values)| format!("{name}={values}")).collect::<Vec<_>>().join(";");
                Space::of(&student.get_untracked(), Some(&typed)).map_err(|problem| problem.to_string())?;
                self.edit(|cell| cell.study.space = Some(typed));
                Ok(())
            };
            view! { <TextField field=Field::new(setting.title).help(help) value on_enter /> }
        };
        view! {
            <p class="about">
                <strong>"Search space"</strong>" "
                <span class="muted">"Give a list such as 8|16|32, or a range such as 0.02..0.2. An empty box is not searched."</span>
            </p>
            <div class="fields" role="group" aria-label="Search space">
                {move || searchable(&student.read()).into_iter().map(field).collect_view()}
            </div>
        }
        .into_any()
    }
}
