//! Damaged files and odd choices are read or refused, and nothing panics.

use fastrand::Rng;
use tiercast_spec::{BlankLabels, DateOrder, Frequency, Layout, Reading, Repeats, Split};
use tiercast_table::{RowsOf, SuppliedLayout, Target};

use crate::forms::Saved;
use crate::forms::packing::{cells, repacked, xlsx};
use crate::*;

/// Texts that some parser gives a meaning, parted by `§`.
const PIECES: &str = "\"§,§;§\t§|§\n§\r§\x1f§\u{feff}§é§€§ §-§–§/§.§:§(§)§[§]§{§}§'§%§*§\\§e9§1e100§0§00§13§53§9999§-999§2021§1000§\
    2999-12-31§0000§4294967296§18446744073709551615§Q§Q5§W53§M13§T§24:00§ 23:59:60+99:99§ PM§ - §FY§Jan§Mon§März§IV§\
    Total§All§Average§Grand total§NULL§Seasonally adjusted§Original§date§year§month§week§hour§id§status§sep=§----§\"a\":[§null";

fn piece(rng: &mut Rng) -> &'static str {
    rng.choice(PIECES.split('§').collect::<Vec<_>>()).unwrap()
}

/// Changes whole rows, columns and cells, so that the later layers see the damage.
fn with_other_cells(text: &str, rng: &mut Rng) -> String {
    let mut rows: Vec<Vec<String>> =
        text.lines().map(|line| line.split(';').map(str::to_owned).collect()).collect();
    rows.truncate(rng.choice([2, 3, 5, 14, 60, 200]).unwrap());
    let width = rng.choice([1, 2, 3, 6, 99, 99, 99]).unwrap();
    rows.iter_mut().for_each(|row| row.truncate(width));
    for _ in 0..rng.usize(0..5) {
        let (row, other, piece) = (rng.usize(..rows.len()), rng.usize(..rows.len()), piece(rng));
        let column = rng.usize(..rows[row].len());
        match rng.u8(..9) {
            0 => rows.swap(row, other),
            1 => rows.insert(other, rows[row].clone()),
            2 => rows[row][column..].fill(String::new()),
            3 => rows.iter_mut().filter_map(|row| row.get_mut(column)).for_each(|cell| *cell = piece.into()),
            4 => rows.iter_mut().filter_map(|row| row.get_mut(column)).for_each(|cell| *cell += piece),
            5 => rows[0]
                .iter_mut()
                .take(column + 1)
                .next_back()
                .into_iter()
                .for_each(|cell| *cell = piece.into()),
            6 => rows[row][column].insert_str(0, piece),
            7 => rows[row][column] = (0..rng.usize(1..5)).map(|_| self::piece(rng)).collect(),
            _ => rows[row][column] = piece.into(),
        }
    }
    rows.iter().map(|row| row.join(";") + "\n").collect()
}

fn with_other_bytes(mut file: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    file.truncate(rng.choice([30, 200, 2_000, usize::MAX, usize::MAX]).unwrap());
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=file.len());
        let end = (start + rng.usize(..4)).min(file.len());
        let new = if rng.bool() { piece(rng).into() } else { vec![rng.u8(..); end - start] };
        file.splice(start..end, new);
    }
    file
}

