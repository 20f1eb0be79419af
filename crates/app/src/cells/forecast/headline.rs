//! The four numbers, with the choice of scenario and of units or money.

use leptos::prelude::*;
use tiercast_spec::plan::Headline;
use tiercast_spec::wording::headline::{Tile, tiles};
use tiercast_spec::{Answer, Control, Query};

use super::{Forecast, scenarios};
use crate::controls::{Field, Refusals, Select};
use crate::logic::headline::carry_over;
use crate::session::{Ageing, replace};

pub(super) fn view(forecast: Forecast) -> AnyView {
    let run = forecast.session.run;
    let headline = forecast.slot::<Headline>();
    // Its error comes with the scores, at the end of the run.
    let is_working = Memo::new(move |_| run.is_working());
    let query = move |cell| {
        // After a change to the plan, the grid and the chart go first.
        let waits = is_working.get() && run.keeps_fits.get_untracked() && !forecast.is_done.get();
        (!waits).then_some(Query::Headline { cell })
    };
    let take = move |answer| {
        let Some(Answer::Headline(mut new)) = answer else { return headline.age(Ageing::Clear) };
        if untrack(|| run.is_working() && run.keeps_fits.get()) {
            untrack(|| headline.map(|old| carry_over(old, &mut new)));
        }
        replace(forecast.last_title, new.last_title.clone());
        headline.set(*new);
    };
    forecast.follow(Box::new(query), Box::new(take));
    let shown = Memo::new(move |_| headline.map(|it| tiles(it, is_working.get())).unwrap_or_default());
    let tile = |Tile { title, number, detail, tone }| {
        view! { <div><dt>{title}</dt><dd class=format!("large {tone}")>{number}</dd><dd>{detail}</dd></div> }
    };
    let is_making = RwSignal::new(false);
    view! {
        <div class="headline">
            <dl class:stale=move || headline.is_stale()>{move || shown.get().into_iter().map(tile).collect_view()}</dl>
            <div class="tools" hidden=move || forecast.pair.read().is_none()>{scenarios::choice(forecast, is_making)}{measure(forecast)}</div>
        </div>
        {scenarios::view(forecast, headline, is_making)}
        <Refusals refused=forecast.refused(true) />
    }
    .into_any()
}

fn measure(forecast: Forecast) -> AnyView {
    let price = move || forecast.settings.get().plan.price.filter(|_| forecast.look.read().money);
    let options = Signal::derive(move || {
        let mut prices = forecast.outcome.read().prices.clone();
        prices.extend(price().filter(|price| !prices.contains(price)));
        let money = prices.into_iter().map(|price| (price.clone(), format!("Money: × {price}")));
        [(String::new(), "Units".to_owned())].into_iter().chain(money).collect::<Vec<_>>()
    });
    let on_pick = move |price: String| {
        forecast.edit(|cell| {
            cell.view.money = !price.is_empty();
            cell.plan.price = cell.view.money.then_some(price);
        });
    };
    let field = Field::new("Units or money").of(Control::Price).unlabelled();
    view! {
        <span hidden=move || options.read().len() == 1>
            <Select field options value=Signal::derive(move || price().unwrap_or_default()) on_pick />
        </span>
    }
    .into_any()
}
