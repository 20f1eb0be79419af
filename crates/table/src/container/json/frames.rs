//! The layouts of pandas' `to_json` that keep part of a table outside its rows.

use serde_json::{Map, Value};

use crate::dates;

type Object = Map<String, Value>;

/// The records of an object in one of those layouts.
pub(super) fn records(object: &Object) -> Option<Vec<Value>> {
    split(object).or_else(|| zoned_table(object)).or_else(|| by_index(object))
}

/// `orient="split"`: the names, the index and the rows in three lists. A series has one name, and values for rows.
fn split(object: &Object) -> Option<Vec<Value>> {
    let (index, rows) = (object.get("index")?.as_array()?, object.get("data")?.as_array()?);
    let names: Vec<_> = match object.get("columns") {
        Some(names) => names.as_array()?.iter().map(name).collect(),
        None => vec![object.get("name")?.as_str().unwrap_or("value").to_owned()],
    };
    let only_counts = index.iter().enumerate().all(|(row, label)| *label == row);
    let levels =
        parts(index.first()?).iter().enumerate().map(|(level, first)| index_name(level, &name(first)));
    let levels: Vec<_> = levels.collect();
    let record = |(label, row): (&Value, &Value)| {
        let labels = levels.iter().zip(parts(label)).filter(|_| !only_counts);
        labels.chain(names.iter().zip(parts(row))).map(|(name, cell)| (name.clone(), cell.clone())).collect()
    };
    (index.len() == rows.len()).then(|| index.iter().zip(rows).map(record).collect())
}

/// `orient="table"` with instants, whose zones only its schema has.
fn zoned_table(object: &Object) -> Option<Vec<Value>> {
    let fields = object.get("schema")?["fields"].as_array()?;
    let zones = fields.iter().filter_map(|field| Some((field["name"].as_str()?, field["tz"].as_str()?)));
    let zones = Some(zones.collect::<Vec<_>>()).filter(|zones| !zones.is_empty())?;
    let mut records = object.get("data")?.as_array()?.clone();
    for record in &mut records {
        for (name, zone) in &zones {
            if let Some(Value::String(instant)) = record.get_mut(name)
                && instant.ends_with('Z')
            {
                *instant += &format!("[{zone}]");
            }
        }
    }
    Some(records)
}

/// `orient="index"`: an object for each row. It looks like one for each column, but for its names and its mixed types.
fn by_index(object: &Object) -> Option<Vec<Value>> {
    let rows: Vec<_> = object.values().map(Value::as_object).collect::<Option<_>>()?;
    let first = rows.first()?;
    let is_row_name = |name: &String| name.parse::<f64>().is_ok() || dates::parse(name).is_some();
    let is_mixed = first.values().any(Value::is_string) && first.values().any(Value::is_number);
    let is_flat = rows.iter().flat_map(|row| row.values()).all(|cell| !cell.is_array() && !cell.is_object());
    let names_rows = object.keys().all(is_row_name) && !first.keys().all(is_row_name);
    let only_counts = object.keys().enumerate().all(|(row, label)| label.parse() == Ok(row));
    let index = index_name(0, object.keys().next()?);
    let record = |(label, row): (&String, &Object)| {
        let index = (!only_counts).then(|| (index.clone(), label.as_str().into()));
        index.into_iter().chain(row.clone()).collect()
    };
    (is_flat && (is_mixed || names_rows))
        .then(|| object.keys().zip(rows.iter().copied()).map(record).collect())
}

/// pandas writes dates as milliseconds since 1970, which only a column's name tells from other numbers.
pub(super) fn index_name(level: usize, first_label: &str) -> String {
    let is_instant = first_label
        .parse::<i64>()
        .is_ok_and(|number| number.unsigned_abs() >= 100_000_000_000 && number % 60_000 == 0);
    let name = if is_instant { "timestamp" } else { "index" };
    if level == 0 { name.to_owned() } else { format!("{name} {}", level + 1) }
}

/// The items of a list, or else the one value.
fn parts(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// A column's name, which may be a number or have several levels.
fn name(value: &Value) -> String {
    let text = |part: &Value| part.as_str().map_or_else(|| part.to_string(), str::to_owned);
    parts(value).iter().map(text).collect::<Vec<_>>().join(" ").trim().to_owned()
}
