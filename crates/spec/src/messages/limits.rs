//! How much work the caller's device can take.

use crate::words::ELSEWHERE;

/// All the memory that WebAssembly can address.
const WHOLE_TAB: u64 = 1 << 32;

/// The room that a run has. The default is that of a program outside the browser.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Limits {
    tab_bytes: Option<u64>,
}

impl Limits {
    /// Those of a browser tab that has been given this much memory.
    pub fn of_tab(bytes: u64) -> Self {
        Self { tab_bytes: Some(bytes.min(WHOLE_TAB)) }
    }

    /// Whether a user is waiting in a tab.
    #[doc(hidden)]
    pub fn is_tab(self) -> bool {
        self.tab_bytes.is_some()
    }

    /// The limit on something that takes memory. A tab with less than 4 GiB gets its share of `in_whole_tab`.
    #[doc(hidden)]
    pub fn most(self, in_whole_tab: u64, natively: u64) -> u64 {
        let share = |bytes: u64| (in_whole_tab as f64 * (bytes as f64 / WHOLE_TAB as f64)) as u64;
        self.tab_bytes.map_or(natively, share)
    }

    /// The end of the hint of a refusal for size.
    #[doc(hidden)]
    pub fn elsewhere(self) -> &'static str {
        if self.is_tab() { ELSEWHERE } else { "" }
    }
}
