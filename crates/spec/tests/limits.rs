//! A notebook or a setting that is too long or too deep is refused, and says so briefly.

use serde_json::{Value, json};
use tiercast_spec::{Model, Named, Notebook, Structure};

fn refusal(field: &str, value: Value) -> String {
    let problem = Notebook::from_json(&json!({"format": 1, field: value}).to_string()).unwrap_err();
    assert!(problem.to_string().len() < 500, "{problem}");
    problem.to_string()
}

fn nested(depth: usize) -> Value {
    (0..depth).fold(
        json!({"name": "ets"}),
        |inner, _| json!({"name": "combination", "models": [inner, {"name": "naive"}]}),
    )
}

#[test]
fn long_lists_are_refused() {
    let many = |entry: Value| Value::Array(vec![entry; 10_000]);
    let levels: Vec<_> = (1..10_001).map(|level| f64::from(level) / 200.0).collect();
    for (field, value, message) in [
        ("cells", many(json!({"kind": "forecast"})), "The notebook has 10,000 cells; the limit is 200."),
        ("models", many(json!({"name": "naive"})), "A list has 10,000 models; the limit is 200."),
        (
            "models",
            json!([{"name": "combination", "models": many(json!({"name": "naive"}))}]),
            "A model has 10,000 parts; the limit is 200.",
        ),
        (
            "intervals",
            json!({"levels": levels}),
            "The notebook has 10,000 interval levels; the limit is 200.",
        ),
        (
            "rules",
            json!({"temporal": many(json!(3))}),
            "The notebook has 10,000 longer periods; the limit is 200.",
        ),
    ] {
        let problem = refusal(field, value);
        assert!(problem.starts_with(message), "{problem}");
    }
    let keys: Vec<_> = (0..10_000).map(|key| format!("key{key}")).collect();
    let problem = keys.join("/").parse::<Structure>().unwrap_err();
    assert!(problem.message.ends_with("…\" has more keys than a file can have columns."), "{problem}");
}

#[test]
fn models_nest_deeply_but_not_without_end() {
    let notebook = Notebook::from_json(&json!({"format": 1, "models": [nested(14)]}).to_string()).unwrap();
    assert_eq!(notebook.models[0].label().parse::<Named<Model>>().unwrap().method, notebook.models[0].method);
    assert!(refusal("models", json!([nested(50)])).contains("at most 16 deep"));
    assert!(Notebook::from_json(&"[".repeat(100_000)).unwrap_err().message.contains("recursion limit"));
    let typed =
        format!("combination:models={}ets{}", "(combination:models=".repeat(5_000), ")".repeat(5_000));
    let problem = typed.parse::<Named<Model>>().unwrap_err().to_string();
    assert!(problem.contains("at most 16 deep") && problem.len() < 500, "{problem}");
}
