//! Which columns date a row, and how their cells make one date.

use std::cmp::Reverse;

use tiercast_calendar::{FiscalYear, YearNames};
use tiercast_spec::{Frequency, MONTH_NAMES, Note, Reading};

use crate::columns::{Columns, TextColumn};
use crate::dates::dialect::{self, Clues};
use crate::dates::{self, Part, PeriodName};
use crate::dictionary::Dictionary;
use crate::grid::Grid;
use crate::groups::Groups;
use crate::names::{Name, is_total_over_time};

use super::Choices;
use super::profile::Profile;

/// What a date made of parts reads where one of them says that it is a total.
const TOTAL: &str = "Total";

/// Columns by their positions.
#[derive(Debug, Clone)]
pub(super) struct DateColumns {
    /// The dates, or their years.
    pub main: usize,
    /// Where its texts must be rewritten, what is known of them.
    dialect: Option<Clues>,
    /// Ever shorter parts of the date.
    parts: Vec<(usize, Frequency)>,
    /// What the years are where their texts do not say: fiscal ones, unless this is `Bare`.
    names: YearNames,
    /// The month that they start with, where that is known.
    first_month: Option<u32>,
    /// Whether plain numbers count a fiscal year's periods, and not the calendar's months.
    are_periods: bool,
    /// Whether the hours count from 1 to 24.
    are_hours_from_one: bool,
}

