//! A holiday, as the days on which it falls.

use jiff::civil::{Date, date};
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

impl Holiday {
    /// Easter Sunday, by the anonymous Gregorian algorithm.
    pub fn easter(year: i16) -> Date {
        let number = i32::from(year.max(1));
        let (cycle, century, rest) = (number % 19, number / 100, number % 100);
        let moon = (19 * cycle + century - century / 4 - (century - (century + 8) / 25 + 1) / 3 + 15) % 30;
        let sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - moon - rest % 4) % 7;
        let days = moon + sunday - 7 * ((cycle + 11 * moon + 22 * sunday) / 451) + 114;
        date(year, (days / 31) as i8, (days % 31 + 1) as i8)
    }
}
