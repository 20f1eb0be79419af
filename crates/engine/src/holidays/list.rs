//! The list of every place's holidays, in the form that `holidays/pack.py` describes.

use std::io::Read;
use std::sync::OnceLock;

use flate2::read::GzDecoder;
use jiff::civil::{Date, date};
use jiff::{SignedDuration, ToSpan};
use tiercast_spec::{Control, Diagnostic, Holiday};

const EPOCH: Date = date(1990, 1, 1);

static PLACES: OnceLock<Vec<Place>> = OnceLock::new();

/// A country or a subdivision.
pub(super) struct Place {
    pub code: String,
    pub name: String,
    /// Such as `DEU`, and `UK` for `GB`.
    pub other_codes: Vec<String>,
    /// For a subdivision, its country's position.
    pub country: Option<usize>,
    /// The first and the last year for which the list is whole.
    pub years: (i16, i16),
    /// The number of digits in its country's population.
    pub size: u8,
    /// Names, and days as they are written. A subdivision has only those that differ from its country's.
    own: Vec<(String, String)>,
}

/// Takes the list, which a browser fetches only when it is needed. A damaged one is passed over.
pub fn provide(bytes: &[u8]) {
    if let Some(places) = parse(bytes) {
        PLACES.get_or_init(|| places);
    }
}

/// Each country is followed by its subdivisions.
pub(super) fn places() -> Result<&'static [Place], Diagnostic> {
    #[cfg(not(target_family = "wasm"))]
    if PLACES.get().is_none() {
        provide(include_bytes!("../../holidays/holidays.bin"));
    }
    PLACES.get().map(Vec::as_slice).ok_or_else(|| {
        Diagnostic::new("The list of holidays could not be fetched.", "Check the connection, and try again.")
            .at(Control::Holidays)
    })
}

fn parse(bytes: &[u8]) -> Option<Vec<Place>> {
    let mut text = String::new();
    GzDecoder::new(bytes).read_to_string(&mut text).ok()?;
    let (mut places, mut latest, mut size) = (Vec::<Place>::new(), 0, 0);
    for line in text.lines() {
        let (code, name, other_codes, country, years) = match line.split('\t').collect::<Vec<_>>()[..] {
            ["holiday", name, days] => {
                places.last_mut()?.own.push((name.to_owned(), days.to_owned()));
                continue;
            }
            ["country", code, name, first, last, others, digits] => {
                (latest, size) = (places.len(), digits.parse().ok()?);
                (code, name, others, None, (first.parse().ok()?, last.parse().ok()?))
            }
            ["subdivision", code, name] => (code, name, "", Some(latest), places.get(latest)?.years),
            _ => return None,
        };
        let other_codes = other_codes.split_whitespace().map(str::to_owned).collect();
        places.push(Place {
            code: code.into(),
            name: name.into(),
            other_codes,
            country,
            years,
            size,
            own: Vec::new(),
        });
    }
    Some(places)
}

impl Place {
    /// `Germany`, or `Bayern, Germany`.
    pub fn title(&self, places: &[Place]) -> String {
        self.country.map_or_else(|| self.name.clone(), |idx| format!("{}, {}", self.name, places[idx].name))
    }

    /// Its holidays that have a day within a year of the span from `first` to `last`, with those days.
    pub fn holidays(&self, places: &[Place], first: Date, last: Date) -> Vec<Holiday> {
        let day_of = |date: Date| date.duration_since(EPOCH).as_hours() / 24;
        let wanted = day_of(first.saturating_sub(1.year()))..=day_of(last.saturating_add(1.year()));
        let inherited = self.country.iter().flat_map(|&idx| &places[idx].own);
        let inherited = inherited.filter(|(name, _)| self.own.iter().all(|own| own.0 != *name));
        let holiday = |(name, steps): &(String, String)| {
            let days = steps.split(' ').scan(0, |day, step| {
                *day += step.parse::<i64>().ok()?;
                Some(*day)
            });
            let date = |day| EPOCH.saturating_add(SignedDuration::from_hours(24 * day));
            let days: Vec<_> = days.filter(|day| wanted.contains(day)).map(date).collect();
            (!days.is_empty()).then(|| Holiday { name: name.clone(), days })
        };
        inherited.chain(&self.own).filter_map(holiday).collect()
    }
}