impl DateColumns {
    /// `given` and `value` are indices of profiles.
    pub fn find(
        profiles: &[Profile<'_>],
        given: Option<usize>,
        value: Option<usize>,
        choices: Choices<'_>,
    ) -> Option<Self> {
        let likeliest = choose_time(profiles, value, choices);
        // A column of months that the user names still needs its years.
        let is_part = |&idx: &usize| {
            profiles[idx].is_part_of_date()
                && !profiles[idx].mostly(profiles[idx].dates + profiles[idx].bare_dates)
                && profiles[idx].n_distinct() <= 54
        };
        let given = given.filter(|idx| {
            !is_part(idx)
                || likeliest.is_none_or(|main| span_of(profiles[main].column) != Some(Frequency::Year))
        });
        let plain = given.or(likeliest);
        let in_dialect = |idx: usize| {
            let name = &profiles[idx].name;
            let is_named = name.is_time() && name.amount_rank().is_none() && !name.is_other_measure();
            let clues = Clues {
                are_dates: given == Some(idx) || is_named,
                unit: name.shortest_period(),
                are_last_resort: plain.is_none() && !name.is_code(),
            };
            let is_free =
                given.is_none() && Some(idx) != value && plain.is_none_or(|plain| profiles[plain].dates == 0);
            let may_be = plain == Some(idx) || (is_free && (is_named || (idx == 0 && plain.is_none())));
            let texts = || profiles[idx].column.texts.iter().collect::<Vec<_>>();
            (may_be && dialect::rewrite(&texts(), clues).is_some()).then_some((idx, Some(clues)))
        };
        let (main, dialect) = plain
            .into_iter()
            .chain(0..profiles.len())
            .find_map(in_dialect)
            .or(plain.map(|idx| (idx, None)))?;
        let column = profiles[main].column;
        let mut found = Self {
            main: column.position,
            dialect,
            parts: Vec::new(),
            names: dates::fiscal_names(column.name).unwrap_or(YearNames::Bare),
            first_month: None,
            are_periods: false,
            are_hours_from_one: false,
        };
        let rewritten =
            dialect.and_then(|clues| dialect::rewrite(&column.texts.iter().collect::<Vec<_>>(), clues));
        let span = rewritten.map_or_else(
            || span_of(column),
            |rewritten| shortest_span(rewritten.texts.iter().map(String::as_str)),
        );
        let is_free = |&(idx, profile): &(usize, &Profile<'_>)| {
            idx != main && Some(idx) != value && !choices.is_key(profile.column.name)
        };
        let part = |(idx, profile): (usize, &Profile<'_>)| {
            let texts: Vec<_> = profile.column.texts.iter().take(1_500).collect();
            let name = if profile.has_header {
                profile.column.name
            } else if idx == main + 1 {
                ""
            } else {
                "-"
            };
            Some((idx, part_held(name, &texts, choices)?))
        };
        let held: Vec<_> = profiles.iter().enumerate().filter(is_free).filter_map(part).collect();
        let with = |wanted| held.iter().find(|&&(_, part)| part == wanted).copied();
        let (month, day) = (with(Frequency::Month), with(Frequency::Day));
        // With a month, weeks up to 6 are those of the month.
        let week =
            with(Frequency::Week).filter(|&(idx, _)| month.is_none() || profiles[idx].n_distinct() > 6);
        let mut parts: Vec<_> = match span {
            Some(Frequency::Year) if month.is_some() && day.is_some() => {
                month.into_iter().chain(day).collect()
            }
            Some(Frequency::Year) => {
                let longer = with(Frequency::Quarter).or(with(Frequency::HalfYear));
                week.or(month).or(longer).into_iter().collect()
            }
            Some(Frequency::Month) => day.into_iter().collect(),
            _ => Vec::new(),
        };
        if parts.last().map(|&(_, part)| part).or(span) == Some(Frequency::Day) {
            parts.extend(with(Frequency::Hour));
        }
        for &(idx, part) in &parts {
            let own = profiles[idx].column;
            let has = |hour| own.texts.iter().any(|text| dates::hour_number(text) == Some(hour));
            found.are_hours_from_one |= part == Frequency::Hour && has(24) && !has(0);
            if part == Frequency::Month {
                found.weigh_fiscal_year(column, own, choices.reading);
            }
            found.parts.push((own.position, part));
        }
        Some(found)
    }

    fn weigh_fiscal_year(&mut self, years: &TextColumn<'_>, months: &TextColumn<'_>, reading: &Reading) {
        let shown = first_month(years, months);
        let is_marked = |text: &str| name_of(text).is_some_and(|name| name.is_fiscal());
        let names_periods =
            dates::names_fiscal(months.name) || Name::new(months.name).part_of_date().is_none();
        let is_fiscal = self.names != YearNames::Bare
            || shown.is_some()
            || dates::names_fiscal(months.name)
            || years.texts.iter().any(is_marked);
        if is_fiscal && self.names == YearNames::Bare {
            self.names = YearNames::Prefixed;
        }
        self.first_month = reading.fiscal_start.map(u32::from).filter(|_| is_fiscal).or(shown);
        let has_13 = months.texts.iter().any(|text| whole_number(text.trim()) == Some(13));
        let is_chosen = reading.fiscal_start.is_some() || reading.calendar.is_some();
        self.are_periods = names_periods && shown.is_none() && (is_fiscal || is_chosen || has_13);
    }

    fn has_days(&self) -> bool {
        self.parts.iter().any(|&(_, part)| part == Frequency::Day)
    }

    pub fn is_rewritten(&self) -> bool {
        self.dialect.is_some()
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        [self.main].into_iter().chain(self.parts.iter().map(|&(position, _)| position))
    }

    pub fn is_plain(&self) -> bool {
        self.dialect.is_none() && self.parts.is_empty()
    }

    /// Writes whole dates into the main column.
    pub fn compose(&self, columns: &mut Columns<'_>, notes: &mut Vec<Note>) {
        let main = columns.index(self.main);
        let texts = |columns: &Columns<'_>, clues| {
            dialect::rewrite(&columns.list[main].texts.iter().collect::<Vec<_>>(), clues)
        };
        if let Some(rewritten) = self.dialect.and_then(|clues| texts(columns, clues)) {
            columns.list[main].rewrite(&rewritten.texts);
            notes.push(Note::new(rewritten.note));
        }
        for &(position, part) in &self.parts {
            let (date, own) = (&columns.list[main], &columns.list[columns.index(position)]);
            let pairs = Groups { of: date.codes.clone(), count: date.texts.len() };
            let pairs = pairs.split(own.codes.iter().copied(), own.texts.len());
            let mut texts = Dictionary::new();
            let code = |row: usize| texts.code(&self.join(date.text(row).trim(), own.text(row).trim(), part));
            let codes: Vec<_> = pairs.firsts().into_iter().map(code).collect();
            columns.list[main].codes = pairs.of.iter().map(|&pair| codes[pair as usize]).collect();
            columns.list[main].texts = texts;
        }
        if let Some(month) = self.first_month.filter(|&month| month > 1 && self.has_days()) {
            notes.push(Note::warning(format!(
                "The years were taken for fiscal ones that start in month {month}."
            )));
        }
    }

