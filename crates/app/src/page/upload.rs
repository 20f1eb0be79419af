//! The file for the system that the data came from. The notebook remembers its form.

use leptos::html::Button;
use leptos::prelude::*;
use tiercast_spec::{Answer, Query, Table, Upload, UploadColumn, UploadField, UploadPreview};

use crate::controls::{Check, CountField, Field, Refusals, Select, TextField, Topic, help};
use crate::logic::reading::unless_empty;
use crate::session::Session;

fn title(field: &UploadField) -> String {
    match field {
        UploadField::Key(name) => format!("The labels of {name}"),
        UploadField::Date => "The date".to_owned(),
        UploadField::Text(_) => "A fixed text".to_owned(),
        _ => "The forecast".to_owned(),
    }
}

#[component]
pub fn UploadForm(open: RwSignal<bool>) -> impl IntoView {
    let session = Session::current();
    let query = move || Some(Query::Upload { cell: session.run.position_of(session.finished_forecast()?)? });
    let followed = session.follow_ended(true.into(), query, |answer| match answer {
        Answer::Upload(preview) => Some(*preview),
        _ => None,
    });
    // The form stays when a choice is refused, so that it can be taken back.
    let preview = Memo::new(move |last: Option<&UploadPreview>| {
        followed.value.get().or_else(|| last.cloned()).unwrap_or_default()
    });
    let form = Memo::new(move |_| {
        let (mut own, guess) = (session.notebook().read().upload.clone(), preview.get().in_effect);
        if own.columns.is_empty() {
            own.columns = guess.columns;
        }
        own.wide = own.wide.or(guess.wide);
        own.date_format = own.date_format.or(guess.date_format);
        own.decimals = own.decimals.or(guess.decimals);
        own
    });
    let check = move |label: &'static str, get: fn(&Upload) -> bool, set: fn(&mut Upload, bool)| {
        let on_change = move |is_on: bool| session.edit(|notebook| set(&mut notebook.upload, is_on));
        view! { <Check label checked=Signal::derive(move || get(&form.read())) on_change /> }
    };
    let set_format = move |typed: String| {
        session.edit(|notebook| notebook.upload.date_format = unless_empty(&typed));
        Ok(())
    };
    let set_decimals = move |count: Option<usize>| {
        session.edit(|notebook| notebook.upload.decimals = count.map(|it| it.try_into().unwrap_or(u8::MAX)));
    };
    let add_column = move |_| {
        edit_columns(session, form, &|all| {
            all.push(UploadColumn::new("Version", UploadField::Text("Plan".into())))
        })
    };
    let download = move |_| {
        untrack(|| session.finished_forecast())
            .into_iter()
            .for_each(|it| session.download_csv(it, Table::Upload, "upload"))
    };
    let shut = NodeRef::<Button>::new();
    Effect::new(move || shut.get().iter().for_each(|button| drop(button.focus())));
    view! {
        <div class="share upload" role="group" aria-label="File for upload">
            <div class="tools">
                <h2>"File for upload"</h2>
                {help(Topic::UPLOAD)}
                <button class="quiet last" aria-label="Close the file for upload" node_ref=shut on:click=move |_| open.set(false)>"×"</button>
            </div>
            <For each=move || 0..form.read().columns.len() key=|idx| *idx children=move |idx| column(session, form, preview, idx) />
            <p class="summary">
                <button on:click=add_column>"Add a column"</button>
                <button class="link muted" on:click=move |_| session.edit(|notebook| notebook.upload = Upload::default())>
                    "Follow the data file"
                </button>
            </p>
            <div class="fields">
                <TextField
                    field=Field::new("Date format").help("Such as DD.MM.YYYY or YYYY-[Q]Q.")
                    value=Signal::derive(move || form.get().date_format.unwrap_or_default())
                    on_enter=set_format
                />
                <CountField field=Field::new("Decimals") value=Signal::derive(move || form.read().decimals.map(usize::from)) on_enter=set_decimals />
            </div>
            <div class="checks">
                {check("A column for each date", |it| it.wide == Some(true), |it, is_on| it.wide = Some(is_on))}
                {check("Semicolons and decimal commas", |it| it.semicolons, |it, is_on| it.semicolons = is_on)}
                {check("End with the control total", |it| it.total_row, |it, is_on| it.total_row = is_on)}
            </div>
            <Refusals refused=followed.refused />
            <pre class="scroll" tabindex="0">{move || followed.value.map(|preview| preview.lines.join("\n"))}</pre>
            <p class="summary">
                <button class="primary" disabled=move || !followed.value.is_fresh() on:click=download>"Download for upload"</button>
                <span class="small" role="status">{move || followed.value.map(|preview| preview.sentence.clone())}</span>
            </p>
        </div>
    }
}

fn edit_columns(session: Session, form: Memo<Upload>, change: &dyn Fn(&mut Vec<UploadColumn>)) {
    let mut columns = form.get_untracked().columns;
    change(&mut columns);
    session.edit(|notebook| notebook.upload.columns = columns);
}

fn column(session: Session, form: Memo<Upload>, preview: Memo<UploadPreview>, idx: usize) -> AnyView {
    let own = move || form.read().columns.get(idx).cloned();
    let edit = move |change: &dyn Fn(&mut UploadColumn)| {
        edit_columns(session, form, &|all| all.get_mut(idx).into_iter().for_each(change));
        Ok(())
    };
    let fields = move || [preview.get().fields, vec![UploadField::Text(String::new())]].concat();
    let on_pick = move |picked: String| {
        if let Some(field) = untrack(fields).into_iter().find(|field| title(field) == picked) {
            drop(edit(&|column| column.holds = field.clone()));
        }
    };
    let text = move || if let UploadField::Text(text) = own()?.holds { Some(text) } else { None };
    let field = |what: &str| Field::new(format!("{what} of column {}", idx + 1)).unlabelled();
    view! {
        <div class="tools">
            <TextField
                field=field("Heading")
                value=Signal::derive(move || own().map(|it| it.name).unwrap_or_default())
                on_enter=move |name: String| edit(&|column| column.name.clone_from(&name))
            />
            <Select
                field=field("Content")
                options=Signal::derive(move || fields().iter().map(|it| (title(it), title(it))).collect::<Vec<_>>())
                value=Signal::derive(move || own().map(|it| title(&it.holds)).unwrap_or_default())
                on_pick
            />
            <span hidden=move || text().is_none()>
                <TextField
                    field=field("Text")
                    value=Signal::derive(move || text().unwrap_or_default())
                    on_enter=move |text: String| edit(&|column| column.holds = UploadField::Text(text.clone()))
                />
            </span>
            <button
                class="quiet last"
                aria-label=format!("Move column {} up", idx + 1)
                disabled=idx == 0
                on:click=move |_| edit_columns(session, form, &|all| all.swap(idx - 1, idx))
            >
                "↑"
            </button>
            <button
                class="quiet"
                aria-label=format!("Remove column {}", idx + 1)
                on:click=move |_| edit_columns(session, form, &|all| drop(all.remove(idx)))
            >
                "×"
            </button>
        </div>
    }
    .into_any()
}
