//! Amounts in several units or currencies.

use tiercast_spec::Note;
use tiercast_spec::words::quoted_list;

use crate::filter;
use crate::names::{Denomination, Name};

use super::profile::Profile;

/// Warns if a column says that values of this name are in units or currencies that do not add up.
pub(super) fn warning(profile: &Profile<'_>, values: &Name) -> Option<Note> {
    const MAX_LABELS: usize = 60;
    const MAX_FIXES: usize = 4;
    if profile.is_numeric() || profile.n_distinct() > MAX_LABELS {
        return None;
    }
    let mut labels: Vec<_> =
        profile.column.texts.iter().map(str::trim).filter(|text| !text.is_empty()).collect();
    labels.sort_unstable();
    let found = denomination(&profile.name, &labels).filter(|_| labels.len() > 1)?;
    // Revenue adds up over kilograms and pieces, and pieces over currencies.
    if values.denomination().is_some_and(|own| own != found) {
        return None;
    }
    let column = profile.column.name;
    let message = format!(
        "\"{column}\" gives the values in different {}: {}. They were added up, so a sum over several means nothing.",
        if found == Denomination::Unit { "units" } else { "currencies" },
        quoted_list(&labels)
    );
    let fixes = labels.iter().take(MAX_FIXES).map(|label| filter::keeping(column, label)).collect();
    Some(Note { fixes, ..Note::warning(message) })
}

/// By the labels where they tell, and otherwise by the name.
fn denomination(name: &Name, labels: &[&str]) -> Option<Denomination> {
    let is_shown = |&wanted: &Denomination| {
        let known = || labels.iter().filter(|label| Denomination::of_label(label) == Some(wanted));
        // Single letters may be sizes, and pairs of letters may be states.
        let is_plain = known().any(|label| label.len() > 2 || label.eq_ignore_ascii_case("kg"));
        known().count() > 1 && 3 * known().count() >= 2 * labels.len() && is_plain
    };
    [Denomination::Unit, Denomination::Currency].into_iter().find(is_shown).or(name.names_denomination())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_tell_units_under_any_name() {
        let of = |name, labels: &[&str]| denomination(&Name::new(name), labels);
        assert_eq!(of("ME", &["KG", "L", "ST"]), Some(Denomination::Unit));
        assert_eq!(of("Pénznem", &["EUR", "HUF"]), Some(Denomination::Currency));
        assert_eq!(of("Mengeneinheit", &["Rolle", "Sack"]), Some(Denomination::Unit));
        assert_eq!(of("Size", &["L", "M", "S"]), None);
        assert_eq!(of("Business unit", &["Retail", "Trade"]), None);
    }
}