    /// A date with one more part. What makes no date is joined as it is, to be refused with its place.
    fn join(&self, date: &str, text: &str, part: Frequency) -> String {
        // Quarters among months are their totals.
        let is_longer = dates::known_part(text).is_some_and(|own| own.span() > part);
        if is_total_over_time(date)
            || is_total_over_time(text)
            || is_longer
            || (text.is_empty() && part > Frequency::Day)
        {
            return TOTAL.to_owned();
        }
        let named = dates::known_part(text);
        let number = named.map(Part::number).or_else(|| whole_number(text));
        let joined = match (part, number) {
            (Frequency::Hour, _) if dates::clock_time(text).is_some() => None,
            (Frequency::Hour, _) => dates::hour_number(text)
                .map(|hour| format!("{date} {}:00", hour - u32::from(self.are_hours_from_one))),
            (Frequency::Month, Some(13)) if text.starts_with('M') => Some(TOTAL.to_owned()),
            (Frequency::Day, Some(day)) => {
                let month = dates::parse(date).and_then(|date| date.any());
                month.map(|month| format!("{}-{:02}-{day:02}", month.moment.year(), month.moment.month()))
            }
            (_, Some(number)) => name_of(date).and_then(|year| self.name(year, part, named, number)),
            _ => None,
        };
        joined.unwrap_or_else(|| format!("{date} {text}"))
    }

    /// The name of a part of a year. `named` is what its text says, unless that is just the `number`.
    fn name(&self, year: PeriodName, span: Frequency, named: Option<Part>, number: u32) -> Option<String> {
        let names = if year.names == YearNames::Bare { self.names } else { year.names };
        if self.has_days() {
            let fiscal = FiscalYear::starting_in(self.first_month.unwrap_or(1) as u8);
            let number = u8::try_from(number).ok().filter(|number| (1..=12).contains(number))?;
            let period =
                if self.are_periods { number } else { (number + 12 - fiscal.first_month()) % 12 + 1 };
            return Some(fiscal.start_of(year.year, names, span, period)?.strftime("%Y-%m").to_string());
        }
        let start = match names {
            YearNames::Split => format!("FY{}/{}", year.year, year.year + 1),
            YearNames::Bare => year.year.to_string(),
            _ => format!("FY{}", year.year),
        };
        Some(match (span, named) {
            (_, Some(Part::Period(_))) => format!("{start} P{number:02}"),
            (Frequency::Month, None) if self.are_periods => format!("{start} P{number:02}"),
            (Frequency::Month, _) if start.starts_with("FY") => format!("{start} M{number:02}"),
            (Frequency::Month, _) => format!("{start}-{number:02}"),
            (Frequency::Week, _) => format!("{start}-W{number:02}"),
            (_, Some(Part::From(month, _))) => {
                format!(
                    "{start} {}-{}",
                    MONTH_NAMES[usize::from(month) - 1],
                    MONTH_NAMES[usize::from(month) + 1]
                )
            }
            (Frequency::HalfYear, _) => format!("{start} H{number}"),
            _ => format!("{start} Q{number}"),
        })
    }
}

/// The period that a text names.
fn name_of(text: &str) -> Option<PeriodName> {
    dates::parse(text)?.any()?.name
}

