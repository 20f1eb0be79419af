//! Reports and crosstabs, beyond the forms that `forms` combines at random.

use tiercast_spec::{Aside, Reading, Role};

use crate::*;

const MONTHS: &str = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec";

#[test]
fn quarters_beside_months_are_their_totals() {
    let row = |year| format!("{year},{}3,3,3,3,12\n", "1,".repeat(12));
    let table = read(&format!("year,{MONTHS},Q1,Q2,Q3,Q4,Total\n{}{}", row(2021), row(2022)));
    assert_eq!((table.values.dim(), table.summary.total), ((1, 24), 24.0));
}

#[test]
fn a_second_table_is_never_added_to_the_first() {
    let text = "Sales,,\nstore,2021,2022\nElm,10,30\nOak,30,30\n,,\nShare,,\nstore,2021,2022\nElm,0.25,0.5\nOak,0.75,0.5\n";
    let problem = refusal(text);
    assert_eq!(problem.message, "A second table starts at row 7.");
    let totals: Vec<_> =
        problem.fixes[..2].iter().map(|fix| read_with(text, &fixed(fix)).summary.total).collect();
    assert_eq!(totals, [100.0, 2.0]);
    assert_warning(&read(&text.replace("Share,,\n", "")), "4 values repeat");
}

#[test]
fn headings_become_a_key() {
    let table = read(
        "item,2021,2022\nFruit\n  Figs,1,2\n  Other,3,4\nTotal Fruit,4,6\nNuts\n  Pecans,5,6\n  Other,7,9\nTotal Nuts,12,15\n",
    );
    assert_eq!((table.values.nrows(), table.summary.total), (4, 37.0));
    assert_eq!(table.keys[0].labels, ["Fruit", "Nuts"]);
}

#[test]
fn a_row_of_units_is_passed_over() {
    let table = read(&stores("store,sales", &["Elm", "Oak"]).replacen('\n', "\n,,(EUR)\n", 1));
    assert_eq!((table.values.nrows(), table.summary.total), (2, total(2)));
}

#[test]
fn a_series_may_be_named_like_a_code_but_a_counter_is_none() {
    let cells = |_, period| {
        format!("{},{}", period + 1, [0, 1, 2, 3].map(|store| sales(store, period).to_string()).join(","))
    };
    let table = read(&monthly("t,DE,FR,ID,NO", 1, cells));
    assert_eq!((table.values.nrows(), table.summary.total), (4, total(4)));
}

#[test]
fn labels_that_differ_by_case_spaces_or_unicode_form_are_one() {
    let text = stores("store,sales", &["Café Süd", "Oak"]);
    for other in ["CAFÉ SÜD", " Café\u{a0} Süd ", "Cafe\u{301} Su\u{308}d", "Ｃafé Süd"] {
        let text = text.replacen("Café Süd", other, 3);
        let table = read(&text);
        assert_eq!(table.keys[0].labels, ["Café Süd", "Oak"]);
        assert_eq!(read_with(&text, &fixed(&table.summary.notes[0].fixes[0])).values.nrows(), 3);
        let one = Reading { keep: vec![filter("store", "Café Süd")], ..Reading::default() };
        assert_eq!(read_with(&text, &one).summary.total, total(1));
    }
}

#[test]
fn the_preview_says_how_each_row_and_column_was_read() {
    let text = "Sales\n\nstore,2021,2022,Total\nElm,1,2,3\nOak,3,5,8\nTotal,4,7,11\n\nSource: the tills\n";
    let preview = |text: &str| tiercast_table::read_with_preview(text.as_bytes(), &Reading::default(), &[]).1;
    let sound = preview(text);
    let rows: Vec<_> = sound.rows.iter().map(|row| (row.number, row.aside)).collect();
    let [title, header, total, footer] = [Aside::Title, Aside::Header, Aside::Total, Aside::Footer].map(Some);
    assert_eq!(rows, [(1, title), (3, header), (4, None), (5, None), (6, total), (8, footer)]);
    let roles: Vec<_> = sound.columns.iter().map(|column| column.role).collect();
    assert_eq!(roles, [Role::Key, Role::Value, Role::Value, Role::Unused].map(Some));
    assert_eq!(preview(&text.replace("3,5", "3,5?")).rows[3].bad_cells, [2]);
}
