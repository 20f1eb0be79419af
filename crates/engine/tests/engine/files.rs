//! Data that comes in several files.

use tiercast_engine::Engine;
use tiercast_spec::{Answer, FileRole, Notebook, Query, Reply, Request};

use crate::support::{loaded, run};

const FIRST: &str = "store,2020,2021\nElm,1,2\nOak,3,4\n";

fn attach(engine: &mut Engine, name: &str, text: &str) {
    engine.handle(Request::Attach { name: name.into(), bytes: text.into() });
}

#[test]
fn a_changed_file_of_more_rows_is_read_again() {
    let (mut engine, mut notebook) = (loaded(FIRST.into()), Notebook::default());
    notebook.data.also.push("more.csv".into());
    for (more, expected) in [("store,2022,2023\nElm,10,20\n", 40.0), ("store,2022,2023\nElm,10,70\n", 90.0)] {
        attach(&mut engine, "more.csv", more);
        let total = |reply| if let Reply::Data { data, .. } = reply { Some(data.total) } else { None };
        assert_eq!(run(&mut engine, notebook.clone()).into_iter().find_map(total), Some(expected));
    }
}

#[test]
fn roles_are_told_with_and_without_data() {
    let mut engine = Engine::default();
    attach(&mut engine, "regions.csv", "store,region\nElm,North\nOak,South\nYew,South\n");
    attach(&mut engine, "sales.csv", "store,2020,2021,2022\nElm,1,2,7\nOak,3,4,8\n");
    let query =
        |beside_data| Query::Roles { files: vec!["regions.csv".into(), "sales.csv".into()], beside_data };
    assert_eq!(engine.query(&query(false)), Ok(Answer::Roles(vec![FileRole::Lookup, FileRole::Data])));
    engine.handle(Request::Load { bytes: FIRST.into() });
    assert_eq!(engine.query(&query(true)), Ok(Answer::Roles(vec![FileRole::Lookup, FileRole::NewerData])));
}