/// The index of the likeliest column of dates.
pub(super) fn choose_time(
    profiles: &[Profile<'_>],
    value: Option<usize>,
    choices: Choices<'_>,
) -> Option<usize> {
    let holds_dates = |&(idx, profile): &(usize, &Profile<'_>)| {
        let is_named = profile.name.is_time() && profile.name.amount_rank().is_none();
        Some(idx) != value
            && (profile.mostly(profile.dates)
                || (is_named && (profile.dates > 0 || profile.mostly(profile.bare_dates)))
                || is_run_of_bare_dates(profile))
    };
    // An order that is not paid yet has no date of payment. A few blanks are slips, to be refused.
    let fullest = profiles.iter().enumerate().filter(holds_dates).map(|(_, profile)| profile.filled).max()?;
    let best = profiles.iter().enumerate().filter(holds_dates).max_by_key(|(_, profile)| {
        (
            !choices.is_key(profile.column.name),
            profile.n_distinct() > 1,
            !profiles.iter().enumerate().filter(holds_dates).any(|(_, other)| is_part_of(profile, other)),
            profile.filled + 1 + fullest / 200 >= fullest,
            !profile.name.is_other_time(),
            profile.name.is_time(),
            profile.n_distinct(),
            Reverse(profile.column.name),
        )
    });
    best.map(|(idx, _)| idx)
}

/// Whether a column only gives the year or the month of a column of full dates.
fn is_part_of(part: &Profile<'_>, full: &Profile<'_>) -> bool {
    const SAMPLE: usize = 50;
    let year =
        |profile: &Profile<'_>, row| Some(dates::parse(profile.column.text(row))?.any()?.moment.year());
    let agree = || {
        let rows = (0..part.column.codes.len()).step_by(part.column.codes.len() / SAMPLE + 1);
        let mut years = rows.filter_map(|row| year(part, row).zip(year(full, row))).peekable();
        years.peek().is_some() && years.all(|(own, other)| own == other)
    };
    full.n_distinct() >= 3 * part.n_distinct()
        && 5 * full.dates >= 4 * part.filled
        && !full.name.is_other_time()
        && (span_of(part.column) > Some(Frequency::Week) || part.mostly(part.bare_dates))
        && agree()
}

/// Without a name to go by, numbers are dates only if all can be, and years only if they run on.
fn is_run_of_bare_dates(profile: &Profile<'_>) -> bool {
    let (name, column) = (&profile.name, profile.column);
    if !profile.mostly(profile.bare_dates) || name.is_code() || name.amount_rank().is_some() {
        return false;
    }
    let dated = || column.texts.iter().filter(|text| !is_total_over_time(text));
    let year = |text| Some(dates::parse(text)?.any()?.moment.year());
    let Some(years) = dated().map(year).collect::<Option<Vec<_>>>() else { return false };
    let (first, last) = (years.iter().min().unwrap_or(&0), years.iter().max().unwrap_or(&0));
    *first >= 1800 && *last <= 2100 && 2 * years.len() > (last - first) as usize
}

/// Whether a column completes the dates that head `periods`, as months down the side complete years across.
pub(super) fn has_rest_of_date(grid: &Grid<'_>, periods: &[usize], choices: Choices<'_>) -> bool {
    let wanted: &[Frequency] = match shortest_span(periods.iter().map(|&idx| grid.header[idx].as_str())) {
        Some(Frequency::Year) => {
            &[Frequency::HalfYear, Frequency::Quarter, Frequency::Month, Frequency::Week]
        }
        Some(Frequency::Month) => &[Frequency::Day],
        Some(Frequency::Day) => &[Frequency::Hour],
        _ => return false,
    };
    let others: Vec<_> =
        choices.others(grid, periods).filter(|&idx| !choices.is_key(&grid.names[idx])).take(50).collect();
    let top = grid.top(2_000, &others);
    others.iter().enumerate().any(|(idx, &column)| {
        let mut texts: Vec<_> = top.iter().map(|row| row[idx].as_str()).collect();
        texts.sort();
        texts.dedup();
        let name = Some(grid.header[column].as_str()).filter(|name| !name.is_empty()).unwrap_or("-");
        part_held(name, &texts, choices).is_some_and(|part| wanted.contains(&part))
    })
}

/// The part of a date that a column's distinct texts hold. An empty name is that of a column beside the years.
fn part_held(name: &str, texts: &[&str], choices: Choices<'_>) -> Option<Frequency> {
    let texts: Vec<_> = texts
        .iter()
        .map(|text| text.trim())
        .filter(|text| !text.is_empty() && !is_total_over_time(text))
        .collect();
    let words = Name::new(name);
    if words.is_other_time() || texts.is_empty() {
        return None;
    }
    let named = words.part_of_date().filter(|_| words.is_part_of_date());
    let counted = dates::part_named(name);
    let mostly =
        |test: &dyn Fn(&str) -> bool| 4 * texts.iter().filter(|text| test(text)).count() >= 3 * texts.len();
    let are_up_to =
        |last: u32| mostly(&|text| whole_number(text).is_some_and(|number| (1..=last).contains(&number)));
    // The times of a log, or of a few opening hours, do not make its periods hours.
    let is_hourly = choices.reading.period == Some(Frequency::Hour);
    let is_round = |text: &str| dates::clock_time(text).is_some_and(|minutes| is_hourly || minutes % 5 == 0);
    let is_hour = |text: &str| named == Some(Frequency::Hour) && dates::hour_number(text).is_some();
    match named {
        _ if (is_hourly || texts.len() >= 20) && (mostly(&is_round) || mostly(&is_hour)) => {
            Some(Frequency::Hour)
        }
        Some(Frequency::Day) if are_up_to(31) && texts.len() > 7 => named,
        Some(part @ (Frequency::Week | Frequency::Month | Frequency::Quarter))
            if are_up_to(part.season() as u32 + 1) =>
        {
            named
        }
        _ if counted == Some(Frequency::HalfYear) && are_up_to(2) => counted,
        None if (counted == Some(Frequency::Month) || words.is_time())
            && matches!(texts.len(), 12 | 13)
            && are_up_to(13) =>
        {
            Some(Frequency::Month)
        }
        None if name.is_empty() && texts.len() == 12 && are_up_to(12) => Some(Frequency::Month),
        None if words.is_time() && texts.len() == 4 && are_up_to(4) => Some(Frequency::Quarter),
        _ => dates::part_among(&texts, named.is_some() || counted.is_some() || words.is_time()),
    }
}

fn whole_number(text: &str) -> Option<u32> {
    text.strip_suffix(".0").unwrap_or(text).trim_end_matches('.').parse().ok()
}

fn span_of(column: &TextColumn<'_>) -> Option<Frequency> {
    shortest_span(column.texts.iter())
}

/// The shortest period that the first texts name. A plain date names a day.
fn shortest_span<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Frequency> {
    let stamps = texts.take(1_000).filter_map(|text| dates::parse(text)?.any());
    let by_clock = |moment: jiff::civil::DateTime| {
        if moment == moment.start_of_day() { Frequency::Day } else { Frequency::Hour }
    };
    stamps.map(|stamp| stamp.span.unwrap_or(by_clock(stamp.moment))).min()
}

/// The first month of a year that runs through December into January.
fn first_month(years: &TextColumn<'_>, months: &TextColumn<'_>) -> Option<u32> {
    let number = |text: &str| dates::known_part(text).map(Part::number).or_else(|| whole_number(text.trim()));
    let numbers: Vec<_> =
        months.texts.iter().map(|text| number(text).filter(|number| (1..=12).contains(number))).collect();
    let mut orders = vec![Vec::new(); years.texts.len()];
    for (&year, &month) in years.codes.iter().zip(&months.codes) {
        let order = &mut orders[year as usize];
        order.extend(numbers[month as usize].filter(|number| !order.contains(number)));
    }
    orders.retain(|order| order.len() == 12);
    let first = *orders.first()?.first()?;
    let is_rotated =
        |order: &Vec<u32>| order[0] == first && order.windows(2).all(|pair| pair[1] == pair[0] % 12 + 1);
    // Where a series that starts late is listed first, only its first year looks so.
    (first > 1 && orders.iter().all(is_rotated)).then_some(first)
}
