//! The Drivers cell: prices, events and holidays, and what the model in use makes of each.

mod holidays;
mod joins;

use leptos::prelude::*;
use tiercast_spec::{CovariateUse, Driver, Elasticity};

pub use self::holidays::Suggestion;
pub use self::joins::{AddFiles, Join, JoinedFiles, has_unused_files};
use crate::controls::{CellFrame, Check, Field, TextField, Topic};
use crate::logic::drivers::{elasticity_text, folded, on_total, read_elasticity};
use crate::logic::edits::forecast_cell;
use crate::logic::titles::capitalised;
use crate::session::Session;

/// Those of the model that the first Forecast cell shows. Nothing until it is fitted.
fn drivers(session: Session) -> Option<Vec<Driver>> {
    let model = forecast_cell(&session.notebook().read())?.model.clone()?;
    Some(session.results.models.get(&model)?.drivers)
}

/// All of it in a few words, for the set-up line.
pub fn summary(session: Session) -> String {
    let joins = session.results.covariates.get().unwrap_or_default();
    let used = joins.iter().flat_map(|join| &join.covariates).filter(|it| it.used != CovariateUse::Off);
    folded(&drivers(session).unwrap_or_default(), used.count())
}

#[component]
pub fn DriversView(is_shown: Memo<bool>) -> impl IntoView {
    let session = Session::current();
    let drivers = Memo::new(move |_| drivers(session));
    let about = move || match drivers.read().as_deref() {
        None if session.run.is_working() => "Estimating the effects…",
        Some([_, ..]) => "Their effects are taken out of the history, and those of the plan are put back.",
        _ => "No price, promotion, event or holiday has an effect on this forecast.",
    };
    let names = move || drivers.get().into_iter().flatten().map(|driver| driver.name);
    view! {
        <CellFrame title="Drivers" topic=Topic::DRIVERS>
            <div class="head"><p class="verdict muted">{about}</p><AddFiles /></div>
            <div class="effects" hidden=move || names().next().is_none()>
                <For each=names key=Clone::clone children=move |name| effect(session, drivers, name) />
            </div>
            <holidays::Holidays is_shown />
            <JoinedFiles />
            <Join file=None />
        </CellFrame>
    }
}

fn effect(session: Session, drivers: Memo<Option<Vec<Driver>>>, name: String) -> AnyView {
    let title = capitalised(&name);
    let field = Field::new(format!("Elasticity of {name}")).unlabelled();
    let name = StoredValue::new(name);
    let driver = Memo::new(move |_| {
        drivers.get().into_iter().flatten().find(|it| it.name == *name.read_value()).unwrap_or_default()
    });
    let chosen = move || session.notebook().read().covariates.elasticities.get(&*name.read_value()).copied();
    let choose = move |choice: Option<Elasticity>| {
        session.edit(|notebook| {
            notebook.covariates.elasticities.remove(&*name.read_value());
            notebook.covariates.elasticities.extend(choice.map(|choice| (name.get_value(), choice)));
        });
    };
    let value = Signal::derive(move || elasticity_text(chosen(), driver.read().elasticity));
    let is_set = move || matches!(chosen(), Some(Elasticity::Value(_)));
    view! {
        <div class="effect">
            <strong>{title}</strong>
            <span class="muted">{move || capitalised(&driver.read().effect)}</span>
            <span class="entry" hidden=move || chosen().is_none() && driver.read().elasticity.is_none()>
                <span class="label">"Elasticity"</span>
                <TextField field value is_number=true on_enter=move |typed: String| read_elasticity(&typed).map(choose) />
                <button class="link" hidden=move || !is_set() on:click=move |_| choose(None)>"Estimate it"</button>
                <span hidden=is_set>
                    <Check
                        label="Either sign"
                        checked=Signal::derive(move || chosen() == Some(Elasticity::Free))
                        on_change=move |is_free: bool| choose(is_free.then_some(Elasticity::Free))
                    />
                </span>
            </span>
            <span class="number">{move || on_total(&driver.read())}</span>
        </div>
    }
    .into_any()
}
