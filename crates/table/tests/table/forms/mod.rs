//! Random panels, written in random combinations of the forms that people save, and read back.

mod cells;
mod layout;
pub mod packing;

use std::collections::BTreeMap;

use fastrand::Rng;
use jiff::Span;
use jiff::civil::{Date, date};
use tiercast_spec::{Control, Frequency, Reading};
use tiercast_table::Observations;

use crate::{assert_well_formed, seeds};

use cells::Style;

/// Series on one calendar. No label is in two keys.
struct Panel {
    frequency: Frequency,
    dates: Vec<Date>,
    keys: Vec<&'static str>,
    /// Each series' labels, and its values in hundredths.
    series: Vec<(Vec<&'static str>, Vec<Option<i64>>)>,
}

/// A value in hundredths for each date and sorted list of labels.
type Values = BTreeMap<(String, Vec<String>), i64>;

impl Panel {
    fn random(rng: &mut Rng) -> Self {
        let year = rng.i16(1990..2020);
        let (frequency, start, step, count) = match rng.u8(..7) {
            0 => (Frequency::Day, date(year, rng.i8(1..=12), rng.i8(1..29)), Span::new().days(1), 20..70),
            1 => (
                Frequency::Week,
                date(2018, 1, 1) + Span::new().weeks(rng.i64(0..160)),
                Span::new().weeks(1),
                20..70,
            ),
            2 => (Frequency::Quarter, date(year, 1, 1), Span::new().months(3), 12..30),
            3 => (Frequency::Year, date(year, 1, 1), Span::new().years(1), 12..20),
            _ => (Frequency::Month, date(year, rng.i8(1..=12), 1), Span::new().months(1), 24..45),
        };
        let dates: Vec<_> = (0..rng.i64(count)).map(|idx| start + step * idx).collect();
        let mut stores = ["Elm", "Oak", "Zürich", "Genève", "St Mary's", "Ash, Upper", "A/B", "Pier 9"];
        rng.shuffle(&mut stores);
        let (regions, stores) = (["NA", "Süd"], &stores[..rng.usize(4..=8)]);
        let (keys, labels): (_, Vec<_>) = match rng.u8(..3) {
            0 => (vec!["store"], stores.iter().map(|&store| vec![store]).collect()),
            1 => {
                let tuple = |(idx, &store)| vec![regions[2 * idx / stores.len()], store];
                (vec!["region", "store"], stores.iter().enumerate().map(tuple).collect())
            }
            _ => {
                let tuples = |region| stores[..3].iter().map(move |&store| vec![region, store]);
                (vec!["region", "store"], regions.into_iter().flat_map(tuples).collect())
            }
        };
        let (unit, has_gaps, has_returns) = (rng.choice([1, 100]).unwrap(), rng.bool(), rng.u8(..4) == 0);
        let series = |(idx, labels)| {
            let level = rng.choice([30, 400, 5_000, 800_000]).unwrap() * 100 / unit;
            let value = |_| {
                let sign = if has_returns && rng.u8(..12) == 0 { -1 } else { 1 };
                (idx == 0 || !has_gaps || rng.u8(..15) > 0).then(|| sign * unit * rng.i64(level..3 * level))
            };
            (labels, (0..dates.len()).map(value).collect())
        };
        Self { frequency, keys, series: labels.into_iter().enumerate().map(series).collect(), dates }
    }

    fn values(&self) -> Values {
        let mut values = Values::new();
        for (labels, own) in &self.series {
            for (date, value) in self.dates.iter().zip(own) {
                values.extend(value.map(|value| ((date.to_string(), sorted(labels.iter().copied())), value)));
            }
        }
        values
    }
}

fn sorted<'a>(labels: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut labels: Vec<_> = labels.map(str::to_owned).collect();
    labels.sort();
    labels
}

fn values_of(table: &Observations) -> Values {
    let labels =
        |series: usize| sorted(table.keys.iter().map(|key| &*key.labels[key.codes[series] as usize]));
    let filled = table.values.indexed_iter().filter(|(_, value)| !value.is_nan());
    filled
        .map(|((series, period), value)| {
            ((table.calendar.date(period), labels(series)), (100.0 * value).round() as i64)
        })
        .collect()
}

/// A panel as somebody saved it.
pub struct Saved {
    pub bytes: Vec<u8>,
    /// The choices that the file cannot tell.
    pub reading: Reading,
    rows: Vec<Vec<String>>,
    style: Style,
    values: Values,
}

impl Saved {
    pub fn random(rng: &mut Rng) -> Self {
        let panel = Panel::random(rng);
        let style = Style::random(&panel, rng);
        let table = layout::random(&panel, &style, rng);
        let (bytes, rows) = packing::random(&table, rng);
        Self { bytes, reading: table.reading, rows, style, values: panel.values() }
    }

    /// The same rows as plain text.
    pub fn text(&self) -> String {
        packing::delimited(&self.rows, b';', "\n", false)
    }
}

#[test]
fn a_panel_is_read_back_from_any_combination_of_forms() {
    let (mut n_questions, mut faults) = (0, Vec::new());
    for seed in seeds(400) {
        let saved = Saved::random(&mut Rng::with_seed(seed));
        let mut reading = saved.reading.clone();
        let outcome = loop {
            let outcome = tiercast_table::read(&saved.bytes, &reading, &[]);
            match outcome.as_ref().err().and_then(|problem| problem.control) {
                Some(Control::DateOrder) if reading.date_order.is_none() => {
                    reading.date_order = Some(saved.style.order)
                }
                Some(Control::Decimal) if reading.decimal.is_none() => {
                    reading.decimal = Some(saved.style.decimal)
                }
                _ => break outcome,
            }
            n_questions += 1;
        };
        let fault = match outcome.inspect(assert_well_formed) {
            Ok(table) if values_of(&table) == saved.values => continue,
            Ok(table) => {
                let read = values_of(&table);
                let difference = read.iter().zip(&saved.values).find(|(read, written)| read != written);
                let notes: Vec<_> = table.summary.notes.iter().map(|note| &note.message).collect();
                format!("{difference:?} {notes:?}")
            }
            Err(problem) => problem.message,
        };
        let start: Vec<_> =
            saved.text().lines().take(7).map(|line| line.chars().take(90).collect::<String>()).collect();
        faults.push(format!("seed {seed}: {fault}\n{}", start.join("\n")));
    }
    assert!(faults.is_empty(), "{} files were misread or refused:\n{}", faults.len(), faults.join("\n\n"));
    assert!(20 * n_questions < seeds(400).count(), "{n_questions} questions");
}
