//! Ways to write a date and a number.

use fastrand::Rng;
use jiff::civil::{Date, date};
use tiercast_spec::{DateOrder, DecimalMark, Frequency};

use super::Panel;

const MONTHS: [&str; 5] = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gen feb mar apr mag giu lug ago set ott nov dic",
];
const SERIAL: &str = "serial";
const DAYS: [&str; 9] = [
    "%F",
    "%d/%m/%Y",
    "%-m/%-d/%Y",
    "%d.%m.%y",
    "%-m/%-d/%y",
    "%-d {month} %Y",
    "%FT00:00:00Z",
    "%Y%m%d",
    SERIAL,
];

pub struct Style {
    pub order: DateOrder,
    pub decimal: DecimalMark,
    date: &'static str,
    months: &'static str,
    thousands: &'static str,
    currency: (&'static str, &'static str),
    has_cents: bool,
    has_brackets: bool,
    has_flags: bool,
    missing: &'static str,
}

impl Style {
    pub fn random(panel: &Panel, rng: &mut Rng) -> Self {
        let own: &[&str] = match panel.frequency {
            Frequency::Year => &["%Y"],
            Frequency::Quarter => &["%Y Q%q", "Q%q %Y", "%Y-Q%q", "%qQ%y"],
            Frequency::Month => &["%Y-%m", "%YM%m", "%Y%m", "{month} %Y", "%b-%y", "%m/%Y"],
            Frequency::Week => &["%G-W%V", "%G-KW%V", "%GW%V"],
            _ => &DAYS,
        };
        // Only a column's name could tell yearly day numbers from amounts.
        let forms = if panel.frequency == Frequency::Year || rng.u8(..3) > 0 { own } else { &DAYS };
        let date = *rng.choice(forms).unwrap();
        let decimal = rng.choice([DecimalMark::Point, DecimalMark::Comma]).unwrap();
        let mut values = panel.series.iter().flat_map(|(_, values)| values.iter().flatten());
        Self {
            order: if date.starts_with("%-m") { DateOrder::Mdy } else { DateOrder::Dmy },
            decimal,
            date,
            months: rng.choice(MONTHS).unwrap(),
            thousands: rng
                .choice(["", "", "\u{a0}", "'", if decimal == DecimalMark::Point { "," } else { "." }])
                .unwrap(),
            currency: rng
                .choice([("", ""), ("", ""), ("", ""), ("$", ""), ("", " €"), ("CHF ", "")])
                .unwrap(),
            has_cents: values.any(|value| value % 100 != 0) || rng.bool(),
            has_brackets: rng.bool(),
            has_flags: rng.u8(..6) == 0,
            missing: rng.choice(["", "", "NA", ":", "..", "-", "#N/A", "x"]).unwrap(),
        }
    }

    pub fn date(&self, day: Date) -> String {
        if self.date == SERIAL {
            return (day - date(1899, 12, 30)).get_days().to_string();
        }
        day.strftime(self.date).to_string().replace("{month}", self.month(day.month()))
    }

    pub fn month(&self, month: i8) -> &'static str {
        self.months.split(' ').nth(month as usize - 1).unwrap()
    }

    pub fn number(&self, hundredths: Option<i64>) -> String {
        let Some(hundredths) = hundredths else { return self.missing.to_owned() };
        let mut text = (hundredths.abs() / 100).to_string();
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert_str(at, self.thousands);
        }
        if self.has_cents {
            text += &format!(
                "{}{:02}",
                if self.decimal == DecimalMark::Point { '.' } else { ',' },
                hundredths.abs() % 100
            );
        }
        let text = format!("{}{text}{}", self.currency.0, self.currency.1);
        match hundredths {
            ..0 if self.has_brackets => format!("({text})"),
            ..0 => format!("-{text}"),
            _ if self.has_flags && hundredths % 7 == 0 => format!("{text} p"),
            _ => text,
        }
    }
}
