//! Which levels a hierarchy has, before any data is seen.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tiercast_spec::words::{grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic, Structure};

/// Each crossed key doubles the levels, so a few stray columns could otherwise exhaust memory.
pub(super) const MAX_LEVELS: usize = 128;

/// A structure with its levels, from the total to the bottom.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub(super) structure: Structure,
    pub(super) levels: Vec<LevelOutline>,
    /// The total's id, where the series have ids of the user's own.
    pub(super) top_id: Option<String>,
    pub(super) total: Total,
}

/// What the first series is to the user.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Total {
    Given,
    /// The user's own hierarchy has none.
    Added,
    /// Nor do their forecasts, so it has no say in reconciling.
    Ignored,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct LevelOutline {
    pub name: String,
    pub title: String,
    /// The positions of its keys in the structure, ascending.
    pub keys: Vec<usize>,
    /// Those of them that its series are named by.
    pub named_by: Vec<usize>,
    pub is_kept: bool,
}

impl LevelOutline {
    pub fn total() -> Self {
        let (name, title) = ("total".to_owned(), "Total".to_owned());
        Self { name, title, keys: Vec::new(), named_by: Vec::new(), is_kept: true }
    }

    /// This level split by another, whose keys come `offset` places later in the structure.
    fn crossed(&self, other: &Self, offset: usize) -> Self {
        let positions = |own: &[usize], others: &[usize]| {
            own.iter().copied().chain(others.iter().map(|key| key + offset)).collect()
        };
        let words = |own: &str, joint: &str, others: &str| match (self.keys.is_empty(), other.keys.is_empty())
        {
            (_, true) => own.to_owned(),
            (true, false) => others.to_owned(),
            (false, false) => format!("{own}{joint}{others}"),
        };
        Self {
            name: words(&self.name, "/", &other.name),
            title: words(&self.title, " × ", &other.title),
            keys: positions(&self.keys, &other.keys),
            named_by: positions(&self.named_by, &other.named_by),
            is_kept: true,
        }
    }
}

impl Outline {
    /// Every level of a structure.
    ///
    /// # Errors
    /// Fails when they are too many.
    pub fn of(structure: &Structure) -> Result<Self, Diagnostic> {
        let total = Self {
            structure: Structure::default(),
            levels: vec![LevelOutline::total()],
            top_id: None,
            total: Total::Given,
        };
        total.crossed(structure)
    }

    /// Splits every level by each level of `others`. The earlier keys vary fastest.
    pub(super) fn crossed(mut self, others: &Structure) -> Result<Self, Diagnostic> {
        let mut offset = self.structure.keys().count();
        self.structure.chains.extend(others.chains.iter().cloned());
        let count = others
            .chains
            .iter()
            .fold(self.levels.len(), |count, chain| count.saturating_mul(chain.len() + 1));
        if count > MAX_LEVELS {
            return Err(Diagnostic::new(
                format!(
                    "The structure {} has {} levels, and the limit is {MAX_LEVELS}.",
                    self.structure,
                    grouped(count)
                ),
                "Leave out keys that you do not plan by. Each crossed key doubles the levels.",
            )
            .at(Control::Structure));
        }
        for chain in &others.chains {
            let prefix = |keys: Range<usize>| LevelOutline {
                name: chain[keys.clone()].join("/"),
                title: chain[keys.clone()].last().cloned().unwrap_or_default(),
                keys: keys.clone().collect(),
                named_by: keys.collect(),
                is_kept: true,
            };
            let split =
                |length| self.levels.iter().map(move |level| level.crossed(&prefix(0..length), offset));
            self.levels = (0..=chain.len()).flat_map(split).collect();
            offset += chain.len();
        }
        Ok(self)
    }

    /// Keeps only the levels with these names or titles, and the total and the bottom.
    ///
    /// # Errors
    /// Fails on a name that no level has.
    pub fn keep(&mut self, names: &[String]) -> Result<(), Diagnostic> {
        let bottom = self.levels.len() - 1;
        self.levels.iter_mut().take(bottom).skip(1).for_each(|level| level.is_kept = false);
        for name in names.iter().filter(|name| *name != "bottom") {
            let named = self.levels.iter().position(|level| level.name == *name);
            let Some(level) = named.or_else(|| self.levels.iter().position(|level| level.title == *name))
            else {
                return Err(Diagnostic::new(
                    format!("The structure {} has no level \"{name}\".", self.structure),
                    format!("Choose among {}.", quoted_list(self.levels.iter().map(|level| &level.name))),
                )
                .at(Control::Structure));
            };
            self.levels[level].is_kept = true;
        }
        Ok(())
    }

    /// Whether the user's own hierarchy has no node that sums everything.
    #[doc(hidden)]
    pub fn lacks_total(&self) -> bool {
        self.total != Total::Given
    }

    /// Has reconcilers work as if there were no total.
    #[doc(hidden)]
    pub fn ignore_total(&mut self) {
        self.total = Total::Ignored;
    }

    #[doc(hidden)]
    pub fn ignores_total(&self) -> bool {
        self.total == Total::Ignored
    }

    /// The name and the title of every level, kept or not.
    pub fn possible_levels(&self) -> impl Iterator<Item = (&str, &str)> {
        self.levels.iter().map(|level| (level.name.as_str(), level.title.as_str()))
    }
}
