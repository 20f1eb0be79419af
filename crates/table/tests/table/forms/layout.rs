//! Ways to lay a panel out in rows and columns.

use fastrand::Rng;
use jiff::Span;
use tiercast_spec::{Frequency, Reading};

use super::{Panel, Style};

type Row = Vec<String>;
type Series = (Vec<&'static str>, Vec<Option<i64>>);

#[derive(Default)]
pub struct Table {
    pub header: Vec<Row>,
    pub rows: Vec<Row>,
    pub reading: Reading,
}

pub fn random(panel: &Panel, style: &Style, rng: &mut Rng) -> Table {
    let is_monthly = panel.frequency == Frequency::Month;
    let mut periods: Vec<_> = (0..panel.dates.len()).collect();
    if rng.u8(..4) == 0 {
        periods.reverse();
    }
    let writer = Writer { panel, style, periods, series: with_totals(panel, rng) };
    match rng.u8(..10) {
        0 | 1 => writer.column_for_each_period(rng),
        2 | 3 => writer.column_for_each_series(),
        4 if is_monthly => writer.year_and_month_columns(rng),
        5 if is_monthly => writer.months_and_years_crossed(rng.bool()),
        6 if is_monthly => Writer { series: panel.series.clone(), ..writer }.log(rng),
        _ => writer.long(rng),
    }
}

/// The series, and perhaps subtotals and a total, which may have an ordinary name.
fn with_totals(panel: &Panel, rng: &mut Rng) -> Vec<Series> {
    let sum = |parts: &[Series]| {
        let at = |period: usize| Some(parts.iter().filter_map(|(_, values)| values[period]).sum());
        (0..panel.dates.len()).map(at).collect()
    };
    let mut all = Vec::new();
    let has_subtotals = panel.keys.len() == 2 && rng.u8(..3) == 0;
    for region in panel.series.chunk_by(|one, other| one.0[0] == other.0[0]) {
        all.extend_from_slice(region);
        all.extend(has_subtotals.then(|| (vec![region[0].0[0], "Total"], sum(region))));
    }
    if rng.u8(..3) == 0 {
        let name = rng.choice(["Total", "All", "Insgesamt", "Nation"]).unwrap();
        all.insert(rng.choice([0, all.len()]).unwrap(), (vec![name; panel.keys.len()], sum(&panel.series)));
    }
    all
}

fn row<T: ToString>(first: &[&str], rest: impl IntoIterator<Item = T>) -> Row {
    first.iter().map(ToString::to_string).chain(rest.into_iter().map(|cell| cell.to_string())).collect()
}

/// Leaves out the first label of each row where it is that of the row above.
fn blank_repeats(rows: &mut [Row]) {
    for idx in (1..rows.len()).rev() {
        if rows[idx][0] == rows[idx - 1][0] {
            rows[idx][0].clear();
        }
    }
}

struct Writer<'a> {
    panel: &'a Panel,
    style: &'a Style,
    periods: Vec<usize>,
    series: Vec<Series>,
}

