//! The words in dates. The names of months and weekdays are those of the GNU C Library's locales.

use std::sync::LazyLock;

use foldhash::HashMap;
use tiercast_calendar::YearNames;
use tiercast_spec::Frequency;
use unicode_normalization::UnicodeNormalization;

/// One language's names, from January and from Sunday.
struct Locale {
    /// Some languages have one form within a date, and another for a month alone.
    months: [Option<&'static [&'static str]>; 2],
    short_months: [Option<&'static [&'static str]>; 2],
    weekdays: [&'static [&'static str]; 2],
}

macro_rules! locales {
    ($($name:ident)*) => {
        &[$({
            use pure_rust_locales::$name::LC_TIME as time;
            Locale {
                months: [Some(time::MON), time::ALT_MON],
                short_months: [Some(time::ABMON), time::AB_ALT_MON],
                weekdays: [time::DAY, time::ABDAY],
            }
        }),*]
    };
}

/// Their months may be cut to three letters or more. Where such a form fits two, the earlier language wins.
const MAIN: &[Locale] = locales!(en_US de_DE fr_FR es_ES it_IT pt_PT nl_NL de_AT sv_SE da_DK nb_NO pl_PL);
/// Croatian is left out, since its October is the November of Czech and Polish.
const FURTHER: &[Locale] = locales!(
    cs_CZ sk_SK sl_SI hu_HU ro_RO fi_FI et_EE lv_LV lt_LT is_IS ca_ES el_GR tr_TR ru_RU uk_UA bg_BG sr_RS
    id_ID ms_MY he_IL ar_EG hi_IN
);
/// Spellings that programs write and no locale has.
const SPELLINGS: [(&str, u8); 5] = [("jaenner", 1), ("maerz", 3), ("mrz", 3), ("mrt", 3), ("setiembre", 9)];
/// The short weekdays that are safe to know outside a date.
const SHORT_WEEKDAYS: &str = "mon tue tues wed thu thur thurs fri sat sun mo di mi do fr sa so";

/// Words that add nothing to a date: `3rd of March`.
const FILLERS: &str = "st nd rd th er re e eme o a d de del of feira 第 月 日 월 일";
const YEARS: &str =
    "cy yr year jahr annee an ano anno jaar ar rok r vuosi yil tahun nam год года г рік р 年 년";
const FISCAL_YEARS: &str = "fy fiscal financial gj wj geschaftsjahr geschaeftsjahr wirtschaftsjahr exercice \
                            ejercicio esercizio exercicio boekjaar 财年 財年 회계연도";
/// It goes by the year of its start.
pub(super) const JAPANESE_FISCAL_YEAR: &str = "年度";
const UNITS: [(&str, Frequency); 4] = [
    (
        "q qtr quarter quartal t trim trimestre trimestrul k kv kvartal kwartaal kwartal kwartał ctvrtleti \
         ceyrek kuartal quy кв квартал 季 季度 四半期 분기",
        Frequency::Quarter,
    ),
    ("m mm month monat mois mes mese maand bulan thang thg", Frequency::Month),
    (
        "w wk week kw cw woche kalenderwoche sem semaine semana settimana v vecka uke uge vko viikko tydzien \
         tyden hafta неделя нед 周 週 주",
        Frequency::Week,
    ),
    (
        "h hy half hj halbjahr semester semestre halfjaar halvar połrocze pololeti полугодие",
        Frequency::HalfYear,
    ),
];
/// What a fiscal year's twelve or thirteen parts are called.
const PERIODS: &str = "p pd per period periode periodo fp";
const HALVES: [&str; 2] = ["上半年 上期 上半期 상반기", "下半年 下期 下半期 하반기"];
const QUARTERS: [&str; 4] = ["一季度", "二季度", "三季度", "四季度"];
const ROMAN: [&str; 4] = ["i", "ii", "iii", "iv"];

/// What a word means in a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Month(u8),
    /// A month in a form so short that it is one only beside other parts of a date: the Czech `pro`.
    ShortMonth(u8),
    Weekday,
    /// A weekday only beside a date.
    OtherWeekday,
    Filler,
    Year,
    FiscalYear,
    /// The period that a number beside it counts.
    Unit(Frequency),
    FiscalPeriod,
    /// A part of the year with its number, in one word.
    Part(Frequency, u8),
    Roman(u8),
}

