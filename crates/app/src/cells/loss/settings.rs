//! What the Loss cell compares.

use leptos::prelude::*;
use tiercast_spec::trees::Loss;
use tiercast_spec::words::grouped;
use tiercast_spec::{Cell, LossCell, MAX_COUNT, Model, SettingInfo, SettingKind};

use crate::controls::{Check, Field, SettingFields, TextField, WINDOWS_HELP};
use crate::logic::draft::CellId;
use crate::logic::titles::loss_title;
use crate::session::Session;

const LOSSES: [Loss; 3] = [Loss::Squared, Loss::Hierarchical, Loss::Tweedie];

/// Reads and changes one Loss cell.
#[derive(Clone, Copy)]
pub struct Editor {
    pub session: Session,
    pub cell: CellId,
    pub settings: Memo<LossCell>,
}

impl Editor {
    fn edit(self, change: impl FnOnce(&mut LossCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Loss(settings) = cell {
                change(settings);
            }
        });
    }

    /// The form for some of the settings that all the losses share.
    fn tree_fields(self, is_wanted: fn(&SettingInfo) -> bool) -> impl IntoView {
        let method = Memo::new(move |_| Some(self.settings.read().model(Loss::default())));
        let on_change = Callback::new(move |model: Model| {
            if let Model::Trees(trees) = model {
                self.edit(|settings| settings.trees = *trees);
            }
        });
        let info = untrack(|| self.session.titles.read().models.info(&method.get()?).cloned());
        let settings: Vec<_> = info.into_iter().flat_map(|info| info.settings).filter(is_wanted).collect();
        view! { <SettingFields settings method on_change /> }
    }

    fn count_field(self, field: Field, count: fn(&mut LossCell) -> &mut usize) -> impl IntoView {
        let value = Signal::derive(move || count(&mut self.settings.get()).to_string());
        let on_enter = move |text: String| {
            let typed =
                if text.is_empty() { Some(*count(&mut LossCell::default())) } else { text.parse().ok() };
            let typed = typed.filter(|typed| (1..=MAX_COUNT).contains(typed));
            let typed =
                typed.ok_or_else(|| format!("Give a whole number from 1 to {}.", grouped(MAX_COUNT)))?;
            self.edit(|settings| *count(settings) = typed);
            Ok(())
        };
        view! { <TextField field value on_enter is_number=true /> }
    }
}

#[component]
pub fn MainSettings(editor: Editor) -> impl IntoView {
    let losses = Memo::new(move |_| editor.settings.read().losses.clone());
    let check = move |loss: Loss| {
        let on_change = move |is_on: bool| {
            editor.edit(|settings| {
                let is_kept =
                    |other: &Loss| if *other == loss { is_on } else { settings.losses.contains(other) };
                settings.losses = LOSSES.into_iter().filter(is_kept).collect();
            });
        };
        let checked = Signal::derive(move || losses.read().contains(&loss));
        let disabled = Signal::derive(move || *losses.read() == [loss]);
        view! { <Check label=loss_title(loss) checked disabled on_change /> }
    };
    view! {
        <div class="checks" role="group" aria-label="Losses">
            <span class="label">"Losses"</span>
            {LOSSES.map(check)}
        </div>
        {editor.tree_fields(|setting| setting.kind == SettingKind::Levels)}
    }
}

#[component]
pub fn MoreSettings(editor: Editor) -> impl IntoView {
    let seeds = Field::new("Seeds").help("How many times each loss is trained, with other random draws.");
    view! {
        <div class="fields">
            {editor.count_field(seeds, |settings| &mut settings.seeds)}
            {editor.count_field(Field::new("Windows").help(WINDOWS_HELP), |settings| &mut settings.windows)}
        </div>
        {editor.tree_fields(|setting| setting.kind != SettingKind::Levels && setting.name != "loss")}
    }
}
