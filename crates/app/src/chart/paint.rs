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

use crate::logic::lines::{Axis, Figure, Line, Stroke};
use crate::logic::matrix::Picture;
use crate::logic::plot::{LABEL_HEIGHT, Plot, Point};
use crate::logic::ticks::LETTER_WIDTH;
use crate::logic::wrapping::{letters_in, wrapped};

/// Where an export's title and legend start.
const HEADING_LEFT: f64 = 16.0;

const FONT: &str = "system-ui, sans-serif";
const FONT_SIZE: f64 = 12.0;
const TITLE_SIZE: f64 = 16.0;
const TITLE_HEIGHT: f64 = 22.0;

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

/// The lines of an export's title.
fn title_lines(figure: &Figure, width: f64) -> Vec<&str> {
    // Bold letters are wider too.
    wrapped(&figure.name, (width - 2.0 * HEADING_LEFT) / (LETTER_WIDTH * 1.15 * TITLE_SIZE / FONT_SIZE))
}

/// Where each of an export's keys goes, with the lines of its name, and the height at which the last ends.
fn keys(figure: &Figure, width: f64) -> (Vec<(Point, Vec<&str>)>, f64) {
    let mut next = (HEADING_LEFT, TITLE_HEIGHT * (1 + title_lines(figure, width).len()) as f64);
    let mut keys = Vec::new();
    for line in figure.keyed() {
        let length = 44.0 + letters_in(&line.title) * LETTER_WIDTH;
        let must_break = next.0 > HEADING_LEFT && next.0 + length > width;
        let at = if must_break { (HEADING_LEFT, next.1 + LABEL_HEIGHT) } else { next };
        let lines = wrapped(&line.title, (width - HEADING_LEFT - 44.0) / LETTER_WIDTH);
        next = (at.0 + length, at.1 + (lines.len() - 1) as f64 * LABEL_HEIGHT);
        keys.push((at, lines));
    }
    let end = if keys.is_empty() { next.1 - TITLE_HEIGHT } else { next.1 };
    (keys, end)
}

