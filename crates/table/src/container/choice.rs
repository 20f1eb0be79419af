//! The user's choice among the sheets of a workbook, the files of an archive or the tables of a text.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Reading};

pub(super) struct Choice<'a> {
    /// The names and patterns that have yet to be looked for.
    pub wanted: Vec<&'a str>,
    /// What there is to choose from.
    pub names: Vec<String>,
}

impl<'a> Choice<'a> {
    pub fn of(reading: &'a Reading) -> Self {
        Self {
            wanted: reading.sheet.iter().chain(&reading.sheets).map(String::as_str).collect(),
            names: Vec::new(),
        }
    }

    /// Whether the user names each. A pattern passes over those that are not `shown`.
    pub fn among(
        &mut self,
        names: &[String],
        is_shown: impl Fn(usize) -> bool,
    ) -> Result<Vec<bool>, Diagnostic> {
        self.names = names.to_vec();
        let mut are_named = vec![false; names.len()];
        for wanted in std::mem::take(&mut self.wanted) {
            let loose = wanted.trim().to_lowercase();
            let find = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
                let matches = |name: &str| {
                    let name = name.trim().to_lowercase();
                    is_match(&name) || name.rsplit('/').next().is_some_and(is_match)
                };
                (0..names.len()).filter(|&idx| matches(&names[idx])).collect()
            };
            let found = match (names.iter().position(|name| name == wanted), loose.strip_suffix('*')) {
                (Some(exact), _) => vec![exact],
                (None, Some(start)) => {
                    find(&|name| name.starts_with(start)).into_iter().filter(|&idx| is_shown(idx)).collect()
                }
                (None, None) => find(&|name| name == loose).into_iter().take(1).collect(),
            };
            if found.is_empty() {
                let hint = format!("Choose among {}.", quoted_list(names));
                return Err(
                    Diagnostic::new(format!("The file has no sheet \"{wanted}\"."), hint).at(Control::Sheet)
                );
            }
            found.into_iter().for_each(|idx| are_named[idx] = true);
        }
        Ok(are_named)
    }

    pub fn check_used(&self) -> Result<(), Diagnostic> {
        let Some(wanted) = self.wanted.iter().find(|&&wanted| wanted != "*") else { return Ok(()) };
        let message = format!("The file has no sheets, and so none named \"{wanted}\".");
        Err(Diagnostic::new(message, "Leave the choice of sheet unset.").at(Control::Sheet))
    }
}
