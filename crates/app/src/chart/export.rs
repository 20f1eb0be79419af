//! Saving a chart as a picture, with its title and legend.

use js_sys::Uint8Array;
use leptos::html::Span;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlCanvasElement;

use super::paint::{Palette, heading_height, paint_canvas, paint_svg};
use crate::browser::files::save_url;
use crate::logic::lines::Figure;
use crate::logic::plot::{Plot, Point};
use crate::session::Session;

/// The same on every screen, so that a phone's export suits a slide too.
const SIZE: Point = (960.0, 480.0);
/// What long names must leave of it. The picture grows for them.
const LEAST_HEIGHT: f64 = 360.0;
const SCALE: f64 = 2.0;

#[component]
pub fn ExportButtons(figure: Memo<Option<Figure>>) -> impl IntoView {
    let session = Session::current();
    let buttons = NodeRef::<Span>::new();
    let export = move |save: fn(Session, &Figure, &Plot, &Palette) -> Option<()>| {
        let saved = figure.get_untracked().zip(buttons.get_untracked()).and_then(|(figure, buttons)| {
            let heading = heading_height(&figure, SIZE.0);
            let plot = Plot::new(&figure, (SIZE.0, SIZE.1.max(heading + LEAST_HEIGHT)), heading);
            save(session, &figure, &plot, &Palette::of(&buttons))
        });
        if saved.is_none() {
            session.notices.refuse_download();
        }
    };
    let is_empty = move || figure.read().as_ref().is_none_or(|figure| figure.absence.is_some());
    view! {
        <span node_ref=buttons>
            <button aria-label="Save the chart as PNG" disabled=is_empty on:click=move |_| export(save_png)>
                "PNG"
            </button>
            <button aria-label="Save the chart as SVG" disabled=is_empty on:click=move |_| export(save_svg)>
                "SVG"
            </button>
        </span>
    }
}

fn save_png(session: Session, figure: &Figure, plot: &Plot, palette: &Palette) -> Option<()> {
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.dyn_into().ok()?;
    paint_canvas(&canvas, figure, plot, palette, SCALE, true)?;
    save_url(&session.download_name(&format!("{}.png", figure.file)), &canvas.to_data_url().ok()?).ok()
}

fn save_svg(session: Session, figure: &Figure, plot: &Plot, palette: &Palette) -> Option<()> {
    let svg = paint_svg(figure, plot, palette, SCALE)?;
    session.download(&format!("{}.svg", figure.file), "image/svg+xml", Uint8Array::from(svg.as_bytes()));
    Some(())
}
