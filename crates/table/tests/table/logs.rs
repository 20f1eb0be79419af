//! Exports with a row for each line of an order, in several languages and sizes.

use fastrand::Rng;
use jiff::ToSpan;
use jiff::civil::{Date, date};
use tiercast_spec::{Frequency, Measure, Reading, Role};
use tiercast_table::Observations;

use crate::*;

#[derive(Clone, Copy)]
struct Line {
    order: u32,
    /// From 1.
    position: u32,
    day: Date,
    minute: u32,
    customer: u32,
    store: u32,
    item: u32,
    quantity: u32,
}

impl Line {
    fn cents(self) -> u32 {
        self.quantity * (199 + 37 * self.item + self.day.day() as u32)
    }
}

/// One to `most` orders a day, of one to four lines each.
fn orders(seed: u64, n_days: i32, most: u32) -> Vec<Line> {
    let (rng, mut lines, mut order) = (&mut Rng::with_seed(seed), Vec::new(), 7_000);
    for day in (0..n_days).map(|idx| date(2022, 1, 1) + idx.days()) {
        for _ in 0..rng.u32(1..=most) {
            order += rng.u32(1..9);
            let (minute, customer, store) = (rng.u32(480..1_200), rng.u32(..150), rng.u32(..3));
            for position in 1..=rng.u32(1..=4) {
                let (item, quantity) = (rng.u32(..6), rng.u32(1..10));
                lines.push(Line { order, position, day, minute, customer, store, item, quantity });
            }
        }
    }
    lines
}

fn export(header: &str, lines: &[Line], row: impl Fn(Line) -> String) -> String {
    lines.iter().fold(format!("{header}\n"), |text, &line| text + &row(line) + "\n")
}

fn quantity(lines: &[Line]) -> f64 {
    lines.iter().map(|line| f64::from(line.quantity)).sum()
}

fn money(lines: &[Line]) -> f64 {
    lines.iter().map(|line| f64::from(line.cents())).sum::<f64>() / 100.0
}

fn decimal(cents: u32) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}

#[track_caller]
fn assert_total(table: &Observations, total: f64) {
    assert!((table.summary.total - total).abs() < 1e-6, "{total} is not in {:#?}", table.summary);
}

#[test]
fn orders_and_their_lines_are_no_keys_in_any_language() {
    let headers = [
        "Invoice,Line,Date,Item ID,Qty",
        "Belegnr,Pos,Datum,Artikelnummer,Menge",
        "Nº pedido,Línea,Fecha,Cód. artículo,Cantidad",
        "单据编号,行号,日期,商品编码,数量",
        "Tosite,Järj,Päivä,Tuote,Määrä",
    ];
    for seed in seeds(10) {
        let (header, step) = (headers[seed as usize % 5], [1, 10][seed as usize % 2]);
        let lines = orders(seed, 30 + 20 * seed as i32, 8);
        let row = |it: Line| {
            format!("{},{},{},{},{}", it.order, step * it.position, it.day, 301 + it.item, it.quantity)
        };
        let table = read(&export(header, &lines, row));
        assert_eq!(key_names(&table), [header.split(',').nth(3).unwrap()], "seed {seed}");
        assert_total(&table, quantity(&lines));
    }
}

#[test]
fn codes_and_ages_are_never_added_to_amounts() {
    for (seed, header) in (0..).zip(["Nr,Dag,Via,Fragt,Land", "Visit,Day,Age,Fee,Ward", "a,b,c,d,e"]) {
        let mut lines = orders(seed, 40, 5);
        lines.retain(|line| line.position == 1);
        let code = |line: Line| if seed == 1 { 1 + line.customer / 2 } else { 1 + line.item / 2 };
        let row =
            |it: Line| format!("{},{},{},{},s{}", it.order, it.day, code(it), decimal(it.cents()), it.store);
        assert_total(&read(&export(header, &lines, row)), money(&lines));
    }
}

#[test]
fn a_product_of_two_columns_is_the_amount_and_a_running_sum_is_not() {
    let lines = orders(3, 40, 5);
    let price = |line: Line| decimal(line.cents() / line.quantity);
    let text = export("t,u,v,w", &lines, |it| {
        format!("{},{},{},{}", it.day, it.quantity, price(it), decimal(it.cents()))
    });
    assert_total(&read(&text), money(&lines));
    let sum = std::cell::Cell::new(0);
    let text = export("t,u,v", &lines, |it| {
        sum.set(sum.get() + it.cents());
        format!("{},{},{}", it.day, decimal(sum.get()), decimal(it.cents()))
    });
    assert_total(&read(&text), money(&lines));
}

