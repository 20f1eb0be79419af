//! Which column is taken for what, and the user's say in it.

use tiercast_spec::{Control, Fix, Frequency, Reading, Role};

use crate::*;

/// Four stores with one more column, which must change neither the series nor the total.
#[track_caller]
fn check(name: &str, role: Role, cell: impl Fn(usize, usize) -> String) {
    let cells = |store, period| format!("{},s{store},{}", cell(store, period), sales(store, period));
    let table = read(&monthly(&format!("{name},kiosk,sales"), 4, cells));
    assert_eq!(
        (table.summary.columns[1].role, table.values.nrows(), table.summary.total),
        (role, 4, total(4))
    );
    if role == Role::Unused {
        assert_note(&table, "not used");
    }
}

#[test]
fn codes_constants_and_duplicates_are_keys() {
    check("ward", Role::Key, |store, _| (store / 2).to_string());
    check("article", Role::Key, |store, _| format!("{store:03}"));
    check("planet", Role::Key, |_, _| "Earth".into());
    check("title", Role::Key, |store, _| format!("Kiosk no. {store}"));
}

#[test]
fn other_columns_are_not_used() {
    check("price", Role::Unused, |store, _| (store + 3).to_string());
    check("rain", Role::Unused, |store, period| format!("{period}.{store}"));
    check("staff", Role::Unused, |store, period| ((store + period) % 3).to_string());
    check("", Role::Unused, |store, period| (24 * store + period).to_string());
    check("receipt", Role::Unused, |store, period| format!("R{store}x{period}"));
    check("invoice_id", Role::Unused, |store, period| (7000 + 24 * store + period).to_string());
    check("shipped", Role::Unused, |store, period| month(period + store));
    check("year", Role::Unused, |_, period| (2021 + period / 12).to_string());
    check("season", Role::Unused, |_, period| ["cold", "warm"][period / 6 % 2].into());
    check("promo", Role::Unused, |store, period| ["yes", "no", "no"][(store + period) % 3].into());
    check("remark", Role::Unused, |store, period| {
        if store == 1 && period % 9 == 4 { "flood" } else { "" }.into()
    });
}

#[test]
fn a_flag_on_the_latest_values_ends_no_series() {
    check("status", Role::Unused, |store, period| {
        if period > 18 + store { "provisional" } else { "final" }.into()
    });
}

#[test]
fn the_measure_is_preferred_to_its_versions() {
    for names in
        ["sales,sales_ytd", "Sales,Sales LY", "Actual,Target", "new_cases,total_cases", "n,sales_budget"]
    {
        let cells = |store, period| format!("s{store},{},{}", sales(store, period), 1000 * store + period);
        assert_eq!(read(&monthly(&format!("store,{names}"), 2, cells)).summary.total, total(2), "{names}");
    }
}

#[test]
fn a_store_that_moves_keeps_its_region() {
    let cells =
        |store, period| format!("r{},s{store},1", usize::from(store > 1 || (store == 1 && period > 10)));
    assert_eq!(key_names(&read(&monthly("region,store,sales", 4, cells))), ["region", "store"]);
}

#[test]
fn numbers_without_telling_names_are_told_apart_by_their_behaviour() {
    let cells = |store, period| {
        format!("{},{},{},{}", sales(store, period), store % 3, (store * period) % 2, 10 + store / 3)
    };
    let table = read(&monthly("a,b,c,d", 12, cells));
    assert_eq!((key_names(&table), table.summary.total), (vec!["b", "d"], total(12)));
    assert_note(&table, "The values were taken from \"a\". The numbers in \"c\" were not used as values.");
}

#[test]
fn a_wide_table_has_keys_anywhere() {
    let table =
        read(",2021,branch,2022,price,Total,ward\n0,1,7,2,1.5,3,1\n1,3,8,4,2.5,7,1\n2,5,9,6,2.5,11,2\n");
    assert_eq!((key_names(&table), table.summary.total), (vec!["branch", "ward"], 21.0));
    assert_note(&table, "The numbers in \"price\" and \"Total\" belong to no period");
}

#[test]
fn codes_that_look_like_years_may_head_series() {
    let table =
        read(&monthly("2001,2002", 1, |_, period| format!("{},{}", sales(0, period), sales(1, period))));
    assert_eq!((table.values.dim(), table.summary.total), ((2, 24), total(2)));
}

#[test]
fn the_user_chooses_columns() {
    let text =
        monthly("due,store,sales,cost", 2, |store, period| format!("{},s{store},9,2", month(period + 12)));
    let reading = Reading { time: Some("due".into()), value: Some("Cost".into()), ..Reading::default() };
    let summary = read_with(&text, &reading).summary;
    assert_eq!((&*summary.first, &*summary.value_name, summary.total), ("2022-01-01", "cost", 96.0));
    let problem = refusal_with(&text, &Reading { value: Some("units".into()), ..Reading::default() });
    assert_eq!(
        problem.to_string(),
        r#"The file has no column "units". Choose among "date", "due", "store", "sales" and "cost"."#
    );
}

#[test]
fn the_structure_makes_keys() {
    let text = monthly("price,store,sales", 2, |store, period| format!("{}.5,s{store},1", period % 2));
    let read = |key: &str| tiercast_table::read(text.as_bytes(), &Reading::default(), &[key.into()]);
    assert_eq!(key_names(&read("price").unwrap()), ["price", "store"]);
    for key in ["shop", "date"] {
        let problem = read(key).unwrap_err();
        assert_eq!(problem.control, Some(Control::Structure));
        assert!(problem.hint.contains("\"store\""));
    }
}

#[test]
fn a_log_is_counted() {
    let text = "when,item\n2024-01-01 09:03,tea\n2024-01-01 09:41,tea\n2024-01-01 10:12,bun\n2024-01-02 08:55,bun\n2024-01-02 09:20,tea\n";
    let mut reading = Reading { period: Some(Frequency::Day), ..Reading::default() };
    assert_eq!(refusal(text).fixes[0], Fix::Period(Frequency::Day));
    assert_eq!(refusal_with(text, &reading).fixes, [Fix::CountRows]);
    reading.count_rows = true;
    assert_eq!(read_with(text, &reading).values.as_slice().unwrap(), [1.0, 1.0, 2.0, 1.0]);
}

#[test]
fn filters_keep_and_drop_rows() {
    let long = stores("region,store,sales", &["N,Elm", "N,Elder", "N,Oak", "S,Elk", "N,Yew"]);
    let wide = "region,store,2021,2022\nN,Elm,1,2\nN,Elder,1,bad\nN,Oak,1,2\nS,Elk,1,2\nN,Yew,1,2\n";
    for text in [&long, wide] {
        let keep = vec![filter("store", "El*"), filter("region", "N"), filter("store", "Oak")];
        let reading = Reading { keep, drop: vec![filter("store", "Elder")], ..Reading::default() };
        assert_eq!(read_with(text, &reading).keys[1].labels, ["Elm", "Oak"]);
        let problem =
            refusal_with(text, &Reading { drop: vec![filter("region", "W")], ..Reading::default() });
        assert_eq!(problem.to_string(), r#"No row has "W" in column "region". Choose among "N" and "S"."#);
        let problem =
            refusal_with(text, &Reading { drop: vec![filter("region", "*")], ..Reading::default() });
        assert!(problem.message.starts_with("No row is left"));
    }
}
