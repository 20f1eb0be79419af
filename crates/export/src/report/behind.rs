//! The log, as the report has it.

use tiercast_spec::words::grouped;

use super::{element, table};
use crate::Document;
use crate::log::{Entry, Section, signed};

/// Of a long list, the rest is folded away, so that the report can still be printed.
const MOST_OPEN: usize = 40;
const FIRST_OF_MANY: usize = 15;

fn listed(entries: &[Entry], amount_title: Option<&str>) -> String {
    let class = |entry: &Entry| if entry.is_warning { "warning" } else { "" };
    let Some(amount_title) = amount_title else {
        return format!(
            "<ul>{}</ul>\n",
            entries.iter().map(|it| element("li", class(it), &it.what)).collect::<String>()
        );
    };
    let texts = |entry: &Entry| {
        let amount = entry.amount.map(signed).unwrap_or_default();
        [
            entry.series.clone(),
            entry.when.clone(),
            entry.what.clone(),
            entry.reason.clone(),
            entry.remark.clone(),
            amount,
        ]
    };
    let rows: Vec<_> = entries.iter().map(texts).collect();
    let is_used: Vec<_> = (0..6).map(|column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let line = |tag: &str, texts: [&str; 6]| {
        let cell = |column: usize| element(tag, if column == 5 { "number" } else { "" }, texts[column]);
        (0..6).filter(|&column| is_used[column]).map(cell).collect::<String>()
    };
    let lines = entries.iter().zip(&rows).map(|(entry, row)| {
        format!("<tr class=\"{}\">{}</tr>\n", class(entry), line("td", row.each_ref().map(String::as_str)))
    });
    table(
        &line("th", ["Series", "When", "What", "Reason", "Remark", amount_title]),
        &lines.collect::<String>(),
    )
}

impl Document<'_> {
    pub(super) fn behind(&self) -> String {
        let section = |Section { title, amount_title, entries }: &Section| {
            let (open, rest) =
                entries.split_at(if entries.len() > MOST_OPEN { FIRST_OF_MANY } else { entries.len() });
            let mut html = element("h3", "", title) + &listed(open, *amount_title);
            if !rest.is_empty() {
                let summary = format!("{} more, which the workbook lists too", grouped(rest.len()));
                html += &format!(
                    "<details>{}{}</details>\n",
                    element("summary", "", &summary),
                    listed(rest, *amount_title)
                );
            }
            html
        };
        match self.log().iter().map(section).collect::<String>() {
            log if log.is_empty() => log,
            log => format!("<section class=\"log\"><h2>Behind the numbers</h2>\n{log}</section>\n"),
        }
    }
}
