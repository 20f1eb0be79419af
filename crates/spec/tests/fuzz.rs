//! Whatever is typed as a setting or saved as a notebook is read or refused, briefly, and nothing panics.

use std::fmt::Debug;
use std::panic::AssertUnwindSafe;
use std::str::FromStr;

use fastrand::Rng;
use serde_json::{Value, json};
use tiercast_spec::space::Space;
use tiercast_spec::{
    Diagnostic, LevelWeights, Method, Model, Named, Notebook, Reconciler, SavedFiles, Structure,
    notebook_schema,
};

/// Texts that some parser gives a meaning, parted by `§`.
const PIECES: &str = "`§``§(§)§:§,§=§+§@§/§*§|§..§ §\"§%§é§\u{feff}§\n§0§1§2§7§-1§0.5§1e308§1e-320§NaN§inf§4294967296§\
    18446744073709551616§log§total§bottom§state§ets§naive§(ets:trend=damped)§2024-01-01";

fn text(rng: &mut Rng) -> String {
    let pieces: Vec<_> = PIECES.split('§').collect();
    let text: String =
        (0..rng.choice([1, 1, 1, 2, 3, 6]).unwrap()).map(|_| pieces[rng.usize(..pieces.len())]).collect();
    text.repeat(if rng.u8(..40) == 0 { 2_000 } else { 1 })
}

/// Runs a case for each seed. `TIERCAST_SEEDS=0..100000` asks for a longer run.
fn for_each_seed(usual: u64, mut case: impl FnMut(&mut Rng) -> bool) {
    let given = std::env::var("TIERCAST_SEEDS").unwrap_or(format!("0..{usual}"));
    let (first, end) = given.split_once("..").expect("TIERCAST_SEEDS is written as 0..1000");
    let (seeds, mut n_read) = (first.parse().unwrap()..end.parse().unwrap(), 0);
    for seed in seeds.clone() {
        let outcome = std::panic::catch_unwind(AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        n_read += usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed} panics")));
    }
    assert!(20 * n_read > seeds.count(), "only {n_read} cases get past the first check");
}

fn accepted<T>(outcome: Result<T, Diagnostic>) -> Option<T> {
    let is_brief = |text: &str| (1..=1_200).contains(&text.len());
    outcome
        .inspect_err(|problem| assert!(is_brief(&problem.message) && is_brief(&problem.hint), "{problem}"))
        .ok()
}

fn reads_back<T: FromStr<Err = Diagnostic> + ToString + PartialEq + Debug>(typed: &str) -> bool {
    accepted(typed.parse::<T>())
        .inspect(|read| assert_eq!(read.to_string().parse().as_ref(), Ok(read)))
        .is_some()
}

#[test]
fn structures_and_weights_are_refused_or_read_back_as_they_were() {
    for_each_seed(2_000, |rng| {
        let typed = text(rng) + &text(rng);
        reads_back::<Structure>(&typed) & reads_back::<LevelWeights>(&typed)
    });
}

fn method<M: Method + PartialEq + Debug>(rng: &mut Rng) -> Option<M> {
    let info = rng.choice(M::catalog()).unwrap();
    let mut typed = format!("{}:", info.name);
    for _ in 0..rng.usize(..3) {
        let name = rng.choice(&info.settings).map_or("size", |setting| &setting.name);
        typed += &format!("{name}={},", text(rng));
    }
    let method = accepted(typed.parse::<Named<M>>())?.method;
    let stored = serde_json::to_value(&method).unwrap();
    assert_eq!(serde_json::from_value::<M>(stored).unwrap(), method, "{typed}");
    accepted(method.check()).map(|()| method)
}

#[test]
fn methods_and_search_spaces_are_refused_or_stored_as_they_were_typed() {
    for_each_seed(1_000, |rng| {
        method::<Reconciler>(rng);
        let Some(model) = method::<Model>(rng) else { return false };
        let searchable = tiercast_spec::space::searchable(&model);
        let name = rng.choice(&searchable).map_or("size", |setting| &setting.name);
        let between = rng.choice(["..", "|", ""]).unwrap();
        accepted(Space::of(&model, Some(&format!("{name}={}{between}{}", text(rng), text(rng)))));
        true
    });
}

/// A value that mostly keeps to a schema, so that every field is reached, also those that are added later.
fn value_of(schema: &Value, root: &Value, depth: usize, rng: &mut Rng) -> Value {
    if depth > 12 || rng.u8(..60) == 0 {
        return rng.choice([json!(null), json!([]), json!({}), json!(-1), json!(1e308), json!("")]).unwrap();
    }
    let one_of = |list: &Value, rng: &mut Rng| rng.choice(list.as_array()?).cloned();
    if let Some(word) = schema.get("const").cloned().or_else(|| one_of(&schema["enum"], rng)) {
        return word;
    }
    let named = schema["$ref"].as_str().and_then(|path| root.pointer(&path[1..])).cloned();
    let inner = named.or_else(|| one_of(&schema["oneOf"], rng)).or_else(|| one_of(&schema["anyOf"], rng));
    let mut value = inner.map(|inner| value_of(&inner, root, depth + 1, rng));
    for (name, field) in schema["properties"].as_object().into_iter().flatten() {
        let is_required = schema["required"].as_array().is_some_and(|names| names.contains(&json!(name)));
        if let Value::Object(fields) = value.get_or_insert(json!({}))
            && (is_required || rng.u8(..6) == 0)
        {
            fields.insert(name.clone(), value_of(field, root, depth + 1, rng));
        }
    }
    value.unwrap_or_else(|| match schema["type"].get(0).unwrap_or(&schema["type"]).as_str() {
        Some("integer") => rng.choice([0, 1, 2, 3, 12, 12, 1_000, u32::MAX.into(), u64::MAX]).into(),
        Some("number") => rng.choice([0.0, 0.5, 0.5, 80.0, -1.0, 1e-320, 1e308]).into(),
        Some("boolean") => rng.bool().into(),
        Some("array") => {
            (0..rng.usize(1..3)).map(|_| value_of(&schema["items"], root, depth + 1, rng)).collect()
        }
        Some("object") => {
            json!({ text(rng): value_of(&schema["additionalProperties"], root, depth + 1, rng) })
        }
        _ => text(rng).into(),
    })
}

#[test]
fn notebooks_are_refused_or_read_back_as_they_were() {
    let schema = notebook_schema();
    for_each_seed(500, |rng| {
        let mut notebook = value_of(&schema, &schema, 0, rng);
        notebook.get_mut("format").into_iter().for_each(|format| *format = 2.into());
        let mut json = notebook.to_string();
        if rng.u8(..10) == 0 {
            json.insert_str(json.floor_char_boundary(rng.usize(..json.len())), &text(rng));
        }
        accepted(SavedFiles::from_json(&json));
        let Some(notebook) = accepted(Notebook::from_json(&json)) else { return false };
        let saved = notebook.to_json();
        assert_eq!(Notebook::from_json(&saved).map(|again| again.to_json()), Ok(saved), "{json}");
        true
    });
}