#[test]
fn columns_that_nothing_tells_apart_are_asked_about() {
    let totals = |text: &str| {
        let totals = refusal(text).fixes.into_iter().map(|fix| read_with(text, &fixed(&fix)).summary.total);
        totals.collect::<Vec<_>>()
    };
    let text = monthly("store,ab,cd", 2, |store, period| {
        format!("s{store},{},{}", sales(store, period), 2 * sales(store, period))
    });
    assert_eq!(totals(&text), [1.0, 2.0, 3.0].map(|times| times * total(2)));
    let text = monthly("ab,cd", 1, |_, period| format!("{},{}.5", 1 + period % 3, sales(0, period)));
    assert_eq!(totals(&text), [48.0, total(1) + 12.0, total(1) + 60.0]);
}

#[test]
fn an_orders_fields_hold_for_all_its_lines() {
    let lines = orders(4, 35, 6);
    let first = |line: Line, cells: String| {
        if line.position == 1 { cells } else { ",".repeat(cells.matches(',').count()) }
    };
    let rest = |it: Line| format!("i{},{}", it.item, it.quantity);
    let paid = |it: Line| first(it, format!("{},s{}", it.day + 1.day(), it.store));
    let web_shop = export("Order,Paid date,Store,Created,Item,Qty", &lines, |it| {
        format!("#{},{},{},{}", it.order, paid(it), it.day, rest(it))
    });
    let erp = export("Item,Qty,Order,Created,Store", &lines, |it| {
        format!("{},{}", rest(it), first(it, format!("S{},{},s{}", it.order, it.day, it.store)))
    });
    let framed = erp.replacen('\n', "\n,(pcs),,,\n", 1) + "Total,9999,,,\n";
    for text in [web_shop, erp, framed] {
        let table = read_with(&text, &Reading { keys: vec!["Store".into()], ..Reading::default() });
        assert_eq!((&*table.summary.first, key_names(&table)), ("2022-01-01", vec!["Store"]));
        let of_first: Vec<_> = lines.iter().copied().filter(|line| line.store == 0).collect();
        assert_eq!(
            table.values.row(0).iter().filter(|value| !value.is_nan()).sum::<f64>(),
            quantity(&of_first)
        );
    }
}

#[test]
fn an_orders_total_counts_once() {
    let lines = orders(5, 40, 6);
    let whole = |order: u32| lines.iter().filter(|line| line.order == order).map(|line| line.cents()).sum();
    let text = export("Order ID,Date,Store,Item,Order value,Qty", &lines, |it| {
        format!(
            "{},{},s{},i{},{},{}",
            it.order,
            it.day,
            it.store,
            it.item,
            decimal(whole(it.order)),
            it.quantity
        )
    });
    assert_total(&read(&text), quantity(&lines));
    let table = read_with(&text, &Reading { value: Some("Order value".into()), ..Reading::default() });
    assert_total(&table, money(&lines));
    assert_eq!(key_names(&table), ["Store"]);
}

fn many_labels(lines: &[Line]) -> String {
    export("Zeit,Kunde,Filiale,Warengruppe,Artikel,Zahlart,Umsatz,Menge", lines, |it| {
        let (time, way) =
            (format!("{:02}:{:02}", it.minute / 60, it.minute % 60), ["bar", "EC"][it.order as usize % 2]);
        let (labels, cents) =
            (format!("k{},f{},g{},a{}", it.customer, it.store, it.item / 3, it.item), it.cents());
        format!("{} {time},{labels},{way},{},{}", it.day, decimal(cents), it.quantity)
    })
}

#[test]
fn a_log_gets_a_period_and_a_few_keys_and_offers_the_rest() {
    for (n_days, frequency) in [(181, Frequency::Day), (1_095, Frequency::Month)] {
        let lines = orders(6, n_days, 4);
        let table = read(&many_labels(&lines));
        assert_total(&table, money(&lines));
        assert_eq!(
            (table.summary.frequency, key_names(&table)),
            (frequency, vec!["Filiale", "Warengruppe", "Artikel"])
        );
        let offered = &table.summary.alternatives;
        assert!(offered.keys.iter().map(|key| &key.name).eq(["Kunde", "Zahlart"]));
        assert!(offered.measures.iter().map(Measure::title).eq(["Umsatz", "Menge", "Number of rows"]));
        assert_eq!(offered.periods[..3], [Frequency::Day, Frequency::Week, Frequency::Month]);
    }
}

