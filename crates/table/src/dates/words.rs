//! The words in dates, in the main European languages.

use tiercast_spec::Frequency;

/// In lower case and without accents. Where a short form fits two months, the earlier language wins.
const MONTHS: [&str; 12] = [
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november desember",
    "janner feber maerz april maj juni juli augusti setiembre oktober november december",
    "jaenner febr mrz april maj juni juli august september oktober november december",
    "januar februar marts april maj juni juli august september oktober november december",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
];
/// These count only whole, since their beginnings are too like codes and names.
const WHOLE_MONTHS: [&str; 9] = [
    "leden únor březen duben květen červen červenec srpen zaří říjen listopad prosinec",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu marraskuu joulukuu",
    "januar februar marcius aprilis majus június július augusztus szeptember október november december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "янв фев мар апр май июн июл авг сен окт ноя дек",
    "січень лютий березень квітень травень червень липень серпень вересень жовтень листопад грудень",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag \
                        freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes \
                        miercoles jueves viernes sabado domingo mon tue tues wed thu thur thurs fri sat sun mo di mi \
                        do fr sa so";
/// Words that add nothing to a date: `3rd of March`, `FY 2024`, `w/c 4 March 2024`.
const FILLERS: &str = "st nd rd th er e eme o de del of fy cy yr year jahr 年 月 日 년 월 일";
const QUARTERS: &str = "q qtr quarter quartal t trim trimestre k kv kvartal kwartaal";
const WEEKS: &str = "w wk week kw cw woche kalenderwoche sem semaine semana v vecka uke uge";

/// A word in lower case and without accents, where it is short enough to be one of a date.
struct Plain([u8; 16], usize);

impl Plain {
    fn new(word: &str) -> Option<Self> {
        let mut plain = Self([0; 16], 0);
        for letter in word.chars().flat_map(char::to_lowercase) {
            let letter = match letter {
                'ä' | 'á' => 'a',
                'é' | 'è' => 'e',
                'û' => 'u',
                'ç' => 'c',
                'ń' => 'n',
                'ś' => 's',
                'ź' => 'z',
                'º' => 'o',
                other => other,
            };
            letter.encode_utf8(plain.0.get_mut(plain.1..plain.1 + letter.len_utf8())?);
            plain.1 += letter.len_utf8();
        }
        Some(plain)
    }

    fn bytes(&self) -> &[u8] {
        &self.0[..self.1]
    }

    fn is_in(&self, list: &str) -> bool {
        list.as_bytes().split(|&byte| byte == b' ').any(|word| word == self.bytes())
    }
}

/// The number of a month's name, whole or cut to three letters or more.
pub(crate) fn month_number(word: &str) -> Option<u32> {
    let word = Plain::new(word.trim_end_matches('.')).filter(|word| word.1 >= 3)?;
    if word.bytes() == b"mrt" {
        return Some(3);
    }
    let position = |names: &&str| {
        names.as_bytes().split(|&byte| byte == b' ').position(|name| name.starts_with(word.bytes()))
    };
    let whole = |names: &&str| names.split(' ').position(|name| name.as_bytes() == word.bytes());
    MONTHS.iter().find_map(position).or_else(|| WHOLE_MONTHS.iter().find_map(whole)).map(|idx| idx as u32 + 1)
}

pub(crate) fn is_weekday(word: &str) -> bool {
    Plain::new(word).is_some_and(|word| word.is_in(WEEKDAYS))
}

pub(super) fn is_filler(word: &str) -> bool {
    Plain::new(word).is_some_and(|word| word.is_in(FILLERS))
}

/// The period that a number counts when this word is beside it.
pub(super) fn unit(word: &str) -> Option<Frequency> {
    let word = Plain::new(word)?;
    let units =
        [(QUARTERS, Frequency::Quarter), ("m mm month monat", Frequency::Month), (WEEKS, Frequency::Week)];
    units.into_iter().find(|(list, _)| word.is_in(list)).map(|(_, unit)| unit)
}
