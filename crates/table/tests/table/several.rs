//! Sheets and files that are stacked, lookups, and what each of several files is for.

use tiercast_spec::{FileRole, Reading};
use tiercast_table::{Files, file_roles, read_files};

use crate::forms::packing::{xlsx, zip};
use crate::*;

const STORES: [&str; 3] = ["Elm", "Oak", "Yew"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

fn workbook<N: AsRef<str>>(sheets: &[(N, String)]) -> Vec<u8> {
    let rows = |text: &str| text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect();
    let sheets: Vec<(_, Vec<Vec<String>>)> =
        sheets.iter().map(|(name, text)| (name.as_ref(), rows(text))).collect();
    xlsx(&sheets.iter().map(|(name, rows)| (*name, &rows[..])).collect::<Vec<_>>())
}

#[track_caller]
fn open(bytes: &[u8]) -> Observations {
    tiercast_table::read(bytes, &Reading::default(), &[]).unwrap()
}

/// The first file is the data, and the others have more rows.
fn stack<N: AsRef<str>>(files: &[(N, String)]) -> Result<Observations, Diagnostic> {
    let others: Vec<_> = files[1..].iter().map(|(name, text)| (name.as_ref(), text.as_bytes())).collect();
    let also = others.iter().map(|(name, _)| (*name).to_owned()).collect();
    let reading = Reading { file: Some(files[0].0.as_ref().to_owned()), also, ..Reading::default() };
    read_files(Files::new(files[0].1.as_bytes(), &others), &reading, &[]).0
}

fn look_up(data: &str, lookups: &[(&str, &str)]) -> Result<Observations, Diagnostic> {
    let others: Vec<_> = lookups.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    let reading =
        Reading { lookups: lookups.iter().map(|it| it.0.to_owned()).collect(), ..Reading::default() };
    read_files(Files::new(data.as_bytes(), &others), &reading, &[]).0
}

/// A row for each of some stores and months.
fn rows_of(
    header: &str,
    stores: Range<usize>,
    months: Range<usize>,
    row: impl Fn(usize, usize) -> String,
) -> String {
    let rows = months.flat_map(|period| stores.clone().map(move |store| (store, period)));
    format!("{header}\n") + &rows.map(|(store, period)| row(store, period) + "\n").collect::<String>()
}

fn long(months: Range<usize>) -> String {
    rows_of("Datum,Filiale,Umsatz", 0..3, months, |store, at| {
        format!("{},{},{}", month(at), STORES[store], sales(store, at))
    })
}

fn wide(year: usize, heading: impl Fn(usize) -> String) -> String {
    let months = 12 * year..12 * year + 12;
    let row = |store: usize| {
        let values: Vec<_> = months.clone().map(|at| sales(store, at)).collect();
        let cells: String = values.iter().map(|value| format!(",{value}")).collect();
        format!("{}{cells},{}\n", STORES[store], values.iter().sum::<usize>())
    };
    let headings: Vec<_> = months.clone().map(heading).collect();
    format!("Sales {},,\nStore,{},Total\n", 2021 + year, headings.join(","))
        + &(0..3).map(row).collect::<String>()
}

/// Checks for three stores over two years, each value in its place.
#[track_caller]
fn assert_whole(table: &Observations) {
    assert_eq!(
        table.keys.iter().map(|key| &key.labels[..]).collect::<Vec<_>>(),
        [STORES],
        "{:#?}",
        table.summary.notes
    );
    assert_eq!(table.values, ndarray::Array2::from_shape_fn((3, 24), |(store, at)| sales(store, at) as f64));
    assert_eq!(table.summary.first, "2021-01-01");
}

#[track_caller]
fn assert_quiet(table: &Observations) {
    assert!(table.summary.notes.iter().all(|note| !note.is_warning), "{:#?}", table.summary.notes);
}

#[test]
fn any_way_of_parting_a_table_gives_it_back() {
    let of_store = |store: usize, months| {
        rows_of("date,sales", store..store + 1, months, |store, at| {
            format!("{},{}", month(at), sales(store, at))
        })
    };
    let of_month = |at: usize| {
        rows_of("store,sales", 0..3, at..at + 1, |store, at| {
            format!("{},{}", STORES[store], sales(store, at))
        })
    };
    let by_month_name = |months| {
        rows_of("Month,Store,Sales", 0..3, months, |store, at| {
            format!("{},{},{}", MONTHS[at % 12], STORES[store], sales(store, at))
        })
    };
    let reordered = rows_of("UMSATZ,Datum,filiale", 0..3, 12..24, |store, at| {
        format!("{},{},{}", sales(store, at), month(at), STORES[store])
    });
    let years = |one: String, other: String| vec![("2021".to_owned(), one), ("2022".to_owned(), other)];
    let month_name = |at: usize| MONTHS[at % 12].to_owned();
    let partings = [
        years(long(0..12), long(12..24)),
        years(format!("Bericht,,\n,,\n{}", long(0..12)), reordered),
        years(wide(0, month), wide(1, month)),
        years(wide(0, month_name), wide(1, month_name)),
        years(by_month_name(0..12), by_month_name(12..24)),
        vec![("new".to_owned(), long(17..24)), ("old".to_owned(), long(0..17))],
        (0..3).map(|store| (STORES[store].to_owned(), of_store(store, 0..24))).collect(),
        (0..6)
            .map(|it| {
                (
                    format!("{} {}", STORES[it / 2], 2021 + it % 2),
                    of_store(it / 2, it % 2 * 12..it % 2 * 12 + 12),
                )
            })
            .collect(),
        (0..24).map(|at| (format!("{} {}", MONTHS[at % 12], 2021 + at / 12), of_month(at))).collect(),
        (0..24).map(|at| (month(at)[..7].to_owned(), long(at..at + 1))).collect(),
    ];
    for parts in partings {
        let files: Vec<_> =
            parts.iter().map(|(name, text)| (format!("export_{name}.csv"), text.clone())).collect();
        let archive =
            zip(&files.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>());
        for table in [open(&workbook(&parts)), stack(&files).unwrap(), open(&archive)] {
            assert_whole(&table);
            assert_quiet(&table);
        }
    }
}

#[test]
fn what_two_exports_both_have_counts_once() {
    for parts in [
        [("a", long(0..18)), ("b", long(6..24))],
        [("a", long(0..13)), ("b", long(12..24))],
        [("Data", long(0..24)), ("Copy of data", long(0..24))],
        [("All", long(0..24)), ("Lately", long(20..24))],
    ] {
        let table = open(&workbook(&parts));
        assert_whole(&table);
        assert_note(&table, "each counts once");
    }
    let unfinished = long(0..12) + &format!("{},Elm,3\n{0},Oak,4\n", month(12));
    let table = stack(&[("latest.csv", long(12..24)), ("earlier.csv", unfinished)]).unwrap();
    assert_whole(&table);
    assert_warning(&table, "2 of them differ, and the later table's were taken");
}

#[test]
fn equal_lines_of_one_log_all_count() {
    let log = |days: Range<usize>| {
        rows_of("day,item,qty", 0..4, days, |line, day| {
            format!("2024-03-{:02},{},2", day + 1, ["tea", "bun"][line / 2])
        })
    };
    assert_eq!(stack(&[("a.csv", log(0..20)), ("b.csv", log(15..30))]).unwrap().summary.total, 30.0 * 8.0);
}

#[test]
fn numbered_tables_are_a_key_only_where_nothing_else_parts_their_rows() {
    let some = |stores, raise: usize| {
        rows_of("date,store,sales", stores, 0..24, |store, at| {
            format!("{},{},{}", month(at), STORES[store], sales(store, at) + raise)
        })
    };
    assert_whole(&open(&workbook(&[("Sheet1", some(0..2, 0)), ("Sheet2", some(2..3, 0))])));
    assert_warning(
        &open(&workbook(&[("Sheet1", some(0..3, 0)), ("Sheet2", some(0..3, 1))])),
        "If they are versions",
    );
}

#[test]
fn sheets_are_chosen_by_names_and_patterns() {
    let file =
        workbook(&[("Ist 2021", long(0..12)), ("Ist 2022", long(12..24)), ("Plan 2023", long(24..36))]);
    for sheets in [vec!["ist*"], vec!["Ist 2022", "Ist 2021"]] {
        let reading =
            Reading { sheets: sheets.into_iter().map(str::to_owned).collect(), ..Reading::default() };
        let (table, preview) = tiercast_table::read_with_preview(&file, &reading, &[]);
        assert_whole(&table.unwrap());
        assert_eq!(preview.in_effect.sheets, ["Ist 2021", "Ist 2022"]);
    }
}

#[test]
fn beside_a_chosen_sheet_a_long_lookup_serves_and_a_long_sibling_does_not() {
    let sold = rows_of("date,item,sales", 0..3, 0..120, |item, at| {
        format!("{},I{},{}", month(at), 397 + item, sales(item, at))
    });
    let items: String = (0..400).map(|item| format!("I{item},{}\n", ["Food", "Toys"][item % 2])).collect();
    let file =
        workbook(&[("Plan", sold.clone()), ("Items", format!("item,family\n{items}")), ("Sold", sold)]);
    let table =
        tiercast_table::read(&file, &Reading { sheet: Some("Sold".into()), ..Reading::default() }, &[])
            .unwrap();
    assert_eq!((key_names(&table), table.summary.rows), (vec!["item", "family"], 360));
}

#[test]
fn a_lookup_is_joined_on_two_columns_where_ids_start_anew() {
    let data = stores("company,store,sales", &["DE,S1", "DE,S2", "FR,S1", "FR,S2"]);
    let formats = "company,store,format\nDE,S1,Mall\nDE,S2,Street\nFR,S1,Street\nFR,S2,Street\nIT,S1,Mall\n";
    let table = look_up(&data, &[("stores.csv", formats)]).unwrap();
    let format = table.keys.iter().find(|key| key.name == "format").unwrap();
    assert_eq!((&format.codes[..], table.summary.total), (&[0, 1, 1, 1][..], total(4)));
    assert_note(&table, "got its \"format\" from \"stores.csv\"");
}

#[test]
fn a_summary_with_fewer_columns_is_not_stacked_on_its_details() {
    let details = rows_of("Datum,Filiale,Kanal,Umsatz", 0..6, 0..24, |it, at| {
        format!("{},{},{},{}", month(at), STORES[it / 2], ["Web", "Laden"][it % 2], sales(it, at))
    });
    assert_eq!(open(&workbook(&[("Summe", long(0..24)), ("Details", details)])).summary.total, total(6));
}

#[test]
fn faults_are_traced_to_their_file() {
    let problem = |other: String| stack(&[("a.csv", long(0..12)), ("b.csv", other)]).unwrap_err().message;
    assert!(problem(long(12..24) + "2023-01-01,Elm,many\n").ends_with("In \"b.csv\" that is row 38."));
    assert!(problem(long(12..24).replacen("Oak,", "Oak,Ltd,", 1)).starts_with("In b.csv: Row 3 has 4 cells"));
    assert!(
        problem("week,price\n2024-W01,2\n2024-W02,3\n".into())
            .contains("\"b.csv\" has the columns \"week\" and \"price\"")
    );
    let by_day_numbers = rows_of("Datum,Filiale,Umsatz", 0..3, 0..12, |store, at| {
        format!("{},{},5", 44_562 + at, STORES[store])
    });
    assert_eq!(
        problem(by_day_numbers),
        "Column \"Datum\" holds dates in \"a.csv\", but numbers in \"b.csv\"."
    );
    let renamed = stack(&[("a.csv", long(0..12)), ("b.csv", long(12..24).replace("Umsatz", "Erlös"))]);
    assert_warning(&renamed.unwrap(), "Not all the tables have \"Umsatz\" and \"Erlös\"");
}

fn by_ids() -> String {
    rows_of("Date,ArtNr,Units", 0..6, 0..24, |item, at| {
        format!("{},{},{}", month(at), 501 + item, sales(item, at))
    })
}

const ITEMS: &str = "ArtNr,Artikel,Gruppe,Farbe,Preis\n501,Tee,Trinken,rot,3\n502,Saft,Trinken,blau,4\n503,Milch,Trinken,rot,1\n\
                     504,Brot,Essen,blau,2\n505,Reis,Essen,rot,5\n506,Senf,Essen,blau,2\n507,Salz,Essen,rot,1\n";

fn labels<'t>(table: &'t Observations, key: &str) -> &'t [String] {
    &table.keys.iter().find(|own| own.name == key).unwrap_or_else(|| panic!("{:?}", key_names(table))).labels
}

