//! What names hint at. A hint breaks ties; the cells decide wherever they can.

mod header;
mod plans;
mod vocabulary;

use tiercast_spec::Frequency;
use unicode_normalization::UnicodeNormalization;

use crate::dates::{is_weekday, part_of_year};

pub(crate) use header::{Denomination, Line, Subject};

const TIMES: &str = "date ds datetime timestamp time period day week month quarter year yearmonth yearweek datum fecha \
                     jahr monat woche quartal zeit zeitraum periode période periodo dato année annee año ano anno jaar år \
                     rok yyyymm yyyymmdd";
const YEARS: &str = "year yr yyyy fy jahr année annee an año ano anno jaar år rok";
const QUARTERS: &str = "quarter qtr quartal trimestre kwartaal kvartal";
const MONTHS: &str = "month mon mth mo mm monat mois mes mês mese maand månad måned miesiąc";
const WEEKS: &str = "week wk woche kw kalenderwoche semaine semana settimana vecka uke uge";
const DAYS: &str = "day dd tag jour día dia giorno dag";
const HOURS: &str = "hour hr hh he stunde heure hora ora uur";
const OTHER_PARTS_OF_DATES: &str = "weekday wday dow wochentag minute";
const OTHER_TIMES: &str = "ship shipped shipping due end until delivery delivered updated modified exported extracted \
                           opened opening open launch launched closed birth expiry ende bis";
/// Words that make another version of a measure, and no part of it.
const VARIANTS: &str = "gross net brutto netto actual actuals budget plan planned forecast ly py prior previous last lag \
                        returned incl excl cumulative ytd min max adjusted";
/// The versions that are seldom the one to forecast.
const DERIVED: &str = "budget plan planned forecast ly py prior previous last lag returned cumulative cum running ytd mtd \
                       min max kumuliert vorjahr cumul acumulado";
const AVERAGES: &str = "average avg mean durchschnitt mittelwert moyenne promedio gemiddelde";
/// Rows and columns that a report works out from the others.
const STATISTICS: &str =
    "median growth change yoy mom variance difference cumulative running veränderung évolution";
const TOTALS: &str = "total totals subtotal subtotals gesamt insgesamt summe zwischensumme gesamtsumme gesamtergebnis \
                      ergebnis zusammen totaal subtotaal eindtotaal totale totalt totaux ensemble razem ogółem celkem yhteensä";
/// Words that a total's label may have besides, and still name nothing.
const QUALIFIERS: &str = "grand sub overall all général general generale geral sous";
const WORLD: &str = "world worldwide welt monde mundo";
const WHOLE_SPANS: &str = "annual year yearly ytd average avg mean sum all jahr durchschnitt";

/// Only so many bytes of a text are searched for hints.
pub(crate) const LONGEST_NAME: usize = 1_000;

/// A column's name as lower-case words: `OrderDate` and `order_date` alike.
pub(crate) struct Name(Vec<String>);

impl Name {
    pub fn new(name: &str) -> Self {
        let mut spaced = String::new();
        let letters: Vec<_> = name[..name.floor_char_boundary(LONGEST_NAME)].nfkc().collect();
        for (idx, &letter) in letters.iter().enumerate() {
            // The last capital of `IDClient` starts a word, and that of `SKUs` does not.
            let starts_word =
                letters.get(idx + 1..idx + 3).is_some_and(|next| next.iter().all(|own| own.is_lowercase()));
            let is_boundary =
                spaced.ends_with(char::is_lowercase) || (starts_word && spaced.ends_with(char::is_uppercase));
            if letter.is_uppercase() && is_boundary {
                spaced.push(' ');
            }
            spaced.push(letter);
        }
        Self(words(&spaced.to_lowercase()).map(str::to_owned).collect())
    }

    pub fn is_time(&self) -> bool {
        self.has(TIMES)
    }

    /// A date that is seldom the one to forecast by.
    pub fn is_other_time(&self) -> bool {
        self.has(OTHER_TIMES)
    }

    /// The period whose number the column holds, going by its first such word: `Day of month` holds days.
    pub fn part_of_date(&self) -> Option<Frequency> {
        let lists = [HOURS, DAYS, WEEKS, MONTHS, QUARTERS, YEARS];
        // `an` and `he` are other words too, unless they stand alone.
        let words = self
            .0
            .iter()
            .filter(|word| word.len() > 2 || self.is_single_word() || is_in("fy yr wk kw hr", word));
        let mut parts = words.filter_map(|word| lists.iter().position(|list| is_in(list, word)));
        let is_weekday = self.has("day") && self.has("week");
        parts.next().filter(|_| !is_weekday).map(|position| Frequency::ALL[position])
    }

    /// The shortest period that it speaks of: weeks for `Year week` and `yearweek`.
    pub fn shortest_period(&self) -> Option<Frequency> {
        let period = |word: &String| Self(vec![word.trim_start_matches("year").to_owned()]).part_of_date();
        self.0.iter().filter_map(period).min()
    }

