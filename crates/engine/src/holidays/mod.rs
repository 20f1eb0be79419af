//! The holidays of the places that a notebook names.

mod list;
mod suggest;

use std::sync::Arc;

use jiff::civil::Date;
use tiercast_spec::{Calendar, Control, Country, Diagnostic, Holiday, MAX_COUNT, Note, Notebook};

use crate::files::Table;
pub use list::provide;
use list::{Place, places};
pub(crate) use suggest::suggest;

/// The holidays as far as the longest horizon, with a note for each place whose years fall short of the data's.
pub(crate) fn choose(
    notebook: &Notebook,
    table: &Table,
    notes: &mut Vec<Note>,
) -> Result<Arc<[Holiday]>, Diagnostic> {
    let calendar = &table.calendar;
    let horizon = notebook.horizon.unwrap_or(calendar.horizon()).min(MAX_COUNT);
    let (first, last) = days_of(calendar, table.n_periods + horizon);
    let mut all = Vec::<Holiday>::new();
    for code in &notebook.covariates.holidays {
        let (places, place) = (places()?, find(code)?);
        if first.year() < place.years.0 || last.year() > place.years.1 {
            notes.push(Note::warning(format!(
                "The holidays of {} are known from {} to {}, but the history and the horizon run from {} to {}. \
                 In the other years some or all of them are missing.",
                place.title(places),
                place.years.0,
                place.years.1,
                first.year(),
                last.year()
            )));
        }
        for holiday in place.holidays(places, first, days_of(calendar, table.n_periods + MAX_COUNT).1) {
            add(&mut all, holiday, place);
        }
    }
    Ok(all.into())
}

/// The places that a notebook has chosen, in words: `Bayern, Germany (DE-BY)`.
pub(crate) fn titles(notebook: &Notebook) -> Result<Vec<String>, Diagnostic> {
    let title = |code: &String| {
        let place = find(code)?;
        Ok(format!("{} ({})", place.title(places()?), place.code))
    };
    notebook.covariates.holidays.iter().map(title).collect()
}

/// The first and the last day of the first periods.
fn days_of(calendar: &Calendar, n_periods: usize) -> (Date, Date) {
    let end = calendar.end(n_periods - 1);
    (calendar.start(0).date(), end.saturating_sub(jiff::SignedDuration::from_secs(1)).date())
}

/// Places may share a holiday under two names, or have one name for two holidays.
fn add(all: &mut Vec<Holiday>, mut holiday: Holiday, place: &Place) {
    let is_same = |known: &Holiday| {
        let shared = holiday.days.iter().filter(|day| known.days.binary_search(day).is_ok()).count();
        2 * shared > holiday.days.len().max(known.days.len())
    };
    if let Some(known) = all.iter().position(is_same) {
        let days = &mut all[known].days;
        holiday.days.retain(|day| !days.contains(day));
        for day in holiday.days {
            days.insert(days.partition_point(|&other| other < day), day);
        }
        return;
    }
    if all.iter().any(|known| known.name == holiday.name) {
        holiday.name = format!("{} ({})", holiday.name, place.code);
    }
    all.push(holiday);
}

