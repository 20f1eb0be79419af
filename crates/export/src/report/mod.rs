//! One HTML file that needs no other, and prints well.

mod behind;
mod chart;
mod meeting;

use tiercast_spec::wording::figures::{decimals_for, fixed};
use tiercast_spec::wording::leaderboard::{Board, Verdict, rows, verdict_on};
use tiercast_spec::wording::titles::capitalised;
use tiercast_spec::{
    Cell, Finding, ForecastTable, Metric, Note, OutlineRow, PairForecast, ScoresSummary, SeriesView,
    StudySummary,
};

use crate::{Document, markdown, method_of};

/// A table of forecasts has the upper levels that fit in so many rows, and never less than two levels.
const MOST_ROWS: usize = 60;
const DEEPEST: usize = 2;
/// The total and its largest parts.
const MOST_CHARTS: usize = 6;
/// More columns of numbers than this would not fit on paper.
const COLUMNS: usize = 8;

const HEAD: &str = r#"<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn element(name: &str, class: &str, text: &str) -> String {
    format!("<{name} class=\"{class}\">{}</{name}>", escaped(text))
}

fn table(headings: &str, rows: &str) -> String {
    format!(
        "<div class=\"scroll\" tabindex=\"0\"><table><thead><tr>{headings}</tr></thead><tbody>\n{rows}</tbody></table></div>\n"
    )
}

/// It names its metric, which need not be the one that the page showed.
fn sentence(Verdict(before, stressed, after): &Verdict, metric: Metric) -> String {
    let (stressed, metric) = (element("strong", "", stressed), metric.title());
    format!("<p>The measure is {metric}. {}{stressed}{}</p>", escaped(before), escaped(after))
}

/// As few parts as can be, of about one length.
fn evenly<T>(columns: &[T], most: usize) -> std::slice::Chunks<'_, T> {
    columns.chunks(columns.len().div_ceil(columns.len().div_ceil(most)))
}

fn notes(notes: &[Note]) -> String {
    let line = |note: &Note| {
        element("p", if note.is_warning { "small warning" } else { "small muted" }, &note.message)
    };
    notes.iter().map(line).collect()
}

