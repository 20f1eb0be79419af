//! Where a problem is shown, and what its buttons say.

use tiercast_spec::words::counted;
use tiercast_spec::{Cell, Control, Diagnostic, Fix, Frequency, Notebook, Place};

use super::draft::CellId;
use super::reading::{DATE_ORDERS, title_of};
use super::titles::Titles;

/// The largest file that is read. The engine holds it several times over, in at most 4 GB.
const MAX_FILE_BYTES: f64 = 500e6;

/// A [`Place`] whose cell is known by its id, so that a problem follows the cell when that moves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Home {
    Data,
    Covariates,
    Structure,
    Models,
    Cell(CellId),
}

/// The part of the page that holds the control at fault.
pub fn home(notebook: &Notebook, place: Place, control: Option<Control>) -> Place {
    let first = |wanted: fn(&Cell) -> bool| match place {
        Place::Cell(idx) if notebook.cells.get(idx).is_some_and(wanted) => place,
        _ => notebook.cells.iter().position(wanted).map_or(place, Place::Cell),
    };
    let cell = if let Place::Cell(idx) = place { notebook.cells.get(idx) } else { None };
    let has_own_model = matches!(cell, Some(Cell::Loss(_) | Cell::Tune(_)));
    let compares = has_own_model || matches!(cell, Some(Cell::Scores(_) | Cell::Stress(_)));
    match control {
        None | Some(Control::Samples) => place,
        Some(Control::Model) if has_own_model => place,
        Some(Control::Windows | Control::Weights | Control::Reconciler) if compares => place,
        Some(Control::Sheet | Control::Header | Control::Decimal) => Place::Data,
        Some(Control::Covariates | Control::Holidays) => Place::Covariates,
        Some(Control::Corrections) => first(|cell| matches!(cell, Cell::Forecast(_))),
        Some(Control::Time | Control::Value | Control::Rows | Control::Period | Control::DateOrder) => {
            Place::Data
        }
        Some(Control::Structure) => Place::Structure,
        Some(Control::Model | Control::Horizon | Control::Season) => Place::Models,
        Some(
            Control::Reconciler | Control::Intervals | Control::Pins | Control::Rules | Control::Temporal,
        ) => first(|cell| matches!(cell, Cell::Forecast(_))),
        Some(
            Control::Overrides
            | Control::NewItems
            | Control::Scenarios
            | Control::Price
            | Control::Budget
            | Control::Stock,
        ) => first(|cell| matches!(cell, Cell::Forecast(_))),
        Some(Control::Cycles | Control::Upload) => place,
        Some(Control::Windows | Control::Weights) => first(|cell| matches!(cell, Cell::Scores(_))),
    }
}

pub fn fix_title(fix: &Fix, titles: &Titles, frequency: Option<Frequency>) -> String {
    match fix {
        Fix::DateOrder(order) => title_of(&DATE_ORDERS, Some(*order)).unwrap_or_default(),
        Fix::Period(period) => format!("Sum by {}", period.unit()),
        Fix::CountRows => "Count the rows".to_owned(),
        Fix::TreatAsMissing(text) => format!("Treat “{text}” as missing"),
        Fix::Read { title, .. } => title.clone(),
        Fix::Horizon(periods) => {
            let plain = || counted(*periods, "period", "periods");
            format!("Forecast {}", frequency.map_or_else(plain, |frequency| frequency.count(*periods)))
        }
        Fix::Windows(windows) => format!("Score {}", counted(*windows, "window", "windows")),
        Fix::Samples(samples) => format!("Use {}", counted(*samples, "sample", "samples")),
        Fix::Reconciler(named) => titles.reconcilers.title(&named.method),
        Fix::Replace { new, .. } => titles.reconcilers.title(&new.method),
    }
}

/// Whether a fix can be made from a cell of this kind. Only a Forecast cell changes the reconciler in use.
pub fn can_fix(kind: Option<&str>, fix: &Fix) -> bool {
    !matches!(fix, Fix::Reconciler(_)) || kind.is_none_or(|kind| kind == "forecast")
}

