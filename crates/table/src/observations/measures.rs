//! Series that are different kinds of numbers, of which one is forecast.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Aside, Control, Diagnostic, Fix, KeyColumn, Measure, Note, Reading, RowFilter};

use crate::filter;
use crate::mixture::Mixture;

use super::Panel;

/// More buttons would hide the message.
const MAX_FIXES: usize = 4;

/// Keeps the actuals, or the natural line of a statement. A key that the user names or filters by is left alone.
///
/// # Errors
/// Asks which measure is meant, where none stands out.
#[inline(never)]
pub(super) fn keep_one(
    panel: &mut Panel,
    reading: &Reading,
    structure_keys: &[String],
    notes: &mut Vec<Note>,
) -> Result<(), Diagnostic> {
    // A statement's sections come before its lines.
    let mut order: Vec<_> = (0..panel.keys.len()).collect();
    order.sort_by_key(|&idx| panel.keys[idx].labels.len());
    let mut unknown = Vec::new();
    for idx in order {
        let key = &panel.keys[idx];
        let is_it = |name: &String| name.trim().to_lowercase() == key.name.to_lowercase();
        if reading.keys.iter().chain(reading.keep.iter().map(|rows| &rows.column)).any(is_it) {
            continue;
        }
        let is_in_structure = structure_keys.iter().any(is_it);
        let (kept, kinds, is_warning) = match Mixture::of(&key.name, key.labels.iter().map(String::as_str)) {
            None => continue,
            // A structure may as well mean the several lines that are kept.
            Some(mixture) if is_in_structure && mixture.n_kept() < 2 => continue,
            Some(Mixture::Unknown) => {
                unknown.push(idx);
                continue;
            }
            Some(Mixture::Scenarios { actual }) => (actual, "actuals from plans", false),
            Some(Mixture::Measures { natural, is_in_doubt }) => {
                if let ([only], "Value") = (&natural[..], panel.source.value_name.as_str()) {
                    panel.source.value_name = key.labels[*only].trim().to_owned();
                }
                (natural, "different measures apart", is_in_doubt)
            }
        };
        let labels = |wanted: bool| {
            let codes = (0..key.labels.len()).filter(|code| kept.contains(code) == wanted);
            codes.map(|code| key.labels[code].as_str()).collect::<Vec<_>>()
        };
        let (chosen, others) = (labels(true), labels(false));
        let message = format!(
            "\"{}\" tells {kinds}, and they do not add up. Only {} {} read, and not {}.",
            key.name,
            quoted_list(&chosen),
            if chosen.len() == 1 { "was" } else { "were" },
            quoted_list(&others)
        );
        notes.push(Note { is_warning, fixes: fixes(key, &others), ..Note::new(message) });
        if chosen.len() == 1 {
            panel.source.alternatives.measures = as_measures(&key.name, chosen.into_iter().chain(others));
        }
        let is_other: Vec<_> = key.codes.iter().map(|&code| !kept.contains(&(code as usize))).collect();
        panel.remove(&is_other, Some(Aside::LeftOut));
    }
    // The choice in another key may have settled it.
    match unknown.into_iter().map(|idx| &panel.keys[idx]).find(|key| key.labels.len() > 1) {
        Some(key) => Err(which_measure(key)),
        None => Ok(()),
    }
}

pub(crate) fn as_measures<'a>(column: &str, labels: impl Iterator<Item = &'a str>) -> Vec<Measure> {
    labels
        .map(|label| Measure::Label(RowFilter { column: column.to_owned(), value: label.to_owned() }))
        .collect()
}

fn which_measure(key: &KeyColumn) -> Diagnostic {
    let labels: Vec<_> = key.labels.iter().map(String::as_str).collect();
    let message = format!("\"{}\" seems to tell kinds of numbers apart: {}.", key.name, quoted_list(&labels));
    let hint = "Choose the one to forecast, or add them up if they are parts of one total.";
    Diagnostic { fixes: fixes(key, &labels), ..Diagnostic::new(message, hint).at(Control::Rows) }
}

fn fixes(key: &KeyColumn, labels: &[&str]) -> Vec<Fix> {
    let all = Fix::read("Add them all up", |change| change.keys.push(key.name.clone()));
    labels.iter().take(MAX_FIXES).map(|label| filter::keeping(&key.name, label)).chain([all]).collect()
}