fn with_odd_choices(mut reading: Reading, rng: &mut Rng) -> Reading {
    for _ in 0..rng.choice([0, 0, 1, 2, 3]).unwrap() {
        let name = rng
            .choice(["date", "store", "region", "sales", "year", "month", "series", "Column 1"])
            .unwrap()
            .to_owned();
        match rng.u8(..18) {
            0 => reading.header_row = rng.choice([0, 1, 2, 4, usize::MAX]),
            1 => reading.last_row = rng.choice([0, 1, 2, 9, usize::MAX]),
            2 => reading.layout = rng.choice([Layout::Long, Layout::Wide, Layout::Crosstab]),
            3 => reading.blank_labels = Some(BlankLabels::Above),
            4 => {
                reading.split =
                    Some(Split { column: name, at: rng.choice([" ", "-", "|", "0"]).unwrap().into() })
            }
            5 => reading.keys.push(name),
            6 => reading.ignore.push(name),
            7 => reading.time = Some(name),
            8 => reading.value = Some(name),
            9 => reading.count_rows = true,
            10 => reading.drop.push(filter(&name, rng.choice(["E*", "*", "Total"]).unwrap())),
            11 => reading.period = rng.choice(Frequency::ALL),
            12 => reading.date_order = rng.choice([DateOrder::Dmy, DateOrder::Mdy]),
            13 => reading.missing_marks.push(piece(rng).into()),
            14 => reading.since = Some("2010".into()),
            15 => reading.separator = piece(rng).chars().next(),
            16 => (reading.whole_periods, reading.repeats) = (true, Some(Repeats::Mean)),
            _ => (reading.merge_labels, reading.drop_stopped, reading.replace_outliers) = (true, true, true),
        }
    }
    reading
}

/// Gives a file to every reader, and tells whether it was read as data.
fn try_all_readers(file: &[u8], reading: &Reading, sound: &Observations) -> bool {
    fn target<'a>(table: &'a Observations, reading: &'a Reading) -> Target<'a> {
        let ((n_series, n_periods), date_order) = (table.values.dim(), table.summary.date_order);
        Target { calendar: &table.calendar, keys: &table.keys, n_series, n_periods, date_order, reading }
    }
    let (keys, plain) = (["store".to_owned()], Reading::default());
    let layout = SuppliedLayout { keys: &keys, id_key: None, column: Some("sales") };
    let (table, preview) = tiercast_table::read_with_preview(file, reading, &[]);
    assert!(preview.rows.iter().all(|row| row.cells.len() == preview.columns.len()));
    let own = table.as_ref().ok().and_then(|table| {
        assert_well_formed(table);
        tiercast_table::join_own(file, table.other_columns.as_ref()?, &target(table, reading)).err()
    });
    let problems = [
        table.as_ref().err().cloned(),
        own,
        tiercast_table::read_forecasts(file, layout, &sound.calendar, &plain).err(),
        tiercast_table::join_file("more.csv", file, &target(sound, &plain)).err(),
    ];
    problems.iter().flatten().for_each(assert_whole_sentences);
    table.is_ok()
}

fn assert_whole_sentences(problem: &Diagnostic) {
    assert!(problem.message.ends_with('.') && problem.hint.ends_with('.'), "{problem}");
}

#[test]
fn damaged_files_are_read_or_refused() {
    const TRIES: usize = 10;
    let sound = read(&stores("store,sales", &["Elm", "Oak"]));
    let (mut n_read, mut faults) = (0, Vec::new());
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let saved = Saved::random(rng);
        let text = saved.text();
        for attempt in 0..TRIES {
            let file = match attempt {
                0 => with_other_bytes(saved.bytes.clone(), rng),
                1 | 2 => with_other_bytes(with_other_cells(&text, rng).into_bytes(), rng),
                _ => with_other_cells(&text, rng).into_bytes(),
            };
            let reading = with_odd_choices(saved.reading.clone(), rng);
            match std::panic::catch_unwind(|| try_all_readers(&file, &reading, &sound)) {
                Ok(was_read) => n_read += usize::from(was_read),
                Err(_) => faults.push((seed, attempt)),
            }
        }
    }
    assert_eq!(faults, [], "these seeds and attempts panic");
    assert!(10 * n_read > TRIES * seeds(150).count(), "only {n_read} files survive to try the later layers");
}

/// Runs a case for each seed, and asserts that none panics and that some are read.
fn for_each_seed(usual: u64, case: impl Fn(&mut Rng) -> bool + std::panic::RefUnwindSafe) {
    let outcomes =
        seeds(usual).map(|seed| (seed, std::panic::catch_unwind(|| case(&mut Rng::with_seed(seed)))));
    let (sound, faults): (Vec<_>, Vec<_>) = outcomes.partition(|(_, outcome)| outcome.is_ok());
    assert_eq!(faults.iter().map(|&(seed, _)| seed).collect::<Vec<_>>(), [0; 0], "these seeds panic");
    assert!(10 * sound.iter().filter(|(_, outcome)| matches!(outcome, Ok(true))).count() > sound.len());
}

