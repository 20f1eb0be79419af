//! Labelled form controls.

use leptos::prelude::*;
use tiercast_spec::Control;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, DragEvent, Event, HtmlInputElement};

use super::messages::own_problems;
use crate::logic::typing::{SEVERAL_CELLS, is_several_cells};
use crate::session::Session;

/// What every control has.
#[derive(Clone)]
pub struct Field {
    label: String,
    help: Option<String>,
    control: Option<Control>,
    is_label_shown: bool,
}

impl Field {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), help: None, control: None, is_label_shown: true }
    }

    /// Adds a sentence under the control.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Marks the control whenever a problem points at this setting.
    pub fn of(self, control: Control) -> Self {
        Self { control: Some(control), ..self }
    }

    /// Keeps the label for screen readers, where the value speaks for itself.
    pub fn unlabelled(self) -> Self {
        Self { is_label_shown: false, ..self }
    }

    fn is_at_fault(&self) -> impl Fn() -> bool + Copy + Send + use<> {
        let (has_problem, control) = (own_problems(), self.control);
        move || control.is_some() && has_problem(&|problem| problem.control == control)
    }

    fn around(self, input: AnyView) -> AnyView {
        view! {
            <label class="field">
                {self.is_label_shown.then(|| view! { <span class="label">{self.label}</span> })}
                {input}
                {self.help.map(|help| view! { <small class="muted">{help}</small> })}
            </label>
        }
        .into_any()
    }
}

#[component]
pub fn Select(
    field: Field,
    /// Each option's value and title.
    #[prop(into)]
    options: Signal<Vec<(String, String)>>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] on_pick: Callback<(String,)>,
) -> impl IntoView {
    let is_at_fault = field.is_at_fault();
    // A memo, because touching the options would shut a list that the user has open.
    let shown = Memo::new(move |_| (options.get(), value.get()));
    let options = move || {
        let (options, chosen) = shown.get();
        let option = |(value, title): (String, String)| {
            let is_chosen = value == chosen;
            view! { <option value=value prop:selected=is_chosen>{title}</option> }
        };
        options.into_iter().map(option).collect_view()
    };
    let select = view! {
        <select
            aria-label=field.label.clone()
            aria-invalid=move || is_at_fault().then_some("true")
            on:change=move |event| on_pick.run((event_target_value(&event),))
        >
            {options}
        </select>
    };
    field.around(select.into_any())
}

/// A list of fixed choices, each known by its title.
#[component]
pub fn Choose<T: Copy + PartialEq + Send + Sync + 'static>(
    field: Field,
    choices: &'static [(T, &'static str)],
    #[prop(into)] value: Signal<T>,
    on_pick: impl Fn(T) + Send + Sync + 'static,
) -> impl IntoView {
    let options: Vec<_> = choices.iter().map(|(_, title)| (title.to_string(), title.to_string())).collect();
    let title = move || choices.iter().find(|choice| choice.0 == value.get()).map_or("", |choice| choice.1);
    let on_pick = move |title: String| {
        choices.iter().filter(|choice| choice.1 == title).for_each(|choice| on_pick(choice.0))
    };
    view! { <Select field options value=Signal::derive(move || title().to_owned()) on_pick /> }
}

/// Stops several cells from being pasted or dropped into a box for one number, and says whether it did.
pub fn stops_several_cells(event: &Event) -> bool {
    let pasted = event.dyn_ref().and_then(ClipboardEvent::clipboard_data);
    let data = pasted.or_else(|| event.dyn_ref().and_then(DragEvent::data_transfer));
    let is_several =
        data.and_then(|data| data.get_data("text/plain").ok()).is_some_and(|text| is_several_cells(&text));
    if is_several {
        event.prevent_default();
    }
    is_several
}