#[test]
fn the_users_keys_are_those_that_stops_are_judged_on() {
    let lines = orders(7, 730, 3);
    let (text, reading) = (many_labels(&lines), Reading { drop_stopped: true, ..Reading::default() });
    let by_key = read_with(&text, &Reading { keys: vec!["Zahlart".into()], ..reading.clone() });
    let by_structure =
        tiercast_table::read(text.as_bytes(), &Reading { only_keys: true, ..reading }, &["Zahlart".into()]);
    for table in [by_key, by_structure.unwrap()] {
        assert_eq!(key_names(&table), ["Zahlart"]);
        assert_total(&table, money(&lines));
    }
}

#[test]
fn a_log_without_amounts_is_counted_unless_it_may_hide_some() {
    let lines = orders(8, 30, 5);
    let table =
        read(&export("Ticket,Opened,Queue", &lines, |it| format!("T{},{},q{}", it.order, it.day, it.store)));
    assert_total(&table, lines.len() as f64);
    let weighed =
        export("Ticket,Opened,Load", &lines, |it| format!("T{},{},{} kg", it.order, it.day, it.quantity));
    assert!(refusal(&weighed).message.starts_with("No column holds amounts"));
}

#[test]
fn one_order_that_equals_another_is_no_total() {
    let text = stores("customer,memo text,amount", &["Elm,Cables", "Oak,Cables"]);
    let table = read(&(text + "2021-03-01,Yew,Pipes,900\n2021-03-01,Yew,,900\n"));
    assert_total(&table, total(2) + 1_800.0);
}

#[test]
fn the_headings_of_a_ledger_become_a_key() {
    let lines = orders(9, 30, 6);
    let mut text = "Konto,Datum,Beleg,Betrag\nErlöse,,,\n".to_owned();
    for store in 0..3 {
        let own: Vec<_> = lines.iter().copied().filter(|line| line.store == store).collect();
        text += &export(&format!("840{store} Laden,,,"), &own, |it| {
            format!(",{},R{},{}", it.day, it.order, it.quantity)
        });
        text += &format!("Summe 840{store} Laden,,,{}\n", quantity(&own));
    }
    let table = read(&text);
    assert_total(&table, quantity(&lines));
    assert_eq!(table.keys[0].labels, ["8400 Laden", "8401 Laden", "8402 Laden"]);
}

#[test]
fn the_numbers_of_a_published_tables_rows_are_no_keys() {
    let names = ["Alba", "Bihor", "Cluj", "Dolj", "Gorj", "Mures", "Olt", "Sibiu"];
    type Numbering = fn(usize) -> usize;
    let cases: [(&str, Numbering); 4] = [
        ("Sl. No.", |row| row + 1),
        ("Sort key", |row| row * 3 % 8 * 10),
        ("Crt", |row| row % 4 + 1),
        ("Poradi", |row| 10 * row + 10),
    ];
    for (header, number) in cases {
        let labels = |row: usize| format!("{},{}", number(row), names[row]);
        let long = monthly(&format!("{header},county,sales"), 8, |row, period| {
            format!("{},{}", labels(row), sales(row, period))
        });
        let wide = (0..8).fold(format!("{header},county,2021,2022\n"), |text, row| {
            text + &format!("{},{},{}\n", labels(row), sales(row, 1), sales(row, 2))
        });
        for table in [read(&long), read(&wide)] {
            let role = table.summary.columns.iter().find(|column| column.name == header).unwrap().role;
            assert_eq!((role, table.values.nrows()), (Role::Unused, 8), "{header}");
        }
    }
}

#[test]
fn the_full_date_wins_over_its_year_and_month() {
    let lines = orders(10, 400, 3);
    let text = export("YEAR_ID,MONTH_ID,ORDERDATE,SALES", &lines, |it| {
        format!("{},{},{},{}", it.day.year(), it.day.month(), it.day, it.quantity)
    });
    assert_eq!(read(&text).summary.periods, 400);
}

#[test]
fn debits_and_credits_are_never_added() {
    let text = export("Date,Account,Debit,Credit", &orders(11, 60, 2), |it| {
        let sides =
            if it.position % 2 == 0 { format!("{},", it.cents()) } else { format!(",{}", it.cents()) };
        format!("{},a{},{sides}", it.day, it.item)
    });
    assert!(refusal(&text).message.contains("could hold the values"));
}
