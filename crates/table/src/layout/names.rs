//! What names hint at. A hint breaks ties; the cells decide wherever they can.

use crate::dates::month_number;

const TIMES: &str =
    "date ds datetime timestamp time period day week month quarter year yearmonth datum fecha jahr monat";
const PARTS_OF_DATES: &str =
    "year yr quarter qtr month week weekday wday dow day hour jahr quartal monat woche mois mes";
const OTHER_TIMES: &str = "ship shipped shipping due end until delivery delivered updated modified exported extracted \
                           opened opening open launch launched closed birth expiry";
/// In the order of preference.
const AMOUNTS: &str = "value y target sales demand revenue turnover units quantity qty volume amount sold actual actuals \
                       count orders visits visitors views cases total umsatz menge anzahl wert ventes ventas";
const OTHER_MEASURES: &str = "price cost costs rate ratio share percent pct margin discount profit tax returns stock inventory \
                              weight temperature average avg mean median per budget forecast latitude longitude lat lon preis";
const IDS: &str = "id code no nr num key sku ean upc gtin zip postcode";
const THINGS: &str = "store shop branch outlet site location warehouse item product article department dept category \
                      class group region district zone area customer account channel";
const ROW_NUMBERS: &str = "id row index idx line no nr unnamed";
const TOTALS: &str =
    "total totals subtotal subtotals gesamt insgesamt summe gesamtergebnis totaal totale totalt";
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A column's name as lower-case words: `OrderDate` and `order_date` alike.
pub(super) struct Name(Vec<String>);

impl Name {
    pub fn new(name: &str) -> Self {
        let mut spaced = String::new();
        for letter in name.chars() {
            if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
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

    pub fn is_part_of_date(&self) -> bool {
        self.has(PARTS_OF_DATES) && self.amount_rank().is_none() && !self.is_other_measure()
    }

    /// Higher for the likelier name of a column to forecast.
    pub fn amount_rank(&self) -> Option<usize> {
        let found = AMOUNTS.split(' ').position(|word| self.0.iter().any(|own| own == word));
        found.filter(|_| !self.is_other_measure() && !self.ends_in(IDS)).map(|position| usize::MAX - position)
    }

    pub fn is_other_measure(&self) -> bool {
        self.has(OTHER_MEASURES) && !self.ends_in(IDS)
    }

    /// Whether numbers under this name stand for things.
    pub fn is_code(&self) -> bool {
        let numbered = self.0.len() > 1 && self.ends_in("number");
        let is_measure = self.amount_rank().is_some() || self.is_other_measure();
        self.ends_in(IDS) || ((numbered || self.ends_in(THINGS)) && !is_measure)
    }

    /// Whether the name says no more than "row".
    pub fn is_row_number(&self) -> bool {
        self.0.iter().all(|word| word == "0" || is_in(ROW_NUMBERS, word))
    }

    pub fn is_single_word(&self) -> bool {
        self.0.len() == 1
    }

    fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_in(list, word))
    }

    fn ends_in(&self, list: &str) -> bool {
        self.0.last().is_some_and(|word| is_in(list, word))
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

pub(crate) fn total_name(label: &str) -> Option<TotalName> {
    let (first, last) = (words(label).next()?, words(label).next_back()?);
    let means_all = is_in("all alle overall sum aggregated", first);
    if is_in(TOTALS, first) || is_in(TOTALS, last) || (means_all && first == last) {
        Some(TotalName::Plainly)
    } else {
        means_all.then_some(TotalName::Perhaps)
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
pub(super) fn is_calendar_label(label: &str) -> bool {
    let label = label.trim();
    let starts = |day: &&str| day.get(..label.len()).is_some_and(|start| start.eq_ignore_ascii_case(label));
    month_number(label).is_some()
        || is_in("q1 q2 q3 q4", label)
        || (label.len() >= 3 && WEEKDAYS.iter().any(starts))
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|other| other.eq_ignore_ascii_case(word))
}