/// Text that takes effect on Enter or on leaving it. What `on_enter` refuses stays, with the reason.
#[component]
pub fn TextField(
    field: Field,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] on_enter: Callback<(String,), Result<(), String>>,
    #[prop(optional)] is_number: bool,
    /// Words after the box, such as a unit.
    #[prop(optional, into)]
    suffix: Option<Signal<String>>,
) -> impl IntoView {
    let is_at_fault = field.is_at_fault();
    let value = Memo::new(move |_| value.get());
    let refusal = RwSignal::new(None::<String>);
    Effect::watch(move || value.track(), move |(), _, _| refusal.set(None), false);
    let on_change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let outcome = on_enter.run((input.value().trim().to_owned(),));
        // An entry that changes nothing, such as emptying an automatic value, would otherwise stay.
        if let (Ok(()), Some(value)) = (&outcome, value.try_get_untracked()) {
            input.set_value(&value);
        }
        refusal.set(outcome.err());
    };
    let guard = move |event: &Event| {
        if is_number && stops_several_cells(event) {
            refusal.set(Some(SEVERAL_CELLS.to_owned()));
        }
    };
    let input = view! {
        <span class="entry">
            <input
                type="text"
                class:count=is_number
                inputmode=is_number.then_some("decimal")
                spellcheck="false"
                aria-label=field.label.clone()
                aria-invalid=move || (is_at_fault() || refusal.read().is_some()).then_some("true")
                prop:value=move || value.get()
                on:change=on_change
                on:paste=move |event| guard(&event)
                on:drop=move |event| guard(&event)
            />
            {move || suffix.get()}
        </span>
        {move || refusal.get().map(|refusal| view! { <small class="refusal" role="alert">{refusal}</small> })}
    };
    field.around(input.into_any())
}

/// A whole number. Emptying the box gives the choice back to Tiercast.
#[component]
pub fn CountField(
    field: Field,
    #[prop(into)] value: Signal<Option<usize>>,
    #[prop(into)] on_enter: Callback<(Option<usize>,)>,
    /// Whether the number counts periods, whose name then follows it.
    #[prop(optional)]
    of_periods: bool,
) -> impl IntoView {
    let session = Session::current();
    let parse = move |text: String| {
        let count = (!text.is_empty()).then(|| text.parse()).transpose();
        on_enter.run((count.map_err(|_| "Give a whole number.".to_owned())?,));
        Ok(())
    };
    let unit = move || match session.frequency().filter(|_| of_periods) {
        Some(frequency) => format!("{}{}", frequency.unit(), if value.get() == Some(1) { "" } else { "s" }),
        None => String::new(),
    };
    let text = move || value.get().map(|count| count.to_string()).unwrap_or_default();
    let (value, suffix) = (Signal::derive(text), Signal::derive(unit));
    view! { <TextField field value on_enter=parse is_number=true suffix /> }
}

#[component]
pub fn Check(
    #[prop(into)] label: String,
    checked: Signal<bool>,
    #[prop(optional, into)] disabled: Signal<bool>,
    #[prop(into)] on_change: Callback<(bool,)>,
) -> impl IntoView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=checked
                disabled=disabled
                on:change=move |event| on_change.run((event_target_checked(&event),))
            />
            {label}
        </label>
    }
}

/// A button that stays pressed.
#[component]
pub fn Switch(on: RwSignal<bool>, label: &'static str) -> impl IntoView {
    let flip = move |_| on.update(|on| *on = !*on);
    view! { <button aria-pressed=move || on.get().to_string() on:click=flip>{label}</button> }
}

/// A button that opens and shuts a panel.
#[component]
pub fn Toggle(open: RwSignal<bool>, #[prop(into)] label: Signal<String>) -> impl IntoView {
    view! {
        <button
            aria-expanded=move || open.get().to_string()
            on:click=move |_| open.update(|open| *open = !*open)
        >
            {label}
        </button>
    }
}

/// A box of a form that takes effect when the form is sent.
pub fn entry(label: impl Into<String>, text: RwSignal<String>, placeholder: Signal<String>) -> AnyView {
    let input = view! { <input type="text" autocomplete="off" placeholder=placeholder bind:value=text /> };
    Field::new(label).around(input.into_any())
}

/// A list of a form. It has its first option until another is picked.
pub fn picker(label: &str, picked: RwSignal<String>, options: Signal<Vec<(String, String)>>) -> AnyView {
    Effect::new(move || {
        let options = options.read();
        if options.iter().all(|option| option.0 != *picked.read_untracked()) {
            picked.set(options.first().map(|option| option.0.clone()).unwrap_or_default());
        }
    });
    view! { <Select field=Field::new(label) options value=picked on_pick=move |value: String| picked.set(value) /> }
        .into_any()
}
