//! The report's first page, for the meeting.

use tiercast_spec::plan::{Headline, OverrideState, PlanFindings};
use tiercast_spec::wording::figures::{ABSENT, growth, rounded, with_sign};
use tiercast_spec::wording::headline::{Tile, tiles, tone};
use tiercast_spec::wording::leaderboard::{Pair, rows, verdict_on};
use tiercast_spec::wording::titles::capitalised;
use tiercast_spec::words::counted;
use tiercast_spec::{Cell, Finding, ForecastTable, SeriesView};

use super::{chart, element, sentence, table};
use crate::log::{Entry, figure, signed};
use crate::{Document, markdown};

/// With more than these, it would not be one page.
const MOST_ITEMS: usize = 5;
const MOST_OVERRIDES: usize = 5;
const MOST_LETTERS: usize = 700;
const MOST_LEVELS: usize = 6;

fn first_numbers(headline: &Headline) -> String {
    let tile = |Tile { title, number, detail, tone }| {
        let parts = [
            element("dt", "", &title),
            element("dd", &format!("big {tone}"), &number),
            element("dd", "", &detail),
        ];
        format!("<div>{}</div>", parts.concat())
    };
    let tiles: String = tiles(headline, false).into_iter().map(tile).collect();
    let scenarios = headline.scenarios.iter().map(|it| {
        let difference = with_sign(rounded(it.difference));
        format!("Under “{}” it would be {} ({difference}).", it.name, rounded(it.next))
    });
    let more = scenarios.collect::<Vec<_>>().join(" ");
    format!("<dl>{tiles}</dl>{}\n", if more.is_empty() { more } else { element("p", "", &more) })
}

/// The bottom series with the most ahead, and those that have moved most.
fn items(forecasts: &ForecastTable, plan: &PlanFindings, document: &Document) -> String {
    let (levels, horizon) = (&document.findings.levels, forecasts.dates.len());
    let Some(bottom) = levels.last().filter(|_| levels.len() > 1) else { return String::new() };
    let sums = forecasts.forecasts[0]
        .values
        .chunks(horizon)
        .map(|values| plan.headline.over_time.of(values.iter().copied()));
    let all = forecasts.series.iter().zip(sums.zip(plan.last.iter().copied()));
    let mut all: Vec<_> = all.filter(|(series, _)| series.level == bottom.name).collect();
    // What was not there last year has moved by all that it is.
    let moved = |(next, last): (f64, f64)| if last.is_nan() { next } else { next - last };
    let mut list =
        |title: &str, heading: &str, size: &dyn Fn((f64, f64)) -> f64, text: &dyn Fn(f64) -> String| {
            all.sort_by(|one, other| size(other.1).abs().total_cmp(&size(one.1).abs()));
            let mut lines = String::new();
            for &(series, sums @ (next, last)) in all.iter().take(MOST_ITEMS).filter(|it| size(it.1) != 0.0) {
                let name = series.labels.iter().flatten().cloned().collect::<Vec<_>>().join(" · ");
                let share = growth(next, last).filter(|_| last > 0.0);
                let class = share.as_deref().map_or("muted", tone);
                let share = share.unwrap_or_else(|| ABSENT.to_owned());
                let cells = element("td", "number", &text(size(sums)))
                    + &element("td", &format!("number {class}"), &share);
                lines += &format!("<tr>{}{cells}</tr>\n", element("th", "", &name));
            }
            let headings = element("th", "title", title)
                + &element("th", "number", heading)
                + &element("th", "number", "Change");
            if lines.is_empty() { lines } else { table(&headings, &lines) }
        };
    let mut html = list("Largest items", &plan.headline.next_title, &|sums| sums.0, &figure);
    if plan.headline.last.is_some() {
        let heading = format!("On {}", plan.headline.last_title);
        html += &list("Largest movers", &heading, &moved, &signed);
    }
    format!("<div class=\"pair\">{html}</div>")
}

fn overrides(plan: &PlanFindings, unit: &str) -> String {
    let all = &plan.summary.overrides;
    let mut holding: Vec<_> = all.iter().filter(|status| status.state == OverrideState::Holds).collect();
    holding.sort_by(|one, other| other.amount.abs().total_cmp(&one.amount.abs()));
    let line = |&status: &&_| {
        let Entry { series, when, what, amount, reason, .. } = Entry::from(status);
        let amount = amount.unwrap_or_default();
        let words = [when, what, reason].map(|text| element("td", "", &text)).concat();
        format!(
            "<tr>{}{words}{}</tr>\n",
            element("th", "", &series),
            element("td", "number", &signed(amount))
        )
    };
    let mut html = String::new();
    if !holding.is_empty() {
        let effect = element("th", "number", &format!("Effect{unit}"));
        let headings =
            format!("<th class=\"title\">Overrides</th><th>When</th><th>Change</th><th>Reason</th>{effect}");
        html += &table(&headings, &holding.iter().take(MOST_OVERRIDES).map(line).collect::<String>());
    }
    html
}

