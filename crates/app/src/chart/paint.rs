//! Draws a laid-out chart with plotters, on a canvas or as SVG.
//!
//! The layout is our own, because plotters measures text by adding elements to the document, and the
//! read-out needs the same geometry.

use leptos::prelude::window;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_canvas::CanvasBackend;
use wasm_bindgen::JsCast;
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement};

use crate::logic::lines::{Figure, Line, Stroke};
use crate::logic::plot::{Plot, Point};
use crate::logic::ticks::LETTER_WIDTH;

/// The room that an export's title and legend take.
pub const HEADING_HEIGHT: f64 = 68.0;

const FONT: &str = "system-ui, sans-serif";
const FONT_SIZE: f64 = 12.0;

/// plotters' SVG back end divides font sizes by this.
const SVG_FONT_FACTOR: f64 = 1.24;

/// The style sheet's colours, as they are at one element.
pub struct Palette(Option<web_sys::CssStyleDeclaration>);

impl Palette {
    pub fn of(element: &Element) -> Self {
        Self(window().get_computed_style(element).ok().flatten())
    }

    /// The colour of a custom property, which is written `#rrggbb`.
    fn colour(&self, name: &str) -> RGBColor {
        let text = self.0.as_ref().and_then(|style| style.get_property_value(name).ok()).unwrap_or_default();
        let [_, red, green, blue] =
            u32::from_str_radix(text.trim_matches([' ', '#']), 16).unwrap_or(0x808080).to_be_bytes();
        RGBColor(red, green, blue)
    }
}

/// Sizes the canvas to `scale` device pixels for each CSS pixel, and draws. Gives nothing on failure.
pub fn paint_canvas(
    canvas: &HtmlCanvasElement,
    figure: &Figure,
    plot: &Plot,
    palette: &Palette,
    scale: f64,
    is_export: bool,
) -> Option<()> {
    canvas.set_width((plot.size.0 * scale).round() as u32);
    canvas.set_height((plot.size.1 * scale).round() as u32);
    canvas.get_context("2d").ok()??.dyn_into::<CanvasRenderingContext2d>().ok()?.set_line_join("round");
    let area = CanvasBackend::with_canvas_object(canvas.clone())?.into_drawing_area();
    Painter { area, palette, scale, font_scale: scale }.chart(figure, plot, is_export)
}

pub fn paint_svg(figure: &Figure, plot: &Plot, palette: &Palette, scale: f64) -> Option<String> {
    let mut svg = String::new();
    let size = ((plot.size.0 * scale) as u32, (plot.size.1 * scale) as u32);
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    Painter { area, palette, scale, font_scale: scale * SVG_FONT_FACTOR }.chart(figure, plot, true)?;
    Some(svg.replacen("<svg ", "<svg stroke-linejoin=\"round\" ", 1))
}

struct Painter<'a, Backend: DrawingBackend> {
    area: DrawingArea<Backend, Shift>,
    palette: &'a Palette,
    scale: f64,
    font_scale: f64,
}

impl<Backend: DrawingBackend> Painter<'_, Backend> {
    fn chart(self, figure: &Figure, plot: &Plot, is_export: bool) -> Option<()> {
        if is_export {
            self.area.fill(&self.palette.colour("--card")).ok()?;
            self.heading(figure, plot)?;
        }
        self.axes(figure, plot)?;
        for &(step, colour) in &figure.marks {
            let x = plot.x(step);
            self.stroke(&[(x, plot.top), (x, plot.bottom)], colour, 1.0, true)?;
        }
        let mut lines: Vec<_> = figure.drawn().collect();
        lines.sort_by_key(|line| line.stroke == Stroke::Bold);
        for line in lines {
            self.line(&plot.path(line), line)?;
        }
        self.area.present().ok()
    }

    fn heading(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        self.text(
            &figure.name,
            (plot.left, 22.0),
            HPos::Left,
            self.font(16.0).style(FontStyle::Bold),
            "--ink",
        )?;
        let (mut x, mut y) = (plot.left, 44.0);
        for line in figure.drawn() {
            let width = 44.0 + line.title.len() as f64 * LETTER_WIDTH;
            if x + width > plot.size.0 {
                (x, y) = (plot.left, y + 15.0);
            }
            self.line(&[(x, y), (x + 18.0, y)], line)?;
            self.text(&line.title, (x + 24.0, y), HPos::Left, self.font(FONT_SIZE), "--muted")?;
            x += width;
        }
        Some(())
    }

    fn axes(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        let label = |text: &str, at, anchor| self.text(text, at, anchor, self.font(FONT_SIZE), "--muted");
        for (value, text) in &plot.value_ticks {
            let y = plot.y(*value);
            self.stroke(&[(plot.left, y), (plot.right, y)], "--rule", 1.0, false)?;
            label(text, (plot.left - 8.0, y), HPos::Right)?;
        }
        for (step, text) in &plot.step_ticks {
            let (x, half_width) = (plot.x(*step), text.chars().count() as f64 * LETTER_WIDTH / 2.0);
            self.stroke(&[(x, plot.bottom), (x, plot.bottom + 4.0)], "--faint", 1.0, false)?;
            label(text, (x.min(plot.size.0 - half_width), plot.bottom + 15.0), HPos::Center)?;
        }
        label(&figure.step_name, ((plot.left + plot.right) / 2.0, plot.bottom + 33.0), HPos::Center)?;
        let upright = self.font(FONT_SIZE).transform(FontTransform::Rotate270);
        self.text(&figure.value_name, (9.0, (plot.top + plot.bottom) / 2.0), HPos::Center, upright, "--muted")
    }

    fn line(&self, points: &[Point], line: &Line) -> Option<()> {
        if let [only] = points {
            let dot = Circle::new(
                self.pixel(*only),
                (2.5 * self.scale) as i32,
                self.palette.colour(line.colour).filled(),
            );
            return self.area.draw(&dot).ok();
        }
        let is_crowded = matches!(points, [first, second, ..] if second.0 - first.0 < 4.0);
        let width = if line.stroke == Stroke::Bold { 2.2 } else { 1.5 } * if is_crowded { 0.7 } else { 1.0 };
        self.stroke(points, line.colour, width, line.stroke == Stroke::Dashed)
    }

    fn stroke(&self, points: &[Point], colour: &str, width: f64, is_dashed: bool) -> Option<()> {
        let style = self.palette.colour(colour).stroke_width((width * self.scale).round().max(1.0) as u32);
        let points: Vec<_> = points.iter().map(|point| self.pixel(*point)).collect();
        let length = |pixels: f64| (pixels * self.scale).ceil() as i32;
        match points[..] {
            [] => Ok(()),
            _ if is_dashed => {
                self.area.draw(&DashedPathElement::new(points, length(4.0), length(3.0), style))
            }
            _ => self.area.draw(&PathElement::new(points, style)),
        }
        .ok()
    }

    fn text(&self, text: &str, at: Point, anchor: HPos, font: FontDesc, colour: &str) -> Option<()> {
        // XML cannot hold control characters, even escaped.
        let text = text.replace(char::is_control, " ");
        let style = font.color(&self.palette.colour(colour)).pos(Pos::new(anchor, VPos::Center));
        self.area.draw_text(&text, &style, self.pixel(at)).ok()
    }

    fn font(&self, size: f64) -> FontDesc<'static> {
        FontDesc::new(FontFamily::Name(FONT), size * self.font_scale, FontStyle::Normal)
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }
}
