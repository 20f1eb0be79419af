//! What holds for any table, tried on seeded random ones.

use std::collections::BTreeMap;

use fastrand::Rng;
use jiff::Span;
use jiff::civil::date;
use tiercast_spec::Reading;
use tiercast_table::Observations;

use crate::*;

/// A value for each tuple of labels and ISO date.
type Cells = BTreeMap<(Vec<String>, String), f64>;

struct Random {
    keys: Vec<String>,
    dates: Vec<String>,
    series: Vec<Vec<String>>,
    cells: Cells,
}

fn random_panel(rng: &mut Rng) -> Random {
    let steps = [
        Span::new().days(1),
        Span::new().weeks(1),
        Span::new().months(1),
        Span::new().months(3),
        Span::new().years(1),
    ];
    let (start, step) =
        (date(rng.i16(1950..2030), rng.i8(1..=12), rng.i8(1..=31).min(28)), steps[rng.usize(..5)]);
    let dates: Vec<_> = (0..rng.i64(12..40)).map(|idx| (start + step * idx).to_string()).collect();
    let n_keys = rng.usize(0..4);
    let styles: Vec<_> =
        (0..n_keys).map(|_| rng.choice(["", "00", "shop ", "é,\"", "=", "x;"]).unwrap()).collect();
    let tuple = |_| styles.iter().map(|style| format!("{style}{}", rng.u8(1..4))).collect::<Vec<_>>();
    let mut series: Vec<_> = (0..12).map(tuple).collect();
    series.sort();
    series.dedup();
    let (scale, mut cells) = (rng.choice([1.0, 100.0, 7.0]).unwrap(), Cells::new());
    for (position, labels) in series.iter().enumerate() {
        let first = if position == 0 { 0 } else { rng.usize(0..dates.len() / 2) };
        for (idx, date) in dates.iter().enumerate().skip(first) {
            if idx == first || idx + 1 == dates.len() || rng.u8(..10) > 0 {
                cells.insert((labels.clone(), date.clone()), f64::from(rng.i32(-50..900)) / scale);
            }
        }
    }
    Random { keys: (0..n_keys).map(|idx| format!("k{idx}")).collect(), dates, series, cells }
}

/// The panel in a random layout and separator, with its rows and columns in a random order.
fn random_file(panel: &Random, rng: &mut Rng) -> Vec<u8> {
    let (header, mut rows): (_, Vec<_>) = if rng.bool() {
        let row = |((labels, date), value): (&(Vec<String>, String), &f64)| {
            [&labels[..], &[date.clone(), value.to_string()]].concat()
        };
        ([&panel.keys[..], &["t".into(), "v".into()]].concat(), panel.cells.iter().map(row).collect())
    } else {
        let row = |labels: &Vec<String>| {
            let value = |date: &String| {
                panel.cells.get(&(labels.clone(), date.clone())).map(f64::to_string).unwrap_or_default()
            };
            labels.iter().cloned().chain(panel.dates.iter().map(value)).collect()
        };
        ([&panel.keys[..], &panel.dates].concat(), panel.series.iter().map(row).collect())
    };
    let mut order: Vec<_> = (0..header.len()).collect();
    rng.shuffle(&mut order);
    rng.shuffle(&mut rows);
    let mut writer =
        csv::WriterBuilder::new().delimiter(rng.choice(*b",;\t|").unwrap()).from_writer(Vec::new());
    for row in [&header].into_iter().chain(&rows) {
        writer.write_record(order.iter().map(|&idx| &row[idx])).unwrap();
    }
    writer.into_inner().unwrap()
}

fn cells_of(table: &Observations) -> Cells {
    let mut keys: Vec<_> = table.keys.iter().collect();
    keys.sort_by_key(|key| &key.name);
    let labels =
        |series: usize| keys.iter().map(|key| key.labels[key.codes[series] as usize].clone()).collect();
    let filled = table.values.indexed_iter().filter(|(_, value)| !value.is_nan());
    filled.map(|((series, period), &value)| ((labels(series), table.calendar.date(period)), value)).collect()
}

#[test]
fn a_panel_is_read_back_in_any_layout_and_order() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let panel = random_panel(rng);
        let totals = [(); 3].map(|()| {
            let file = random_file(&panel, rng);
            // In pure noise, a last period is now and then low enough to look unfinished.
            let table =
                tiercast_table::read(&file, &Reading { keep_last_period: true, ..Reading::default() }, &[])
                    .unwrap_or_else(|problem| panic!("seed {seed}: {problem}"));
            assert_well_formed(&table);
            assert!(cells_of(&table) == panel.cells, "seed {seed}: {:#?}", table.summary);
            table.summary.total
        });
        assert_eq!(totals, [totals[0]; 3], "seed {seed}");
    }
}

#[test]
fn repeats_sum_to_the_same_last_digit_in_any_order() {
    let rng = &mut Rng::with_seed(1);
    let mut rows: Vec<_> = (0..90)
        .map(|idx| format!("{},{}\n", month(idx % 3), rng.f64() * 10f64.powi(rng.i32(0..9))))
        .collect();
    let [one, other] = [(); 2].map(|()| {
        rng.shuffle(&mut rows);
        read(&format!("date,sales\n{}", rows.concat()))
    });
    assert_eq!((one.values, one.summary), (other.values, other.summary));
}

/// Several megabytes are read in parts, unless they have a quotation mark.
#[test]
fn a_large_file_reads_the_same_in_parts_as_whole() {
    let rng = &mut Rng::with_seed(2);
    let (filler, dates): (_, Vec<_>) = ("x".repeat(300), (0..12).map(month).collect());
    let mut cell = |row: usize| match (row, rng.u32(..2_000)) {
        (14_000.., ..20) => ":".to_owned(),
        (_, value) => (value / 4).to_string(),
    };
    let end = |row: usize| ["\n", "\r\n", "\n\n", "\r"][row % 4];
    let long: String = (0..15_000)
        .map(|row| format!("s{},{filler},{},{}{}", row / 12 % 1_200, dates[row % 12], cell(row), end(row)))
        .collect();
    let wide: String = (0..15_000)
        .map(|row| format!("s{},{filler},{}{}", row % 14_900, [row; 12].map(&mut cell).join(","), end(row)))
        .collect();
    for text in [format!("store,firm,date,sales\n{long}"), format!("store,firm,{}\n{wide}", dates.join(","))]
    {
        let reading =
            Reading { drop: vec![filter("store", "s1100")], keep_totals: true, ..Reading::default() };
        let both = |text: &str| [text.to_owned(), text.replacen("s0,", "\"s0\",", 1)];
        let [parts, whole] = both(&text).map(|text| read_with(&text, &reading));
        assert_eq!((&parts.summary, &parts.keys), (&whole.summary, &whole.keys));
        assert!(parts.values.mapv(f64::to_bits) == whole.values.mapv(f64::to_bits));
        let [parts, whole] =
            both(&text.replace("s1150,", "s1150,,").replace(",:", ",?")).map(|text| refusal(&text));
        assert_eq!(parts, whole);
        let [parts, whole] = both(&text.replace(",:", ",?")).map(|text| refusal(&text));
        assert_eq!(parts, whole);
    }
}
