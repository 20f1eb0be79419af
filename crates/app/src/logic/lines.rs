//! What a chart shows, whatever its subject, and the curves of training.

use tiercast_spec::Curves;
use tiercast_spec::trees::Loss;
use tiercast_spec::words::counted;

use super::figures::{decimals_for, fixed};
use super::matrix::Picture;
use super::titles::loss_title;

/// The style sheet's colours for lines that have no colour of their own.
const COLOURS: [&str; 7] = ["--accent", "--base", "--teal", "--pink", "--sky", "--gold", "--violet"];

/// The first and the last step of a stretch.
pub type Steps = (usize, usize);

/// Lines over a row of steps, such as periods, levels or trees.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figure {
    pub name: String,
    /// How the names of its exports end.
    pub file: &'static str,
    /// The titles of the axes.
    pub value_name: String,
    pub step_name: String,
    /// The name of each step.
    pub labels: Vec<String>,
    pub axis: Axis,
    /// The first step shown.
    pub first: usize,
    /// The step at which the table and the keyboard start.
    pub focus: usize,
    pub lines: Vec<Line>,
    /// Upright rules, each with its step and its colour.
    pub marks: Vec<(usize, &'static str)>,
    /// The stretches whose sums the table gives too.
    pub sums: Vec<Steps>,
    /// Where the bold line can be changed: the stretches that are pinned.
    pub pins: Option<Vec<Steps>>,
    /// Whether the steps of the first line can be corrected.
    pub takes_corrections: bool,
    /// The most telling first, since labels that find no room are left to the read-out.
    pub remarks: Vec<Remark>,
    /// Drawn in place of the lines, which then only give its values.
    pub picture: Option<Picture>,
    /// Whether each line stands on a floor of its own, which the upright axis names.
    pub has_ridges: bool,
    /// Why there is nothing to draw.
    pub absence: Option<&'static str>,
}

/// Something that happened at some steps, such as an event, a correction or an override.
#[derive(Debug, Clone, PartialEq)]
pub struct Remark {
    pub steps: Steps,
    /// The steps and values that get a ring. Without any, the steps are marked on the level axis.
    pub rings: Vec<(usize, f64)>,
    /// A few words beside it, or none.
    pub label: String,
    /// What the read-out says.
    pub detail: String,
    pub colour: &'static str,
}

/// How the steps are marked.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Axis {
    /// By their labels.
    #[default]
    Names,
    /// By as many of their labels as have plenty of room.
    Spaced,
    /// By the calendar, from the date of each.
    Dates(Vec<String>),
    /// By round numbers: together they stand for this many things, counted from one.
    Counts(usize),
    /// Each step is a point, at this place along an axis of numbers.
    Places(Vec<f64>),
    /// Each step is a spoke, and each line a ring.
    Spokes,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Stroke {
    #[default]
    Plain,
    Bold,
    Dashed,
    Bars,
    Dots,
    /// Shaded from its floor to its values. The number counts the bands that hold it, with itself.
    Band(usize),
    /// Filled from its floor upward by its values.
    Layer,
    /// The same as a bar at each step.
    Stacked,
    /// A faint line to compare with.
    Thin,
}

impl Stroke {
    /// How solid it looks, where it is a filled shape.
    pub fn fill(self) -> Option<f64> {
        match self {
            Self::Plain | Self::Bold | Self::Dashed | Self::Dots | Self::Thin => None,
            Self::Bars | Self::Layer | Self::Stacked => Some(0.85),
            Self::Band(depth) => Some(1.0 - 0.86_f64.powi(depth as i32)),
        }
    }
}

/// One of a chart's lines.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Line {
    pub title: String,
    /// The name of its colour in the style sheet.
    pub colour: &'static str,
    pub stroke: Stroke,
    /// The step and the value of another line that it is drawn from.
    pub origin: Option<(usize, f64)>,
    /// The steps that are not joined to the one before.
    pub breaks: Vec<usize>,
    /// Whether it only goes with another line, and so has no key.
    pub is_companion: bool,
    /// The step of the first value.
    pub(super) start: usize,
    pub(super) values: Vec<f64>,
    /// The lower edge of a band or a layer.
    pub(super) floor: Vec<f64>,
    /// The size of a usual value, which keeps one near zero from showing endless decimals.
    pub(super) typical: f64,
    pub(super) keeps_whole_numbers: bool,
}

impl Line {
    pub(super) fn new(title: &str, colour: &'static str, stroke: Stroke, values: Vec<f64>) -> Self {
        Self { title: title.to_owned(), colour, stroke, values, ..Self::default() }
    }

    pub fn value(&self, step: usize) -> Option<f64> {
        self.values.get(step.checked_sub(self.start)?).copied().filter(|value| value.is_finite())
    }

    /// The lower and the upper edge of what is drawn at a step.
    pub fn edges(&self, step: usize) -> Option<(f64, f64)> {
        let value = self.value(step)?;
        let floor = || self.floor.get(step - self.start).copied().filter(|floor| floor.is_finite());
        match self.stroke {
            Stroke::Plain | Stroke::Bold | Stroke::Dashed | Stroke::Dots | Stroke::Thin => {
                Some((value, value))
            }
            Stroke::Bars => Some((0.0, value)),
            Stroke::Band(_) => Some((floor()?, value)),
            Stroke::Layer | Stroke::Stacked => floor().map(|floor| (floor, floor + value)),
        }
    }