impl Writer<'_> {
    fn date(&self, period: usize) -> String {
        self.style.date(self.panel.dates[period])
    }

    fn cells(&self) -> impl Iterator<Item = (&[&'static str], usize, Option<i64>)> {
        self.series.iter().flat_map(|(labels, values)| {
            self.periods.iter().map(|&period| (&labels[..], period, values[period]))
        })
    }

    fn long(&self, rng: &mut Rng) -> Table {
        let lists_gaps = rng.bool();
        let cells = self.cells().filter(|(.., value)| lists_gaps || value.is_some());
        let rows =
            cells.map(|(labels, period, value)| row(labels, [self.date(period), self.style.number(value)]));
        let mut table = Table {
            header: vec![row(&self.panel.keys, ["date", "sales"])],
            rows: rows.collect(),
            ..Table::default()
        };
        match rng.u8(..5) {
            0 => rng.shuffle(&mut table.rows),
            1 if self.panel.keys.len() == 2 => blank_repeats(&mut table.rows),
            // Without their name, dates of digits alone could be anything.
            2 if self.date(0).parse::<u32>().is_err() => table.header.clear(),
            _ => {}
        }
        table
    }

    fn column_for_each_period(&self, rng: &mut Rng) -> Table {
        let has_sums = rng.u8(..3) == 0;
        let dates =
            self.periods.iter().map(|&period| self.date(period)).chain(has_sums.then(|| "Total".into()));
        let of_series = |(labels, values): &Series| {
            let sum = has_sums.then(|| Some(values.iter().flatten().sum()));
            row(
                labels,
                self.periods
                    .iter()
                    .map(|&period| values[period])
                    .chain(sum)
                    .map(|value| self.style.number(value)),
            )
        };
        let mut table = Table {
            header: vec![row(&self.panel.keys, dates)],
            rows: self.series.iter().map(of_series).collect(),
            ..Table::default()
        };
        match rng.u8(..3) {
            0 if self.panel.keys.len() == 2 => blank_repeats(&mut table.rows),
            1 if self.panel.keys.len() == 2 => {
                for row in table.header.iter_mut().chain(&mut table.rows) {
                    let second = row.remove(1);
                    row[0] += &format!("|{second}");
                }
            }
            _ => {}
        }
        table
    }

    fn column_for_each_series(&self) -> Table {
        let n_keys = self.panel.keys.len();
        let tier = |key: usize| {
            let label = |idx: usize| self.series[idx].0[key];
            let is_spanned = |idx: usize| key + 1 < n_keys && idx > 0 && label(idx) == label(idx - 1);
            row(
                &[if key + 1 < n_keys { "" } else { "date" }],
                (0..self.series.len()).map(|idx| if is_spanned(idx) { "" } else { label(idx) }),
            )
        };
        let of_period = |&period: &usize| {
            row(
                &[&self.date(period)],
                self.series.iter().map(|(_, values)| self.style.number(values[period])),
            )
        };
        Table {
            header: (0..n_keys).map(tier).collect(),
            rows: self.periods.iter().map(of_period).collect(),
            ..Table::default()
        }
    }

    fn year_and_month_columns(&self, rng: &mut Rng) -> Table {
        let by_name = rng.bool();
        let rows = self.cells().map(|(labels, period, value)| {
            let date = self.panel.dates[period];
            let month =
                if by_name { self.style.month(date.month()).to_owned() } else { date.month().to_string() };
            row(labels, [date.year().to_string(), month, self.style.number(value)])
        });
        Table {
            header: vec![row(&self.panel.keys, ["year", "month", "sales"])],
            rows: rows.collect(),
            ..Table::default()
        }
    }

    fn months_and_years_crossed(&self, years_across: bool) -> Table {
        let dates = &self.panel.dates;
        let years: Vec<_> =
            (dates[0].year()..=dates[dates.len() - 1].year()).map(|year| year.to_string()).collect();
        let months: Vec<_> = (1..=12).map(|month| self.style.month(month).to_owned()).collect();
        let (name, down, across) =
            if years_across { ("month", &months, &years) } else { ("year", &years, &months) };
        let mut table = Table {
            header: vec![row(&[&self.panel.keys[..], &[name]].concat(), across)],
            ..Table::default()
        };
        for (labels, values) in &self.series {
            for (side, label) in down.iter().enumerate() {
                let cell = |top: usize| {
                    let (year, month) = if years_across { (top, side) } else { (side, top) };
                    let period = (12 * year + month + 1).checked_sub(dates[0].month() as usize);
                    period
                        .and_then(|period| values.get(period))
                        .map(|&value| self.style.number(value))
                        .unwrap_or_default()
                };
                table.rows.push(row(&[&labels[..], &[label]].concat(), (0..across.len()).map(cell)));
            }
        }
        table
    }

    /// Each value as two sales on days of its month.
    fn log(&self, rng: &mut Rng) -> Table {
        let mut table = Table { header: vec![row(&self.panel.keys, ["date", "sales"])], ..Table::default() };
        for (labels, period, value) in self.cells() {
            for part in value.into_iter().flat_map(|value| [700, value - 700]) {
                let day = self.panel.dates[period] + Span::new().days(rng.i64(0..28));
                let moment = format!("{day} {:02}:{:02}", rng.u8(8..20), rng.u8(..60));
                table.rows.push(row(labels, [moment, self.style.number(Some(part))]));
            }
        }
        table.reading.period = Some(Frequency::Month);
        table
    }
}