/// Refuses a file that a tab cannot hold, before any of it is read.
pub fn check_size(name: &str, bytes: f64) -> Result<(), Diagnostic> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "{name} has {:.0} MB, and a tab can take {:.0} MB.",
            (bytes / 1e6).ceil(),
            MAX_FILE_BYTES / 1e6
        ),
        "Export fewer rows or columns, or run it outside the browser: tiercast forecast FILE",
    ))
}

/// Refuses a stray word and ordinary text, which must not take the place of an open notebook.
pub fn check_paste(text: &str) -> Result<(), Diagnostic> {
    // A number or a date, with at most a short unit or month.
    let is_figure = |cell: &str| {
        cell.contains(char::is_numeric) && cell.chars().filter(|letter| letter.is_alphabetic()).count() <= 3
    };
    let is_row = |line: &&&str| {
        // A space after a comma may be a sentence's, which seldom has two figures that stand alone.
        let n_figures = line.split([',', ';', '|']).filter(|cell| is_figure(cell)).count();
        (line.trim().contains('\t') && line.contains(char::is_numeric))
            || n_figures > usize::from(line.contains(", "))
    };
    let lines: Vec<_> = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(200).collect();
    if lines.len() > 1 && 4 * lines.iter().filter(is_row).count() > lines.len() {
        return Ok(());
    }
    Err(Diagnostic::new(
        "What was pasted is not a table.",
        "Select the cells in your spreadsheet with their headings, copy them, and paste again.",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::edits::starting_notebook;

    #[test]
    fn a_problem_goes_to_the_cell_with_its_control() {
        let home = |place, control| home(&starting_notebook(), place, control);
        assert_eq!(home(Place::Cell(1), Some(Control::Horizon)), Place::Models);
        assert_eq!(home(Place::Models, Some(Control::Windows)), Place::Cell(1));
        assert_eq!(home(Place::Models, Some(Control::Reconciler)), Place::Cell(0));
        assert_eq!(home(Place::Cell(1), None), Place::Cell(1));
    }

    #[test]
    fn a_loss_cell_keeps_the_problems_of_its_own_settings() {
        let notebook = Notebook { cells: vec![Cell::Loss(Box::default())], ..Notebook::default() };
        assert_eq!(home(&notebook, Place::Cell(0), Some(Control::Model)), Place::Cell(0));
        assert_eq!(home(&notebook, Place::Cell(0), Some(Control::Horizon)), Place::Models);
    }

    #[test]
    fn a_study_keeps_its_problems_from_scores_and_the_forecast() {
        let mut notebook = starting_notebook();
        notebook.cells.push(Cell::Tune(Box::default()));
        for control in [Control::Model, Control::Windows, Control::Reconciler] {
            assert_eq!(home(&notebook, Place::Cell(2), Some(control)), Place::Cell(2));
        }
        assert_eq!(home(&notebook, Place::Cell(1), Some(Control::Reconciler)), Place::Cell(1));
    }

    #[test]
    fn a_paste_needs_rows_of_figures() {
        for text in [
            "",
            "North\r\n",
            "date\tsales\n \n",
            "Dear all,\nsee below",
            "We meet on March 5, 2025.\nBring 2 chairs",
        ] {
            assert!(check_paste(text).is_err(), "{text:?}");
        }
        assert_eq!(check_paste("date, store, sales\n2024-01, North, 5\n2024-02, North, 6"), Ok(()));
        assert_eq!(check_paste("Jan 2024\tFeb 2024\r3\t4"), Ok(()));
    }

    #[test]
    fn a_huge_file_is_refused_with_its_size_and_the_limit() {
        assert_eq!(check_size("a.csv", 500e6), Ok(()));
        assert_eq!(
            check_size("a.csv", 7.2e8).unwrap_err().message,
            "a.csv has 720 MB, and a tab can take 500 MB."
        );
    }
}