#[test]
fn ids_get_their_names_and_one_line_of_parents() {
    let unasked = open(&workbook(&[("Artikel", ITEMS.to_owned()), ("Absatz", by_ids())]));
    for table in [unasked, look_up(&by_ids(), &[("artikel.csv", &ITEMS.replace(',', ";"))]).unwrap()] {
        assert_eq!(labels(&table, "Artikel"), ["Brot", "Milch", "Reis", "Saft", "Senf", "Tee"]);
        assert_eq!(labels(&table, "Gruppe"), ["Essen", "Trinken"]);
        assert!(table.summary.columns.iter().all(|column| !["Farbe", "Preis"].contains(&&*column.name)));
        assert_eq!(table.summary.total, total(6));
        assert_quiet(&table);
    }
    let file = workbook(&[("Artikel", ITEMS.to_owned()), ("Absatz", by_ids())]);
    let by_colour = tiercast_table::read(&file, &Reading::default(), &["Farbe".to_owned()]).unwrap();
    assert_eq!(labels(&by_colour, "Farbe"), ["blau", "rot"]);
}

#[test]
fn one_lookup_leads_to_another_and_plain_headings_are_told_apart() {
    let data = by_ids().replace("ArtNr", "product_id");
    let products = rows_of("id,name,category_id", 0..6, 0..1, |it, _| {
        format!("0{},P{},{}", 501 + it, "uvwxyz".split_at(it).1, it / 3 + 1)
    });
    let table =
        look_up(&data, &[("categories.csv", "id,name\n1,Drinks\n2,Food\n"), ("products.csv", &products)])
            .unwrap();
    assert_eq!(labels(&table, "category name"), ["Drinks", "Food"]);
    assert_eq!((labels(&table, "product name").len(), table.summary.total), (6, total(6)));
}