/// The place with a code, in any case, or else the country with that name.
fn find(typed: &str) -> Result<&'static Place, Diagnostic> {
    let plain = |text: &str| text.trim().to_lowercase().replace('_', "-");
    let (places, wanted) = (places()?, plain(typed));
    let is_it = |place: &&Place| {
        let name = place.country.is_none().then_some(&place.name);
        place.other_codes.iter().chain(name).chain([&place.code]).any(|own| plain(own) == wanted)
    };
    if let Some(place) = places.iter().find(is_it) {
        return Ok(place);
    }
    let (country, rest) = wanted.split_once('-').unwrap_or(("", &wanted));
    let country = places.iter().position(|place| plain(&place.code) == country);
    let nearness = |place: &Place| {
        let (code, name) = (plain(&place.code), plain(&place.name));
        let code = code.rsplit('-').next().unwrap_or_default();
        let shared =
            |own: &str| own.chars().zip(rest.chars()).take_while(|(one, other)| one == other).count();
        let is_swapped = code.chars().rev().eq(rest.chars());
        let is_within =
            if rest.len() > 3 { name.contains(rest) } else { rest.len() == 3 && name.starts_with(rest) };
        let score = shared(code) + shared(&name) + 3 * usize::from(is_swapped) + 9 * usize::from(is_within);
        if place.country == country || (country.is_none() && score > 3) { score + 1 } else { 0 }
    };
    let mut near: Vec<_> = places.iter().map(|place| (nearness(place), place)).collect();
    near.retain(|&(score, _)| score > usize::from(country.is_none()));
    let mut shown = Vec::from_iter(country.map(|idx| &places[idx]));
    for _ in 0..4 {
        let best = (0..near.len()).rev().max_by_key(|&idx| near[idx].0);
        shown.extend(best.map(|idx| near.remove(idx).1));
    }
    let shown: Vec<_> = shown.iter().map(|place| format!("{} ({})", place.code, place.name)).collect();
    let nearest =
        if shown.is_empty() { String::new() } else { format!(" The nearest are {}.", shown.join(", ")) };
    Err(Diagnostic::new(
        format!("No holidays are known for \"{typed}\"."),
        format!("Give the ISO code of a country or a subdivision, as in CN or DE-BY.{nearest}"),
    )
    .at(Control::Holidays))
}

/// Every country, by name.
pub(crate) fn countries() -> Result<Vec<Country>, Diagnostic> {
    let mut all = Vec::<Country>::new();
    for place in places()? {
        let own = Country { code: place.code.clone(), name: place.name.clone(), subdivisions: Vec::new() };
        match all.last_mut().filter(|_| place.country.is_some()) {
            Some(country) => {
                let position = country.subdivisions.partition_point(|other| other.name < own.name);
                country.subdivisions.insert(position, own);
            }
            None => all.push(own),
        }
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn names_on(code: &str, day: Date) -> Vec<String> {
        let holidays = find(code).unwrap().holidays(places().unwrap(), day, day);
        holidays
            .into_iter()
            .filter(|holiday| holiday.days.contains(&day))
            .map(|holiday| holiday.name)
            .collect()
    }

    #[test]
    fn holidays_move_and_subdivisions_differ() {
        for day in [date(2023, 1, 22), date(2023, 1, 27), date(2025, 1, 28), date(2030, 2, 3)] {
            assert_eq!(names_on("cn", day), ["Chinese New Year (Spring Festival)"], "{day}");
        }
        assert_eq!(names_on("de_by", date(2024, 5, 30)), ["Corpus Christi"]);
        assert_eq!(names_on("DE-BY", date(2024, 3, 29)), ["Good Friday"]);
        assert!(names_on("Germany", date(2024, 5, 30)).is_empty());
        assert_eq!(names_on("UK", date(2024, 4, 1)), ["Easter Monday"]);
        assert!(names_on("GB-SCT", date(2024, 4, 1)).is_empty());
        assert_eq!(names_on("US", date(2022, 12, 26)), ["Other days off"]);
    }

    #[test]
    fn every_listed_code_is_taken() {
        let countries = countries().unwrap();
        assert!(countries.len() > 200);
        for country in countries.iter().step_by(10) {
            for place in country.subdivisions.iter().take(2).chain([country]) {
                assert_eq!(find(&place.code).unwrap().name, place.name);
            }
        }
    }

    #[test]
    fn an_unknown_code_is_refused_with_near_ones() {
        for (typed, near) in
            [("DE-BAY", "DE-BY (Bayern)"), ("GER", "DE (Germany)"), ("Texas", "US-TX"), ("SE-X", "SE (")]
        {
            let hint = find(typed).err().unwrap().hint;
            assert!(hint.contains(near), "{typed}: {hint}");
        }
    }
}
