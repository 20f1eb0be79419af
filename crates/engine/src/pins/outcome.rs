//! Which of a cell's pins hold, and what is said about the others.

use tiercast_core::{PinProblem, Reconciliation};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Note, Pin, PinState, PinStatus};

use super::resolve::Resolver;
use super::{Applied, Unpinned};
use crate::dataset::Dataset;

/// Each search for a contradiction takes time. With more of them than this, no pin is applied.
const MOST_CONTRADICTIONS: usize = 8;
/// The pins of one kind that notes name.
const MOST_NAMED: usize = 8;

/// What became of a cell's pins under one forecast.
#[derive(Default)]
pub(crate) struct Outcome {
    /// One for each pin.
    pub statuses: Vec<PinStatus>,
    /// The first fault that the user must mend.
    pub refused: Option<Diagnostic>,
}

impl Dataset {
    /// Applies every pin that can hold. All sides of a contradiction are left out, since none is known to be right.
    pub fn apply_pins<'a>(
        &'a self,
        pins: &[Pin],
        forecast: Unpinned<'a>,
        reconciliation: &Reconciliation,
    ) -> (Option<Applied>, Outcome) {
        let resolver = Resolver::new(self, forecast);
        let (statuses, mut placed): (Vec<_>, Vec<_>) = pins.iter().map(|pin| resolver.resolve(pin)).unzip();
        let mut outcome = Outcome::new(statuses);
        for n_contradictions in 0.. {
            let live: Vec<_> = (0..placed.len()).filter(|&position| placed[position].is_some()).collect();
            if live.is_empty() {
                break;
            }
            let pins: Vec<_> = placed.iter().flatten().cloned().collect();
            let (at_fault, problem) =
                match reconciliation.pin(&self.hierarchy, forecast.base, forecast.values, &pins) {
                    Ok(pinned) => return (Some(Applied { pinned, pins }), outcome),
                    Err(PinProblem::Other(problem)) => (live, problem),
                    Err(PinProblem::Contradiction { .. }) if n_contradictions == MOST_CONTRADICTIONS => (
                        live,
                        Diagnostic::new("Too many pins contradict each other.", "Mend those that are named."),
                    ),
                    Err(PinProblem::Contradiction { pins: sides, below_zero }) => {
                        let sides: Vec<_> = sides.into_iter().map(|side| live[side]).collect();
                        let problem = outcome.contradiction(&sides, below_zero);
                        (sides, problem)
                    }
                };
            for position in at_fault {
                placed[position] = None;
                outcome.statuses[position].state = PinState::Refused;
                outcome.statuses[position].reason = Some(problem.message.clone());
            }
            outcome.refused.get_or_insert(problem.at(Control::Pins));
        }
        (None, outcome)
    }
}

impl Outcome {
    /// So far, only a pin that runs backwards is refused.
    fn new(statuses: Vec<PinStatus>) -> Self {
        let backwards = statuses.iter().find(|status| status.state == PinState::Refused);
        let refused = backwards.and_then(line).map(|line| Diagnostic::new(line, "Swap the two dates."));
        Self { statuses, refused: refused.map(|problem| problem.at(Control::Pins)) }
    }

    fn contradiction(&self, sides: &[usize], below_zero: bool) -> Diagnostic {
        let sides = || sides.iter().map(|&side| &self.statuses[side]);
        let named: Vec<_> = sides().map(|status| status.title.as_str()).collect();
        let (subject, them) = match named.len() {
            1 => ("This pin cannot", "it"),
            _ => ("These pins cannot all", "one of them"),
        };
        let (because, or) = match below_zero {
            true => (" while no forecast is below zero", ", or allow negative forecasts"),
            false => ("", ""),
        };
        let actuals: String =
            sides().flat_map(|status| &status.reason).map(|reason| format!(" {reason}")).collect();
        Diagnostic::new(
            format!("{subject} hold{because}: {}.{actuals}", named.join("; ")),
            format!("Change or remove {them}{or}."),
        )
    }

    /// Names the pins that have lapsed, and those that count actuals. Only time's passing is no warning.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for state in [PinState::NoSeries, PinState::Lapsed, PinState::Past, PinState::Holds] {
            let is_warning = matches!(state, PinState::NoSeries | PinState::Lapsed);
            let mut lines = self.statuses.iter().filter(|status| status.state == state).filter_map(line);
            let mut messages: Vec<_> = lines.by_ref().take(MOST_NAMED).collect();
            match (lines.count(), state) {
                (0, _) => {}
                (more, PinState::Holds) => {
                    messages.push(format!("The like goes for {} more.", grouped(more)))
                }
                (more, _) => {
                    messages.push(format!("{} lapsed too.", counted(more, "more pin has", "more pins have")))
                }
            }
            notes.extend(messages.into_iter().map(|message| Note { is_warning, ..Note::new(message) }));
        }
        notes
    }
}

/// Nothing for a pin that simply holds.
fn line(status: &PinStatus) -> Option<String> {
    status.reason.is_some().then(|| status.to_string())
}
