//! The summing matrix as a picture.

use leptos::prelude::*;
use tiercast_spec::{Answer, Query};

use crate::chart::ChartBox;
use crate::logic::matrix::matrix;
use crate::session::{Session, replace};

/// The most cells across and down. More would be finer than the chart's pixels.
const SIZE: usize = 320;

#[component]
pub fn Matrix() -> impl IntoView {
    let session = Session::current();
    let structure = session.results.structure;
    let drawn = RwSignal::new(None);
    session.follow(
        || Some(Query::Matrix { size: SIZE }),
        move |answer| {
            let Some(Answer::Matrix(picture)) = answer else { return drawn.set(None) };
            replace(drawn, untrack(|| structure.map(|summary| matrix(&picture, &summary.levels))).flatten());
        },
    );
    let figure = Memo::new(move |_| structure.map(|_| drawn.get())?);
    let caption =
        Signal::stored("Each row is a series, and is the sum of the columns that it marks.".to_owned());
    view! { <ChartBox figure is_stale=Signal::derive(move || structure.is_stale()) caption /> }
}
