//! Periods with a start, an end and a name.
//!
//! A [`Frequency`] is a length of period, and knows its seasons and the longer periods that it makes.
//! A [`Calendar`] lays such periods on dates, perhaps within a [`FiscalYear`].
//!
//! A new kind of period is a variant of `Frequency` with its row of facts, and a form of name in `labels`.
//!
//! ```
//! use jiff::civil::date;
//! use tiercast_calendar::{Calendar, FiscalYear, Frequency};
//!
//! let from_april = FiscalYear::starting_in(4);
//! let quarters = Calendar::fiscal(Frequency::Quarter, date(2023, 5, 17).into(), from_april);
//! assert_eq!((quarters.date(0), quarters.label(0)), ("2023-04-01".into(), "FY2024 Q1".into()));
//! assert_eq!(quarters.end(0), date(2023, 7, 1).into());
//! assert_eq!(quarters.year_earlier(5), Some(1));
//! ```

mod calendar;
mod clock;
mod days;
mod fiscal;
mod frequency;
mod holiday;
mod infer;
mod labels;
mod parts;

pub use calendar::Calendar;
pub use clock::Clock;
pub use fiscal::{FiscalYear, RetailPattern, WeekStart, YearNames};
pub use frequency::Frequency;
pub use holiday::Holiday;
pub use infer::RetailClues;
pub use labels::MONTH_NAMES;
pub use parts::DateParts;
