//! Rows that do not add up: other measures, plans, units, and levels over time.

use tiercast_spec::{Frequency, Measure, OverTime, Reading};

use crate::*;

#[test]
fn a_statement_is_read_for_its_revenue_and_offers_its_other_lines() {
    for lines in [
        ["Net sales", "Cost of sales", "Wages", "Operating income"],
        ["Umsatzerlöse", "Materialaufwand", "Löhne", "Betriebsergebnis"],
        ["Ingresos", "Costes", "Sueldos", "Resultado"],
        ["营业收入", "营业成本", "工资", "净利润"],
    ] {
        let value = |line: usize, period| match line {
            0 => 4 * sales(0, period),
            3 => 4 * sales(0, period) - sales(1, period) - 20,
            _ => [sales(1, period), 20][line - 1],
        };
        let text =
            monthly("line,amount", 4, |line, period| format!("{},{}", lines[line], value(line, period)));
        let summary = read(&text).summary;
        assert_eq!((summary.total, summary.alternatives.measures[0].title()), (4.0 * total(1), lines[0]));

        // Each choice replaces the one before, and leaves the others on offer.
        let (mut reading, mut offered) = (Reading::default(), summary.alternatives.measures);
        for (line, total) in [(lines[2], 480.0), (lines[0], 4.0 * total(1))] {
            offered.iter().find(|measure| measure.title() == line).unwrap().choose(&mut reading);
            let summary = read_with(&text, &reading).summary;
            assert_eq!((summary.total, summary.alternatives.measures.len()), (total, 4));
            offered = summary.alternatives.measures;
        }
    }
}

#[test]
fn a_budget_is_no_history() {
    for [actual, plan] in [["Ist", "Plan"], ["Réel", "Budget"], ["実績", "予算"]] {
        let row = |store: usize, period: usize, kind: &str| {
            format!("{},s{store},{kind},{}\n", month(period), sales(store, period))
        };
        let rows = |periods: std::ops::Range<usize>, kind| {
            periods.flat_map(|period| [0, 1].map(|store| row(store, period, kind))).collect::<String>()
        };
        let of_store = |store| (0..30).map(|period| format!(",{}", sales(store, period))).collect::<String>();
        let header = |cell: &dyn Fn(usize) -> String| {
            (0..30).map(|period| format!(",{}", cell(period))).collect::<String>()
        };
        let kinds = header(&|period| if period < 24 { actual } else { plan }.to_owned());
        for text in [
            format!("date,store,type,sales\n{}{}", rows(0..24, actual), rows(12..30, plan)),
            format!("date,store,type,sales\n{}{}", rows(0..24, actual), rows(24..30, plan)),
            format!("{kinds}\nstore{}\ns0{}\ns1{}\n", header(&month), of_store(0), of_store(1)),
        ] {
            let summary = read(&text).summary;
            assert_eq!((summary.total, summary.periods), (total(2), 24), "{text}");
            assert!(summary.alternatives.measures.iter().map(Measure::title).eq([actual, plan]));
        }
    }
}

#[test]
fn measures_of_which_none_stands_out_are_asked_about() {
    let text = stores("Indicator,value", &["Births", "Deaths"]);
    let totals: Vec<_> =
        refusal(&text).fixes.iter().map(|fix| read_with(&text, &fixed(fix)).summary.total).collect();
    assert_eq!(totals, [total(1), total(2) - total(1), total(2)]);
    let named = tiercast_table::read(text.as_bytes(), &Reading::default(), &["Indicator".into()]).unwrap();
    assert_warning(&named, "They were added up");
}

#[test]
fn a_total_in_a_key_that_is_left_out_counts_for_nothing() {
    let cells = |row: usize, period| match row {
        2 => format!("Elm,Total,{}", sales(0, period) + sales(1, period)),
        3 => format!("Oak,Web,{}", if period == 5 { String::new() } else { "1".to_owned() }),
        _ => format!("Elm,{},{}", ["Shop", "Web"][row], sales(row, period)),
    };
    let (text, reading) =
        (monthly("store,way,sales", 4, cells), Reading { only_keys: true, ..Reading::default() });
    let table = tiercast_table::read(text.as_bytes(), &reading, &["store".into()]).unwrap();
    assert_eq!((key_names(&table), table.summary.total), (vec!["store"], total(2) + 23.0));
}

#[test]
fn mixed_units_get_a_warning_where_the_values_are_in_them() {
    for (header, labels, warns) in [
        ("item,ME,Menge", ["Salz,KG", "Öl,L", "Sack,ST"], true),
        ("item,Valuta,Importo", ["a,EUR", "b,CHF", "c,EUR"], true),
        ("item,UoM,Amount", ["Salt,KG", "Oil,L", "Sack,EA"], false),
        ("item,Size,Qty", ["a,S", "b,M", "c,L"], false),
    ] {
        let table = read(&stores(header, &labels));
        assert_eq!(table.summary.notes.iter().any(|note| note.is_warning), warns, "{header}");
    }
}

#[test]
fn a_firm_is_no_group_of_countries() {
    let mut labels = vec!["EU Pumps GmbH", "EA Sports Bar", "a", "b", "c", "d", "e", "f", "g", "h"];
    assert!(read(&stores("customer,sales", &labels)).summary.notes.iter().all(|note| !note.is_warning));
    labels[0] = "EU27_2020";
    assert_warning(&read(&stores("geo,sales", &labels)), "groups of countries");
}

#[test]
fn stock_is_not_summed_over_time() {
    let yearly = Reading { period: Some(Frequency::Year), ..Reading::default() };
    let decembers = (sales(0, 11) + sales(0, 23)) as f64;
    for (name, total) in [
        ("Lagerbestand", decembers),
        ("Qty on hand", decembers),
        ("Stock movement", total(1)),
        ("Number of employees", decembers),
        ("Staff hours", total(1)),
        ("New subscribers", total(1)),
        ("Stock written off", total(1)),
    ] {
        assert_eq!(
            read_with(&stores(&format!("store,{name}"), &["Elm"]), &yearly).summary.total,
            total,
            "{name}"
        );
    }
    assert_note(&read(&stores("store,stock", &["Elm"])), "not added up over time");
    assert_note(&read(&stores("store,stock written off", &["Elm"])), "and not a level such as stock");
    let snapshots = stores("store,units sold", &["Elm"]).replacen("date", "snapshot date", 1);
    assert_eq!(read_with(&snapshots, &yearly).summary.total, total(1));
    let stock = stores("store,stock", &["Elm"]);
    let to_november = &stock[..stock.trim_end().rfind('\n').unwrap()];
    assert_note(&read_with(to_november, &yearly), "so its values are not those at its end");
    let summed = Reading { over_time: Some(OverTime::Sum), ..yearly };
    assert_eq!(read_with(&stores("store,stock", &["Elm"]), &summed).summary.total, total(1));
}

#[test]
fn a_rate_among_amounts_is_warned_of_in_any_language() {
    let cells = |line: usize, period| {
        format!("l{line},{}{}", if line == 2 { "0." } else { "1" }, sales(line, period))
    };
    assert_warning(&read(&monthly("sor,ertek", 3, cells)), "\"l2\" look like rates");
}