impl Document<'_> {
    /// A page for the meeting, all that lies behind its numbers, and then each cell, as HTML.
    pub fn report(&self) -> String {
        let (title, styles) = (escaped(self.title()), include_str!("styles.css"));
        let mut html =
            format!("{HEAD}\n<title>{title}</title>\n<style>\n{styles}</style>\n<main><h1>{title}</h1>\n");
        let (meeting, texts) = self.meeting().unwrap_or_default();
        html += &(element("p", "muted", &self.about()) + &meeting + &self.behind());
        for (position, (cell, finding)) in self.notebook.cells.iter().zip(&self.findings.cells).enumerate() {
            html += &match (cell, finding) {
                _ if texts.contains(&position) => continue,
                (Cell::Text(cell), _) => markdown(&cell.text),
                (_, Some(Finding::Forecast { table, adds_up, charts })) => {
                    self.forecasts(table, adds_up, charts)
                }
                (Cell::Loss(_), Some(Finding::Scores(scores))) => self.scores("Losses", scores),
                (_, Some(Finding::Scores(scores))) => self.scores("Scores", scores),
                (cell, Some(Finding::Study(found))) => study(&capitalised(cell.kind()), found),
                (_, None) => element("p", "warning", "A cell here had no result when this report was made."),
            };
        }
        html + &element("p", "small muted", "Made with Tiercast.") + "</main></html>\n"
    }

    fn forecasts(&self, table: &ForecastTable, adds_up: &[bool], charts: &[SeriesView]) -> String {
        let mut html = String::new();
        for (idx, (pair, &adds_up)) in table.forecasts.iter().zip(adds_up).enumerate() {
            let check = match adds_up {
                true => element("span", "good", "✓ Adds up on every level."),
                false => element("span", "warning", "These forecasts do not add up."),
            };
            html +=
                &format!("<h2>Forecast</h2><p>{} {check}</p>\n", escaped(&method_of(pair, &self.titles())));
            html += &(if idx == 0 { self.charts(charts) } else { String::new() } + &self.upper_levels(pair));
        }
        html
    }

    fn charts(&self, charts: &[SeriesView]) -> String {
        let timeline = self.findings.timeline;
        let first = charts[0].history.len().saturating_sub(3 * timeline.horizon.max(timeline.season).max(4));
        let figure = |series: &SeriesView| {
            let svg = chart::svg(series, first, (400.0, 160.0), false);
            format!("<figure>{}{svg}</figure>\n", element("figcaption", "", &series.name))
        };
        let price = charts[0].plan.price.as_ref().map(|price| format!(" × {price}")).unwrap_or_default();
        let (value, unit) =
            (capitalised(&self.findings.data.value_name), self.findings.data.frequency.unit());
        format!(
            "{}{}<div class=\"charts\">{}</div>",
            element("p", "small muted", &format!("{value}{price} by {unit}.")),
            chart::key(&charts[0], first),
            charts.iter().take(MOST_CHARTS).map(figure).collect::<String>()
        )
    }

    fn upper_levels(&self, pair: &PairForecast) -> String {
        let (outline, periods) = (&self.findings.outline, &self.findings.periods);
        let down_to = |depth: usize| outline.iter().filter(move |row| row.depth <= depth);
        let depth = (1..=DEEPEST).rfind(|&depth| down_to(depth).count() <= MOST_ROWS).unwrap_or(1);
        let shown: Vec<_> = down_to(depth).take(MOST_ROWS).collect();
        let values = |row: &OutlineRow| &pair.values[row.series * periods.len()..][..periods.len()];
        let typical =
            shown.last().map_or(0.0, |row| values(row).iter().fold(0.0, |most, it| it.abs().max(most)));
        let is_whole = shown.iter().flat_map(|row| values(row)).all(|value| value.fract() == 0.0);
        let decimals = if is_whole { 0 } else { decimals_for(typical, 3).min(3) };
        let (mut html, mut start) = (String::new(), 0);
        for labels in evenly(periods, COLUMNS) {
            let headings: String = labels.iter().map(|label| element("th", "number", label)).collect();
            let line = |row: &&OutlineRow| {
                let own = values(row)[start..][..labels.len()].iter();
                let cells: String =
                    own.map(|&value| element("td", "number", &fixed(value, decimals))).collect();
                format!("<tr class=\"depth-{}\">{}{cells}</tr>\n", row.depth, element("th", "", &row.label))
            };
            html +=
                &table(&format!("<th>Series</th>{headings}"), &shown.iter().map(line).collect::<String>());
            start += labels.len();
        }
        if shown.len() * periods.len() < pair.values.len() {
            html += &element("p", "small muted", "The workbook has the other series.");
        }
        html
    }

    fn scores(&self, heading: &str, scores: &ScoresSummary) -> String {
        let refusals = scores.refused.iter().map(|problem| element("p", "warning", &problem.message));
        let mut html = format!("<h2>{heading}</h2>{}", refusals.collect::<String>());
        let Some(metric) = self.metric_of(scores) else {
            return html;
        };
        let titles = self.titles();
        if scores.baseline.is_some() {
            html += &sentence(&verdict_on(scores, metric, &self.pair_in_use(), &titles), metric);
        }
        let levels = scores.levels.iter().map(|name| self.level_title(name)).collect();
        let about = format!("Tested on {}, held out from fitting.", scores.held_out);
        let board = Board::new(rows(scores, metric, &Default::default(), &titles), levels, metric, &about);
        let columns: Vec<_> =
            board.levels.iter().map(String::as_str).chain(["Overall"]).enumerate().collect();
        for columns in evenly(&columns, COLUMNS - 2) {
            let headings: String = columns.iter().map(|(_, title)| element("th", "number", title)).collect();
            let mut lines = String::new();
            for row in &board.rows {
                let entries = columns.iter().filter_map(|&(column, _)| row.entries.get(column));
                let cells = entries
                    .map(|it| element("td", if it.is_best { "number best" } else { "number" }, &it.text));
                let names = element("th", "", &row.name) + &element("td", "muted", &row.detail);
                lines += &format!("<tr>{names}{}</tr>\n", cells.collect::<String>());
            }
            html += &table(&format!("<th>Model</th><th>Reconciler</th>{headings}"), &lines);
        }
        html + &element("p", "small muted", &board.footnote) + &notes(&scores.notes)
    }
}

/// A study's sentence, tables and notes. Its charts are in the page.
fn study(heading: &str, study: &StudySummary) -> String {
    let mut html = element("h2", "", heading) + &element("p", "", &study.verdict);
    html.extend(study.refused.iter().map(|problem| element("p", "warning", &problem.message)));
    for grid in &study.tables {
        html += &(element("h3", "", &grid.title) + &element("p", "small muted", &grid.about));
        for columns in evenly(&(1..grid.headings.len()).collect::<Vec<_>>(), COLUMNS - 1) {
            let cells = |tag: &str, text: &dyn Fn(usize) -> String| {
                let cell = |&column: &usize| {
                    element(tag, if grid.is_numeric(column) { "number" } else { "" }, &text(column))
                };
                [0].iter().chain(columns).map(cell).collect::<String>()
            };
            let lines = grid
                .rows
                .iter()
                .map(|row| format!("<tr>{}</tr>\n", cells("td", &|column| row[column].text())));
            html += &table(&cells("th", &|column| grid.headings[column].clone()), &lines.collect::<String>());
        }
    }
    html + &notes(&study.notes)
}