/// Changes a value, an attribute or a tag, and mostly leaves the syntax whole.
fn with_other_markup(part: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let part = String::from_utf8(part).unwrap();
    let mut tokens: Vec<_> =
        part.split_inclusive(['<', '>', '"', ',', '[', '{']).map(str::to_owned).collect();
    for _ in 0..rng.usize(..4) {
        let (at, other) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
        let end = tokens[at].chars().next_back().map(String::from).unwrap_or_default();
        tokens[at] = match rng.u8(..6) {
            0 => tokens[other].clone(),
            1 => tokens[at].repeat(rng.usize(..3)),
            _ => piece(rng).to_owned() + &end,
        };
    }
    tokens.concat().into_bytes()
}

#[test]
fn damage_inside_a_workbook_json_or_parquet_is_read_or_refused() {
    let text = stores("store,sales", &["Elm"]);
    let (sound, workbooks) =
        (read(&text), [xlsx(&[("Sales", &cells(&text))]), crate::opendocument::sample()]);
    let json = [
        r#"[{"store":"Elm","history":[{"year":2021,"sales":1},{"year":2022,"sales":2}]},{"store":"Oak","history":[]}]"#,
        r#"{"columns":["store","sales"],"index":[1609459200000,1612137600000],"data":[["Elm",1],["Elm",2]]}"#,
        r#"{"year":{"0":2021,"1":2022},"sales":{"0":1,"1":2}}"#,
    ];
    for_each_seed(200, |rng| {
        let file = match rng.choice([0, 0, 0, 1, 1, 1, 2, 2, 2, 3]).unwrap() {
            2 => with_other_markup(rng.choice(json).unwrap().into(), rng),
            3 => {
                let mut file = include_bytes!("brotli.parquet").to_vec();
                let at = rng.usize(..file.len());
                file[at] = rng.u8(..);
                file
            }
            kind => repacked(
                &workbooks[kind],
                |_, part| if rng.bool() { with_other_markup(part, rng) } else { part },
            ),
        };
        try_all_readers(&file, &Reading::default(), &sound)
    });
}

#[test]
fn damaged_files_of_rows_are_read_or_refused() {
    use tiercast_table::{
        read_budget, read_corrections, read_links, read_new_items, read_overrides, read_pins_of,
        read_stock_rules,
    };
    const ROWS: &str = "store;date;until;change;value;forecast;budget;like;scale;from;ramp;lead_time;service_level;reason\n\
        Elm;2023-01-01;2023-03-01;+10%;ignore;5%;1200;Oak;40%;2023-02-01;3;2;95;Fair\n\
        ;2023-02-01;;-500;12,5;80;;Elm;0,4;;;;;\n";
    let sound = read(&stores("store,sales", &["Elm", "Oak"]));
    let (keys, reading) = (["store".to_owned()], Reading::default());
    let of = RowsOf {
        keys: &keys,
        other_keys: &[],
        date_name: Some("month"),
        calendar: &sound.calendar,
        reading: &reading,
    };
    for_each_seed(200, |rng| {
        let mut file = with_other_cells(ROWS, rng).into_bytes();
        if rng.u8(..4) == 0 {
            file = with_other_bytes(file, rng);
        }
        let problems = [
            read_overrides(&file, of).err(),
            read_corrections(&file, of).err(),
            read_pins_of(&file, of).err(),
            read_budget(&file, of).err(),
            read_new_items(&file, of).err(),
            read_stock_rules(&file, of).err(),
            read_links(&file).err(),
        ];
        problems.iter().flatten().for_each(assert_whole_sentences);
        problems[0].is_none()
    });
}