#[test]
fn a_lookup_never_loses_or_doubles_a_row() {
    let table = look_up(&by_ids(), &[("items.csv", &ITEMS.replace("506", "999"))]).unwrap();
    assert_eq!(table.summary.total, total(6));
    assert_warning(&table, "24 rows have a \"ArtNr\" that is not in \"items.csv\": \"506\"");
    let twice = format!("{ITEMS}501,Tee,Trinken,rot,3\n");
    assert_eq!(look_up(&by_ids(), &[("items.csv", &twice)]).unwrap().summary.total, total(6));
    let message = |text: &str| look_up(&by_ids(), &[("items.csv", text)]).unwrap_err().message;
    assert!(message(&format!("{ITEMS}501,Tee,Essen,rot,3\n")).contains("\"501\" in two rows that differ"));
    assert!(message("Land,Zone\nDE,EU\nFR,EU\n").contains("gives no column of the data"));
}

fn orders_and_lines() -> [(&'static str, String); 2] {
    let orders = rows_of("Beleg Nr,Datum,Fracht", 0..1, 0..28, |_, day| {
        format!("{},2024-02-{:02},{}.5", 7000 + day, day + 1, day % 9)
    });
    let lines = rows_of("Beleg Nr,Ware,Menge", 0..3, 0..28, |line, day| {
        format!("{},{},{}", 7000 + day, STORES[line], sales(line, day))
    });
    [("Belege", orders), ("Positionen", lines)]
}

#[test]
fn lines_take_the_dates_of_their_orders_but_not_their_amounts() {
    let file = workbook(&orders_and_lines());
    let lines = open(&file);
    let expected: usize = (0..28).flat_map(|day| (0..3).map(move |line| sales(line, day))).sum();
    assert_eq!((lines.summary.total, lines.summary.periods), (expected as f64, 28));
    let freight = Reading { value: Some("Fracht".into()), ..Reading::default() };
    let expected: f64 = (0..28).map(|day| f64::from(day % 9) + 0.5).sum();
    assert_eq!(tiercast_table::read(&file, &freight, &[]).unwrap().summary.total, expected);
}

#[test]
fn titled_tables_get_a_choice_that_holds_when_they_grow() {
    let report = |end: usize| {
        let other = rows_of("Monat;Besucher", 0..1, 0..end, |_, at| format!("{};7", month(at)));
        format!("Umsatz je Filiale\n{}\nBesuche\nalle Filialen\n{other}", long(0..end).replace(',', ";"))
    };
    let fixes = refusal(&report(20)).fixes;
    assert_eq!(fixes.len(), 2);
    assert_whole(&read_with(&report(24), &fixed(&fixes[0])));
    assert_eq!(read_with(&report(24), &fixed(&fixes[1])).summary.total, 7.0 * 24.0);

    let years = format!("Jahr 2021\n{}\nJahr 2022\n{}", long(0..12), long(12..24));
    assert_whole(&read_with(&years, &fixed(&refusal(&years).fixes[2])));
}

#[test]
fn a_kept_last_row_cuts_off_no_new_rows_in_silence() {
    let kept = Reading { last_row: Some(1 + 3 * 23), ..Reading::default() };
    assert_quiet(&read_with(&(long(0..23) + "Total,,999\n\nStand: 2022-12-05,,\n"), &kept));
    let newer = long(0..24) + "Total,,999\n";
    let table = read_with(&newer, &kept);
    assert_warning(&table, "cuts off 3 rows");
    let warning = table.summary.notes.iter().find(|note| note.message.contains("cuts off")).unwrap();
    assert_whole(&read_with(&newer, &fixed(&warning.fixes[0])));
}

fn roles(open: Option<&str>, files: &[(&str, &str)]) -> Vec<FileRole> {
    let (files, reading): (Vec<_>, _) =
        (files.iter().map(|(name, text)| (*name, text.as_bytes())).collect(), Reading::default());
    file_roles(open.map(|data| (Files::new(data.as_bytes(), &[]), &reading)), &files)
}

#[test]
fn files_that_come_together_each_get_their_role() {
    use FileRole::*;
    let prices = rows_of("Datum,Filiale,Preis", 0..3, 0..48, |store, at| {
        format!("{},{},1.{at}", month(at), STORES[store])
    });
    let files = [
        ("preise.csv", &*prices),
        ("2021.csv", &long(0..12)),
        ("orte.csv", "Filiale,Gebiet\nElm,Nord\nOak,Nord\nYew,Süd\n"),
        ("2022.csv", &long(12..24)),
        ("baum.csv", "child,parent\nElm,Nord\nOak,Nord\nYew,Süd\n"),
        ("logo.png", "\0\0"),
        ("farben.csv", "Farbe,Ton\nrot,warm\nblau,kalt\n"),
    ];
    assert_eq!(roles(None, &files), [Covariates, Data, Lookup, MoreRows, Hierarchy, Unrelated, Unrelated]);
    let stock = rows_of("Datum,Filiale,Bestand", 0..3, 0..24, |store, at| {
        format!("{},{},{at}", month(at), STORES[store])
    });
    assert_eq!(roles(None, &[files[0], ("lager.csv", &stock)]), [Covariates, Data]);
    let [(_, orders), (_, lines)] = orders_and_lines();
    assert_eq!(roles(None, &[("belege.csv", &orders), ("positionen.csv", &lines)]), [Lookup, Data]);
}

#[test]
fn the_files_of_a_plan_are_known_by_their_columns() {
    use FileRole::*;
    for (file, role) in [
        ("Filiale,date,change,reason\nElm,2023-01-01,+10%,Fair\n", Overrides),
        ("Filiale,date,value,reason\nElm,2022-01-01,ignore,Strike\n", Corrections),
        ("Filiale,like,scale,from\nAsh,Elm,0.4,2023-08-01\n", NewItems),
        ("Datum,Budget\n2023-01-01,900\n2023-02-01,950\n", Budget),
        ("Filiale,Lead time\nElm,2\nOak,3\n", LeadTimes),
        ("level,Filiale,date,model,reconciler,forecast\ntotal,,2022-12-01,auto,auto,900\n", PastPlan),
    ] {
        assert_eq!(roles(Some(&long(0..24)), &[("a.csv", file)]), [role], "{file}");
    }
}

#[test]
fn next_months_file_is_told_from_more_rows() {
    let other = |months, raise: usize| {
        rows_of("Datum,Filiale,Umsatz", 0..3, months, |store, at| {
            format!("{},{},{}", month(at), STORES[store], sales(store, at) + raise)
        })
    };
    for (file, role) in [
        (long(0..25), FileRole::NewerData),
        (long(1..25), FileRole::NewerData),
        (long(0..24), FileRole::NewerData),
        (other(0..25, 1), FileRole::NewerData),
        (long(24..25), FileRole::MoreRows),
        (long(22..25), FileRole::MoreRows),
        (other(0..24, 100), FileRole::MoreRows),
        (long(0..25).replace("Elm", "Ash").replace("Oak", "Fir").replace("Yew", "Box"), FileRole::MoreRows),
    ] {
        assert_eq!(roles(Some(&long(0..24)), &[("neu.csv", &file)]), [role], "{file}");
    }
}