/// Where a word has two meanings, it gets the first.
fn meanings() -> impl Iterator<Item = (String, Meaning)> {
    let listed = |list: &'static str, meaning| list.split(' ').map(move |word| (plain(word), meaning));
    let numbered = move |lists: &'static [&str], meaning: fn(u8) -> Meaning| {
        (1..).zip(lists).flat_map(move |(number, list)| listed(list, meaning(number)))
    };
    let months = |names: [Option<&'static [&'static str]>; 2]| {
        // Catalan has `de gener` and `d’abril`.
        let last_word = |name: &str| plain(name.rsplit([' ', '’']).next().unwrap_or(name));
        names
            .into_iter()
            .flatten()
            .flat_map(move |names| (1..).zip(names).map(move |(n, name)| (last_word(name), n)))
    };
    let main = MAIN.iter().flat_map(move |locale| months(locale.months));
    let cut =
        main.chain(SPELLINGS.map(|(name, number)| (name.to_owned(), number))).flat_map(|(name, number)| {
            let ends: Vec<_> = (3..=name.len()).filter(|&end| name.is_char_boundary(end)).collect();
            ends.into_iter().map(move |end| (name[..end].to_owned(), Meaning::Month(number)))
        });
    let whole = FURTHER.iter().flat_map(move |locale| months(locale.months));
    let short = MAIN.iter().chain(FURTHER).flat_map(move |locale| months(locale.short_months));
    let weekdays = |names: &'static [&str], meaning| {
        names.iter().map(move |name| (plain(name.split([' ', '-']).next().unwrap_or(name)), meaning))
    };
    let all_weekdays = MAIN.iter().chain(FURTHER).flat_map(|locale| locale.weekdays);
    (cut.chain(whole.map(|(name, number)| (name, Meaning::Month(number)))))
        .chain(UNITS.into_iter().flat_map(move |(list, unit)| listed(list, Meaning::Unit(unit))))
        .chain(listed(PERIODS, Meaning::FiscalPeriod))
        .chain(listed(FILLERS, Meaning::Filler))
        .chain(listed(YEARS, Meaning::Year))
        .chain(listed(FISCAL_YEARS, Meaning::FiscalYear))
        .chain(numbered(&HALVES, |number| Meaning::Part(Frequency::HalfYear, number)))
        .chain(numbered(&QUARTERS, |number| Meaning::Part(Frequency::Quarter, number)))
        .chain(numbered(&ROMAN, Meaning::Roman))
        .chain(listed(SHORT_WEEKDAYS, Meaning::Weekday))
        .chain(MAIN[..4].iter().flat_map(move |locale| weekdays(locale.weekdays[0], Meaning::Weekday)))
        .chain(short.map(|(name, number)| (name, Meaning::ShortMonth(number))))
        .chain(all_weekdays.flat_map(move |names| weekdays(names, Meaning::OtherWeekday)))
}

/// A word in lower case, without accents or a closing point.
fn plain(word: &str) -> String {
    // The marks of other scripts are vowels, which tell words apart.
    let is_accent = |letter: char| ('\u{300}'..='\u{36f}').contains(&letter);
    let letters = word.trim_end_matches(['.', '॰']).nfd().filter(|&letter| !is_accent(letter));
    // Capitals have no dotless i and no final sigma.
    letters.flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

pub(super) fn meaning(word: &str) -> Option<Meaning> {
    const LONGEST: usize = 40;
    static MEANINGS: LazyLock<HashMap<String, Meaning>> = LazyLock::new(|| {
        let mut known = HashMap::default();
        meanings().for_each(|(word, meaning)| _ = known.entry(word).or_insert(meaning));
        known
    });
    let mut buffer = [0; LONGEST];
    let ascii = buffer.get_mut(..word.len())?;
    if !word.is_ascii() {
        return MEANINGS.get(&plain(word)).copied();
    }
    // Every label of a file comes by here, and most need no allocation.
    ascii.copy_from_slice(word.as_bytes());
    ascii.make_ascii_lowercase();
    MEANINGS.get(str::from_utf8(ascii).ok()?.trim_end_matches('.')).copied()
}

/// The number of a month's name, in any form.
pub(super) fn month_number(word: &str) -> Option<u32> {
    match meaning(word)? {
        Meaning::Month(number) | Meaning::ShortMonth(number) => Some(number.into()),
        _ => None,
    }
}

pub(crate) fn is_weekday(word: &str) -> bool {
    meaning(word) == Some(Meaning::Weekday)
}

/// Whether some word of a column's name says that it counts fiscal years or their parts.
pub(crate) fn names_fiscal(name: &str) -> bool {
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| meaning(word) == Some(Meaning::FiscalYear)) || name.to_lowercase().contains("fiscal")
}

/// How the fiscal years in a column are named, if its own name says that it holds some.
pub(crate) fn fiscal_names(name: &str) -> Option<YearNames> {
    if name.contains(JAPANESE_FISCAL_YEAR) {
        return Some(YearNames::Split);
    }
    names_fiscal(name).then_some(YearNames::Prefixed)
}

/// The part of a year that a column counts, where its name says no more than `Half` or `Fiscal period`.
pub(crate) fn part_named(name: &str) -> Option<Frequency> {
    let words = name.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    let mut meanings =
        words.map(meaning).filter(|word| !matches!(word, Some(Meaning::Year | Meaning::FiscalYear)));
    match (meanings.next()??, meanings.next()) {
        (Meaning::Unit(Frequency::HalfYear), None) => Some(Frequency::HalfYear),
        (Meaning::FiscalPeriod, None) => Some(Frequency::Month),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_month_of_every_language_keeps_its_number() {
        for locale in MAIN.iter().chain(FURTHER) {
            for names in locale.months.into_iter().chain(locale.short_months).flatten() {
                for (number, name) in (1..).zip(names).filter(|(_, name)| !name.contains([' ', '’'])) {
                    assert_eq!(month_number(name), Some(number), "{name}");
                    assert_eq!(month_number(&name.to_uppercase()), Some(number), "{name}");
                }
            }
        }
    }
}