    /// The sum of its values over some steps, in words. Bounds do not add up, so a band has none.
    pub fn text(&self, (first, last): Steps) -> Option<String> {
        let number = |value: f64| {
            let is_count = self.keeps_whole_numbers && value.fract() == 0.0;
            fixed(value, if is_count { 0 } else { decimals_for(value.abs().max(self.typical), 4) })
        };
        if matches!(self.stroke, Stroke::Band(_)) {
            let (low, high) = self.edges(first).filter(|_| first == last)?;
            return Some(stretch(&number(low), &number(high)));
        }
        (first..=last).map(|step| self.value(step)).sum::<Option<f64>>().map(number)
    }
}

/// `2018 Q1 to 2018 Q4`, or one name where both are the same.
pub fn stretch(first: &str, last: &str) -> String {
    if first == last { first.to_owned() } else { format!("{first} to {last}") }
}

/// The look of one among many lines. When the colours run out, they return dashed.
pub(super) fn look(position: usize) -> (&'static str, Stroke) {
    (COLOURS[position % COLOURS.len()], if position < COLOURS.len() { Stroke::Plain } else { Stroke::Dashed })
}

impl Figure {
    /// Each loss's curves in its own colour, with a rule at its chosen number of trees.
    pub fn of_curves(curves: &[(Loss, Curves)]) -> Option<Self> {
        let line = |loss: Loss, part: &str, stroke, values: &[f32]| Line {
            title: format!("{}, {part}", loss_title(loss)),
            colour: loss_colour(loss),
            stroke,
            values: values.iter().copied().map(f64::from).collect(),
            typical: 1.0,
            ..Line::default()
        };
        let both = |(loss, curves): &(Loss, Curves)| {
            [
                line(*loss, "validation", Stroke::Bold, &curves.validation),
                line(*loss, "training", Stroke::Dashed, &curves.training),
            ]
        };
        let lines: Vec<_> = curves.iter().flat_map(both).filter(|line| !line.values.is_empty()).collect();
        let n_trees = lines.iter().map(|line| line.values.len()).max()?;
        let mark = |(loss, curves): &(Loss, Curves)| {
            Some((curves.rounds?.clamp(1, n_trees) - 1, loss_colour(*loss)))
        };
        Some(Self {
            name: "Training curves".into(),
            file: "curves",
            value_name: "Loss, as a share of the first".into(),
            step_name: "Trees".into(),
            labels: (1..=n_trees).map(|count| counted(count, "tree", "trees")).collect(),
            axis: Axis::Counts(n_trees),
            lines,
            marks: curves.iter().filter_map(mark).collect(),
            ..Self::default()
        })
    }

    /// The lines that have values so far.
    pub fn drawn(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| !line.values.is_empty())
    }

    /// The lines that a legend names.
    pub fn keyed(&self) -> impl Iterator<Item = &Line> {
        self.drawn().filter(|line| self.picture.is_none() && !self.has_ridges && !line.is_companion)
    }

    /// The line that takes pins.
    pub fn pinnable(&self) -> Option<&Line> {
        self.drawn().find(|line| line.stroke == Stroke::Bold).filter(|_| self.pins.is_some())
    }

    pub fn can_pin(&self, step: usize) -> bool {
        self.pinnable().is_some_and(|line| line.value(step).is_some())
    }

    pub fn can_correct(&self, step: usize) -> bool {
        self.takes_corrections && self.lines.first().is_some_and(|line| step < line.values.len())
    }

    pub fn remarks_at(&self, step: usize) -> impl Iterator<Item = &Remark> {
        self.remarks.iter().filter(move |remark| (remark.steps.0..=remark.steps.1).contains(&step))
    }

    pub fn label(&self, (first, last): Steps) -> String {
        let label = |step: usize| self.labels.get(step).map_or("", String::as_str);
        stretch(label(first), label(last))
    }

    /// The rows of its table: each step, with every sum after the last step that it holds.
    pub fn rows(&self) -> Vec<Steps> {
        let with_sums = |step| {
            std::iter::once((step, step)).chain(self.sums.iter().copied().filter(move |sum| sum.1 == step))
        };
        (self.first..self.labels.len()).flat_map(with_sums).collect()
    }
}

/// The name of a loss's colour in the style sheet.
pub fn loss_colour(loss: Loss) -> &'static str {
    match loss {
        Loss::Squared => "--base",
        Loss::Hierarchical => "--accent",
        Loss::Tweedie => "--ink",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_of_any_length_share_an_axis_and_mark_their_number_of_trees() {
        let done =
            Curves { training: vec![1.0, 0.5, 0.25], validation: vec![1.0, 0.7, 0.8], rounds: Some(2) };
        let begun = Curves { training: vec![1.0], ..Curves::default() };
        let figure = Figure::of_curves(&[(Loss::Squared, done), (Loss::Hierarchical, begun)]).unwrap();
        let second: Vec<_> = figure.lines.iter().map(|line| line.text((1, 1))).collect();
        assert_eq!(second, [Some("0.700".into()), Some("0.500".into()), None]);
        assert_eq!(figure.marks, [(1, loss_colour(Loss::Squared))]);
        assert_eq!(figure.labels, ["1 tree", "2 trees", "3 trees"]);
        assert_eq!(Figure::of_curves(&[(Loss::Squared, Curves::default())]), None);
    }
}
