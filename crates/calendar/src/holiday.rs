//! A holiday, as the days on which it falls.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// One holiday over the years.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Holiday {
    /// Its name, which is the same in every year.
    pub name: String,
    /// Every day of it, in order.
    pub days: Vec<Date>,
}
