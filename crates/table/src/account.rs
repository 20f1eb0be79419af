//! What reading has found out so far. It outlasts a refusal, so that the preview can show it.

use tiercast_spec::{Aside, Note, Reading, Role};

#[derive(Default)]
pub(crate) struct Account {
    pub notes: Vec<Note>,
    pub sheets: Vec<String>,
    /// The user's choices, and the guesses made for the others.
    pub in_effect: Reading,
    /// What each of the grid's columns was read as, where that is known.
    pub uses: Vec<Option<Use>>,
    /// The numbers of the rows that were set aside for what they hold.
    pub aside: Vec<(u32, Aside)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    As(Role),
    /// Not at all, for this reason.
    Not(&'static str),
}

impl Use {
    pub const TOTAL: Self = Self::Not("A total");
    pub const SUMMED_OVER: Self = Self::Not("Summed over");
    pub const LEFT_OUT: Self = Self::Not("Left out");

    pub fn role(self) -> Role {
        match self {
            Self::As(role) => role,
            Self::Not(_) => Role::Unused,
        }
    }
}

impl Account {
    /// Records the use of some columns. Positions beyond the grid, as a header's tiers have, are passed over.
    pub fn mark(&mut self, positions: impl IntoIterator<Item = usize>, used: Use) {
        for position in positions {
            self.uses.get_mut(position).into_iter().for_each(|slot| *slot = Some(used));
        }
    }
}