impl Document<'_> {
    /// The page, and the positions of the text cells that are on it. Nothing without a forecast.
    pub(super) fn meeting(&self) -> Option<(String, Vec<usize>)> {
        let plan = self.findings.plan.as_ref()?;
        let (position, forecasts, charts) =
            self.findings.cells.iter().enumerate().find_map(|cell| match cell {
                (position, Some(Finding::Forecast { table, charts, .. })) => Some((position, table, charts)),
                _ => None,
            })?;
        let mut html = first_numbers(&plan.headline) + &self.main_chart(charts.first()?);
        let (mut texts, mut letters) = (Vec::new(), 0);
        for (position, cell) in self.notebook.cells.iter().enumerate() {
            let Cell::Text(cell) = cell else { continue };
            letters += cell.text.chars().count();
            if texts.is_empty() || letters <= MOST_LETTERS {
                texts.push(position);
                html += &format!("<div class=\"text\">{}</div>", markdown(&cell.text));
            }
        }
        html += &items(forecasts, plan, self);
        html += &overrides(plan, if plan.headline.price.is_some() { " in units" } else { "" });
        html += &self.also_behind(plan, position);
        html += &self.accuracy(&self.pair_in_use());
        Some((format!("<section class=\"meeting\">{html}</section>\n"), texts))
    }

    /// Counts what has changed the numbers, or should have, and is not on the page.
    fn also_behind(&self, plan: &PlanFindings, cell: usize) -> String {
        let (findings, overrides) = (self.findings, &plan.summary.overrides);
        let holding = overrides.iter().filter(|status| status.state == OverrideState::Holds).count();
        let notes = self.log().into_iter().filter(|section| section.amount_title.is_none());
        let counts = [
            (holding.saturating_sub(MOST_OVERRIDES), "smaller override", "smaller overrides"),
            (overrides.len() - holding, "override not in force", "overrides not in force"),
            (plan.summary.new_items.len(), "item that starts or ends", "items that start or end"),
            (findings.pins.get(cell).map_or(0, Vec::len), "pin", "pins"),
            (findings.adjustments.total, "change to the history", "changes to the history"),
            (
                notes.flat_map(|section| section.entries).filter(|it| it.is_warning).count(),
                "warning",
                "warnings",
            ),
        ];
        let counts: Vec<_> = counts
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(count, one, many)| counted(count, one, many))
            .collect();
        match counts.join(", ") {
            all if all.is_empty() => all,
            all => element("p", "small muted", &format!("Also behind the numbers: {all}.")),
        }
    }

    fn main_chart(&self, total: &SeriesView) -> String {
        let (data, timeline) = (&self.findings.data, self.findings.timeline);
        let first = total.history.len().saturating_sub(2 * timeline.horizon.max(timeline.season).max(6));
        let title = format!("{} by {}, in total", capitalised(&self.measure()), data.frequency.unit());
        let svg = chart::svg(total, first, (760.0, 220.0), true);
        format!(
            "<figure><figcaption>{}{}</figcaption>{svg}</figure>\n",
            element("span", "", &title),
            chart::key(total, first)
        )
    }

    /// The forecast in use against the baseline, in the metric on screen, and then the past plans.
    fn accuracy(&self, used: &Pair) -> String {
        let (titles, mut html) = (self.titles(), String::new());
        let scores = self.findings.cells.iter().flatten().find_map(|finding| match finding {
            Finding::Scores(scores) if scores.baseline.is_some() => Some((scores, self.metric_of(scores)?)),
            _ => None,
        });
        if let Some((scores, metric)) = scores {
            let n_levels = scores.levels.len();
            let shown: Vec<_> =
                (0..n_levels).filter(|&level| level + 1 < MOST_LEVELS || level + 1 == n_levels).collect();
            let headings =
                shown.iter().map(|&level| element("th", "number", &self.level_title(&scores.levels[level])));
            let mut lines = String::new();
            for row in
                rows(scores, metric, used, &titles).iter().filter(|row| row.is_chosen || row.is_baseline)
            {
                let cells = shown
                    .iter()
                    .filter_map(|&level| row.entries.get(level))
                    .map(|it| element("td", "number", &it.text));
                let (class, name) = if row.is_chosen {
                    ("", "This forecast, before overrides")
                } else {
                    ("muted", &*row.name)
                };
                lines += &format!(
                    "<tr class=\"{class}\">{}{}</tr>\n",
                    element("th", "", name),
                    cells.collect::<String>()
                );
            }
            let title = element("th", "title", &format!("Accuracy ({})", metric.title()));
            html += &table(&(title + &headings.collect::<String>()), &lines);
            html += &sentence(&verdict_on(scores, metric, used, &titles), metric);
        }
        if let Some(track) = &self.findings.background.track {
            let moved = track.against_last.iter().map(|comparison| &comparison.sentence);
            let said: Vec<_> =
                [&track.sentence].into_iter().chain(&track.overrides).chain(moved).cloned().collect();
            let is_money = self.findings.plan.as_ref().is_some_and(|plan| plan.headline.price.is_some());
            let unit = if is_money { " Past plans are in units." } else { "" };
            html += &element("p", "", &(said.join(" ") + unit));
        }
        html
    }
}
