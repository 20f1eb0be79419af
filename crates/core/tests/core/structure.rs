use tiercast_core::{Hierarchy, infer_structure, structure_of_levels};

use crate::support::{hierarchy, keys, parse_keys};

#[track_caller]
fn check(table: &str, expected: &str, n_notes: usize) {
    let mut keys = parse_keys(table);
    let sorted = |mut chains: Vec<Vec<String>>| {
        chains.sort();
        chains
    };
    let (structure, notes) = infer_structure(&keys);
    assert_eq!((structure.to_string().as_str(), notes.len()), (expected, n_notes));
    for turn in 0..2 * keys.len() {
        if turn == keys.len() {
            keys.reverse()
        } else {
            keys.rotate_left(1)
        }
        assert_eq!(sorted(infer_structure(&keys).0.chains), sorted(structure.chains.clone()));
    }
}

#[test]
fn nesting_and_crossing_are_found_in_any_column_order() {
    check("store region; a N; b N; c S", "region/store", 0);
    check("x y; a 1; a 2; b 1; b 2", "x * y", 0);
    check("use town state; u a N; v a N; u b N; v b N; u c S; v c S", "state/town * use", 0);
}

#[test]
fn a_label_under_two_parents_still_nests() {
    check("region store; N Alder; N Birch; N Central; S Cedar; S Dogwood; S Central", "region/store", 0);
}

#[test]
fn a_few_absent_combinations_still_cross() {
    check("store item; A 1; A 2; A 3; A 4; B 1; B 2; B 3", "store * item", 0);
}

#[test]
fn constant_columns_codes_and_ids_add_no_level() {
    check("country store; X a; X b", "store", 1);
    check("code store region; 1 a N; 2 b N; 3 c S", "region/store", 1);
    check("id x y; 1 a u; 2 a v; 3 b u; 4 b v", "x * y", 1);
}

#[test]
fn levels_are_every_combination_of_depths_and_hold_only_series_that_occur() {
    let hierarchy = hierarchy("state town use; N a u; N a v; N b u; S c u", "state/town * use");
    let levels: Vec<_> =
        hierarchy.levels().iter().map(|level| (&*level.name, &*level.title, level.series.len())).collect();
    let expected = [
        ("total", "Total", 1),
        ("state", "state", 2),
        ("state/town", "town", 3),
        ("use", "use", 2),
        ("state/use", "state × use", 3),
        ("state/town/use", "town × use", 4),
    ];
    assert_eq!(levels, expected);
    assert_eq!([0, 6, 14].map(|series| hierarchy.name(series)), ["Total", "u", "S › c · u"]);
}

#[test]
fn a_series_is_a_tuple_and_never_a_joined_string() {
    assert_eq!(hierarchy("x y; A/B C; A B/C", "x/y").n_leaves(), 2);
}

#[test]
fn keys_left_out_are_summed_over() {
    assert_eq!(hierarchy("region store; N a; N b; S c", "region").n_leaves(), 2);
    assert_eq!(hierarchy("region store; N a; N b; S c", "").n_series(), 1);
}

#[test]
fn unknown_keys_and_too_many_levels_are_refused() {
    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let keys = keys(&names, &[vec!["x"; 8]]);
    let refusal = |formula: &str| Hierarchy::new(&keys, 1, &formula.parse().unwrap()).unwrap_err();
    assert!(refusal("a/z").message.contains("\"z\"") && refusal("a/z").hint.contains("\"b\""));
    assert!(refusal(&names.join("*")).message.contains("256 levels"));
}

#[test]
fn a_set_of_levels_gives_its_structure_only_when_it_is_complete() {
    let keys = ["town", "state", "use"].map(String::from);
    let of = |levels: &str| {
        let levels: Vec<_> =
            levels.split(' ').map(|level| level.chars().map(|flag| flag == '1').collect()).collect();
        structure_of_levels(&keys, &levels).map(|structure| structure.to_string())
    };
    assert_eq!(of("000 010 110 001 011 111").as_deref(), Some("state/town * use"));
    assert_eq!(of("000 010 110 111").as_deref(), Some("state/town/use"));
    assert_eq!((of("111"), of("000 111")), (None, None));
}