/// The room that an export's title and legend take.
pub fn heading_height(figure: &Figure, width: f64) -> f64 {
    keys(figure, width).1 + 24.0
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
        if figure.axis == Axis::Spokes {
            self.radar(figure, plot)?;
        } else {
            self.axes(figure, plot)?;
            figure
                .picture
                .as_ref()
                .map_or_else(|| self.lines(figure, plot), |picture| self.picture(picture, plot))?;
        }
        self.area.present().ok()
    }

    fn lines(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        for line in figure.drawn() {
            match line.stroke {
                // Bands darken one another where they overlap.
                Stroke::Band(_) => self.fill(&plot.outline(line), line.colour, Stroke::Band(1))?,
                Stroke::Layer => self.fill(&plot.outline(line), line.colour, line.stroke)?,
                Stroke::Stacked => self.stack(line, plot)?,
                _ => {}
            }
        }
        self.bars(figure, plot)?;
        for &(step, colour) in &figure.marks {
            let x = plot.x(step);
            self.stroke(&[(x, plot.top), (x, plot.bottom)], colour, 1.0, true)?;
        }
        for is_bold in [false, true] {
            let is_next =
                |line: &&Line| line.stroke.fill().is_none() && (line.stroke == Stroke::Bold) == is_bold;
            for line in figure.drawn().filter(is_next) {
                plot.paths(line).iter().try_for_each(|path| self.line(path, line))?;
            }
        }
        self.remarks(figure, plot)?;
        let Some(line) = figure.pinnable() else { return Some(()) };
        for step in figure.pins.iter().flatten().flat_map(|&(first, last)| first..=last) {
            if let Some(value) = line.value(step) {
                self.dot((plot.x(step), plot.y(value)), 4.5, line.colour)?;
                self.dot((plot.x(step), plot.y(value)), 2.0, "--card")?;
            }
        }
        Some(())
    }

    fn stack(&self, line: &Line, plot: &Plot) -> Option<()> {
        let half = (0.35 * plot.step_width()).min(20.0);
        for step in plot.first..=plot.last {
            let Some((from, to)) = line.edges(step).filter(|(from, to)| from != to) else { continue };
            let (x, top, bottom) = (plot.x(step), plot.y(from.max(to)), plot.y(from.min(to)));
            self.block((x - half, top), (x + half, bottom), line.colour, line.stroke)?;
        }
        Some(())
    }

    fn remarks(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        for remark in figure.remarks.iter().filter(|remark| remark.steps.1 >= plot.first) {
            if remark.rings.is_empty() {
                let (left, right) = (plot.x(remark.steps.0) - 1.5, plot.x(remark.steps.1) + 1.5);
                self.block((left, plot.bottom - 5.0), (right, plot.bottom), remark.colour, Stroke::Bars)?;
            }
            for &(step, value) in remark.rings.iter().filter(|ring| ring.0 >= plot.first) {
                self.dot((plot.x(step), plot.y(value)), 4.5, remark.colour)?;
                self.dot((plot.x(step), plot.y(value)), 3.0, "--card")?;
            }
        }
        plot.remark_labels(figure).into_iter().try_for_each(|(remark, text, at)| {
            self.text(&text, at, HPos::Center, self.font(FONT_SIZE), remark.colour)
        })
    }

    fn radar(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        let label = |text: &str, at, anchor| self.text(text, at, anchor, self.font(FONT_SIZE), "--muted");
        let ring = |value: &dyn Fn(usize) -> Option<f64>| {
            (0..=plot.last)
                .chain([0])
                .filter_map(|step| Some(plot.on_spoke(step, value(step)?)))
                .collect::<Vec<_>>()
        };
        let (centre, outermost) = (plot.on_spoke(0, 0.0), plot.value_ticks.last()?.0);
        for (step, name) in figure.labels.iter().enumerate() {
            self.stroke(&[centre, plot.spots[step]], "--rule", 1.0, false)?;
            label(name, plot.on_spoke(step, 1.12 * outermost), HPos::Center)?;
        }
        for (value, text) in &plot.value_ticks[1..] {
            self.stroke(&ring(&|_| Some(*value)), "--rule", 1.0, false)?;
            label(text, (centre.0 + 5.0, plot.on_spoke(0, *value).1 + 9.0), HPos::Left)?;
        }
        figure.drawn().try_for_each(|line| self.line(&ring(&|step| line.value(step)), line))?;
        let axes = format!("{} around, {} outward", figure.step_name, figure.value_name.to_lowercase());
        label(&axes, (centre.0, plot.size.1 - 9.0), HPos::Center)
    }

    /// The bars of one step stand side by side.
    fn bars(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        let lines: Vec<_> = figure.drawn().filter(|line| line.stroke == Stroke::Bars).collect();
        let width = (0.7 * plot.step_width() / lines.len() as f64).min(28.0);
        for (idx, line) in lines.iter().enumerate() {
            for step in plot.first..=plot.last {
                let Some((zero, value)) = line.edges(step) else { continue };
                let left = plot.x(step) + (idx as f64 - lines.len() as f64 / 2.0) * width;
                let (top, bottom) = (plot.y(value.max(zero)), plot.y(value.min(zero)));
                self.block((left, top), (left + width, bottom), line.colour, line.stroke)?;
            }
        }
        Some(())
    }

    fn picture(&self, picture: &Picture, plot: &Plot) -> Option<()> {
        let half = plot.step_width() / 2.0;
        for (_, (top, bottom)) in &picture.levels {
            for y in [plot.y(*top), plot.y(*bottom)] {
                self.stroke(&[(plot.left, y), (plot.right, y)], "--edge", 1.0, false)?;
            }
        }
        picture.blocks.iter().try_for_each(|&((first, last), (top, bottom))| {
            let corners = ((plot.x(first) - half, plot.y(top)), (plot.x(last) + half, plot.y(bottom)));
            self.block(corners.0, corners.1, "--accent", Stroke::Bars)
        })
    }

    fn heading(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        for (row, text) in (1..).zip(title_lines(figure, plot.size.0)) {
            let bold = self.font(TITLE_SIZE).style(FontStyle::Bold);
            self.text(text, (HEADING_LEFT, f64::from(row) * TITLE_HEIGHT), HPos::Left, bold, "--ink")?;
        }
        for (line, ((x, y), name)) in figure.keyed().zip(keys(figure, plot.size.0).0) {
            match line.stroke.fill() {
                Some(_) => self.block((x, y - 5.0), (x + 18.0, y + 5.0), line.colour, line.stroke)?,
                None => self.line(&[(x, y), (x + 18.0, y)], line)?,
            }
            for (row, text) in (0..).zip(name) {
                let at = (x + 24.0, y + f64::from(row) * LABEL_HEIGHT);
                self.text(text, at, HPos::Left, self.font(FONT_SIZE), "--muted")?;
            }
        }
        Some(())
    }

    fn axes(&self, figure: &Figure, plot: &Plot) -> Option<()> {
        let label = |text: &str, at, anchor| self.text(text, at, anchor, self.font(FONT_SIZE), "--muted");
        for (value, text) in &plot.value_ticks {
            let y = plot.y(*value);
            if figure.picture.is_none() {
                self.stroke(&[(plot.left, y), (plot.right, y)], "--rule", 1.0, false)?;
            }
            label(text, (plot.left - 8.0, y), HPos::Right)?;
        }
        let steps = plot.step_ticks.iter().map(|(step, text)| (plot.x(*step), text));
        for (idx, (x, text)) in steps.chain(plot.place_ticks.iter().map(|(x, text)| (*x, text))).enumerate() {
            // Digits are wider than the mean letter.
            let half_width = text.chars().count() as f64 * (LETTER_WIDTH + 1.0) / 2.0;
            let y = plot.bottom + if plot.is_staggered && idx % 2 == 1 { LABEL_HEIGHT } else { 0.0 };
            self.stroke(&[(x, plot.bottom), (x, y + 4.0)], "--faint", 1.0, false)?;
            label(text, (x.min(plot.size.0 - half_width).max(half_width), y + 15.0), HPos::Center)?;
        }
        label(&figure.step_name, ((plot.left + plot.right) / 2.0, plot.size.1 - 9.0), HPos::Center)?;
        let upright = self.font(FONT_SIZE).transform(FontTransform::Rotate270);
        self.text(&figure.value_name, (9.0, (plot.top + plot.bottom) / 2.0), HPos::Center, upright, "--muted")
    }

    fn line(&self, points: &[Point], line: &Line) -> Option<()> {
        if points.len() == 1 || line.stroke == Stroke::Dots {
            return points.iter().try_for_each(|&point| {
                self.dot(point, if points.len() < 100 { 3.0 } else { 2.5 }, line.colour)
            });
        }
        let is_crowded = matches!(points, [first, second, ..] if second.0 - first.0 < 4.0);
        let width = match line.stroke {
            Stroke::Bold => 2.2,
            Stroke::Thin => 1.0,
            _ => 1.5,
        } * if is_crowded { 0.7 } else { 1.0 };
        self.stroke(points, line.colour, width, line.stroke == Stroke::Dashed)
    }

    fn dot(&self, at: Point, radius: f64, colour: &str) -> Option<()> {
        let radius = (radius * self.scale).round() as i32;
        self.area.draw(&Circle::new(self.pixel(at), radius, self.palette.colour(colour).filled())).ok()
    }

    /// A rectangle that is at least a pixel each way.
    fn block(&self, (left, top): Point, (right, bottom): Point, colour: &str, stroke: Stroke) -> Option<()> {
        let (right, bottom) = (right.max(left + 1.0), bottom.max(top + 1.0));
        self.fill(&[(left, top), (right, top), (right, bottom), (left, bottom)], colour, stroke)
    }

    fn fill(&self, outline: &[Point], colour: &str, stroke: Stroke) -> Option<()> {
        let style = self.palette.colour(colour).mix(stroke.fill()?).filled();
        let points: Vec<_> = outline.iter().map(|point| self.pixel(*point)).collect();
        if points.is_empty() { Some(()) } else { self.area.draw(&Polygon::new(points, style)).ok() }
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