    pub fn is_part_of_date(&self) -> bool {
        (self.part_of_date().is_some() || self.has(OTHER_PARTS_OF_DATES))
            && self.amount_rank().is_none()
            && !self.is_other_measure()
    }

    pub fn is_single_word(&self) -> bool {
        self.0.len() == 1
    }
}

/// How plainly a label calls itself a total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TotalName {
    /// `All regions`, but also `All Saints`.
    Perhaps,
    /// `Total`, `All`, `North total`.
    Plainly,
}

/// `Grand total`, `All` or `World`, which can be nothing else, unlike `Total Care`.
pub(crate) fn names_whole(label: &str) -> bool {
    let is_plain = |word| is_in(TOTALS, word) || is_in(QUALIFIERS, word) || is_in(WORLD, word);
    total_name(label).is_some() && words(label).all(is_plain)
}

pub(crate) fn names_average(label: &str) -> bool {
    words(label).any(|word| is_in(AVERAGES, word))
}

/// `Average`, `Growth %` or `of which online`, which is no part of a sum.
pub(crate) fn names_statistic(label: &str) -> bool {
    let is_statistic = |word| is_in(STATISTICS, word) || is_in(AVERAGES, word);
    let is_plain = |word| is_statistic(word) || is_in("total annual monthly rate in on year vs ly", word);
    let (mut start, first) = (words(label).skip(1), words(label).next().unwrap_or_default());
    (words(label).any(is_statistic) && words(label).all(is_plain))
        || is_in("thereof darunter dont", first)
        || (is_in("of", first) && start.next().is_some_and(|second| is_in("which", second)))
}

/// `EU27_2020`, `Euro area` or `OECD members`.
pub(crate) fn is_country_group(label: &str) -> bool {
    let first = words(label).next().unwrap_or_default();
    let stem = first.trim_end_matches(|sign: char| sign.is_ascii_digit());
    // `EU Foam Ltd` is a firm.
    let describes_group = |word: &str| {
        !word.contains(char::is_alphabetic)
            || is_in("countries members member states total aggregate area from", word)
    };
    is_in("eea efta oecd asean eurozone", first)
        || (is_in("eu ea", stem) && matches!(first.len(), 2 | 4) && words(label).skip(1).all(describes_group))
        || ["euro area", "european union"].iter().any(|start| label.to_lowercase().starts_with(start))
}

/// What a statistical office has done to a series.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Adjustment {
    None,
    Seasonal,
    Other,
}

pub(crate) fn adjustment(label: &str) -> Option<Adjustment> {
    let has = |list| words(label).any(|word| is_in(list, word));
    let is_seasonal = has("seasonally seasonal sa sca saisonbereinigt cvs");
    if has("original unadjusted nsa raw originalwerte unbereinigt") || (is_seasonal && has("not non")) {
        Some(Adjustment::None)
    } else if is_seasonal {
        Some(Adjustment::Seasonal)
    } else {
        has("trend tc ca calendar kalenderbereinigt").then_some(Adjustment::Other)
    }
}

/// What stands in place of a date on a row that sums up time: `Total`, `Annual average`.
pub(crate) fn is_total_over_time(label: &str) -> bool {
    total_name(label) == Some(TotalName::Plainly)
        || (words(label).next().is_some() && words(label).all(|word| is_in(WHOLE_SPANS, word)))
}

pub(crate) fn total_name(label: &str) -> Option<TotalName> {
    let (first, last) = (words(label).next()?, words(label).next_back()?);
    let means_all = is_in("all alle overall sum aggregated tous toutes todos todas tutti", first);
    if is_in(TOTALS, first) || is_in(TOTALS, last) || (means_all && first == last) {
        Some(TotalName::Plainly)
    } else {
        (means_all
            || words(label).any(|word| is_in("total subtotal", word))
            || is_in("both", first)
            || (first == last && is_in(WORLD, first)))
        .then_some(TotalName::Perhaps)
    }
}

/// The `North` of `North Total` or of `Total North`.
pub(crate) fn total_subject(label: &str) -> Option<&str> {
    let before = label.rsplit_once(' ').filter(|(_, last)| is_in(TOTALS, last)).map(|(subject, _)| subject);
    before.or_else(|| {
        label.split_once(' ').filter(|(first, _)| is_in(TOTALS, first)).map(|(_, subject)| subject)
    })
}

/// `March`, `Q2` or `Tue`.
pub(crate) fn is_calendar_label(label: &str) -> bool {
    let label = label.trim();
    // `T1`, `K2` and `M3` are as likely the codes of things.
    let is_plain = label.len() > 3
        || label.starts_with(['Q', 'q'])
        || !label.contains(|sign: char| sign.is_ascii_digit());
    (is_plain && label.len() <= 24 && part_of_year(label).is_some())
        || (label.len() >= 3 && is_weekday(label))
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn is_in(list: &str, word: &str) -> bool {
    // No list has a number, and most labels of a large table do.
    !word.bytes().any(|byte| byte.is_ascii_digit())
        && list
            .as_bytes()
            .split(|&byte| byte == b' ')
            .any(|other| other.eq_ignore_ascii_case(word.as_bytes()))
}
