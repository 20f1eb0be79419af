//! Why a series got a simpler model than was asked for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tiercast_spec::Note;
use tiercast_spec::words::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Fallback {
    NotStarted,
    TooShort,
    TooShortForSeason,
    NoSeason,
    LongSeason,
    Constant,
    Stopped,
    NotPositive,
    Untransformed,
    Unstable,
}

impl Fallback {
    fn message(self, count: usize) -> String {
        let (one, many) = match self {
            Self::NotStarted => (
                "has not started yet, and is forecast as zero",
                "have not started yet, and are forecast as zero",
            ),
            Self::TooShort => (
                "is too short for this model, and repeats its last value",
                "are too short for this model, and repeat their last value",
            ),
            Self::TooShortForSeason => (
                "is too short for a seasonal model, and uses a simpler one",
                "are too short for a seasonal model, and use a simpler one",
            ),
            Self::NoSeason => (
                "is fitted without the season that was asked for, because the season is one period long",
                "are fitted without the season that was asked for, because the season is one period long",
            ),
            Self::LongSeason => (
                "has a season too long for seasonal terms, and uses at most a seasonal difference",
                "have a season too long for seasonal terms, and use at most a seasonal difference",
            ),
            Self::Untransformed => (
                "has negative values, and is fitted without the transform",
                "have negative values, and are fitted without the transform",
            ),
            Self::Constant => ("is constant, and keeps its value", "are constant, and keep their value"),
            Self::Stopped => {
                ("has stopped, and is forecast as zero", "have stopped, and are forecast as zero")
            }
            Self::NotPositive => (
                "does not stay above zero, which rules out multiplicative models for it",
                "do not stay above zero, which rules out multiplicative models for them",
            ),
            Self::Unstable => (
                "had an unstable best fit, and uses a steadier model",
                "had an unstable best fit, and use a steadier model",
            ),
        };
        counted(count, &format!("series {one}."), &format!("series {many}."))
    }
}

/// One note for each reason, from each series' fallback in order.
pub fn fallback_notes(fallbacks: impl Iterator<Item = Option<Fallback>>) -> Vec<Note> {
    let mut by_reason = BTreeMap::<Fallback, Vec<u32>>::new();
    for (series, fallback) in (0..).zip(fallbacks) {
        if let Some(reason) = fallback {
            by_reason.entry(reason).or_default().push(series);
        }
    }
    let note = |(reason, series): (Fallback, Vec<u32>)| Note {
        message: reason.message(series.len()),
        series,
        ..Note::default()
    };
    by_reason.into_iter().map(note).collect()
}
