//! The choices on how a file is read, by the titles that the page gives them.

use tiercast_spec::{
    BlankLabels, Control, DateOrder, DecimalMark, Frequency, Layout, Missing, Notebook, Preview, Reading,
    Repeats, Role,
};

use super::edits::set_period;

/// A setting that is picked from a list, and guessed unless it is.
pub struct Choice {
    pub label: &'static str,
    pub control: Option<Control>,
    pub options: fn(&Preview) -> Vec<String>,
    pub get: fn(&Reading) -> Option<String>,
    /// Any text that is not an option gives the choice back to Tiercast.
    pub set: fn(&mut Notebook, &str),
}

/// A choice among the `(value, title)` pairs of a constant, for one field of [`Reading`].
macro_rules! fixed_choice {
    ($label:literal, $control:expr, $field:ident, $titled:expr) => {
        Choice {
            label: $label,
            control: $control,
            options: |_| titles(&$titled),
            get: |reading| title_of(&$titled, reading.$field),
            set: |notebook, title| notebook.data.$field = value_of(&$titled, title),
        }
    };
}

pub static SHEET: Choice = Choice {
    label: "Sheet",
    control: Some(Control::Sheet),
    options: |preview| preview.sheets.clone(),
    get: |reading| reading.sheet.clone(),
    set: |notebook, name| notebook.data.sheet = unless_empty(name),
};

pub static TIME: Choice = Choice {
    label: "Dates",
    control: Some(Control::Time),
    options: column_names,
    get: |reading| reading.time.clone(),
    set: |notebook, name| {
        notebook.data.time = None;
        set_role(&mut notebook.data, name, Some(Role::Time));
    },
};

const ROW_COUNT: &str = "Count the rows";

pub static VALUE: Choice = Choice {
    label: "Values",
    control: Some(Control::Value),
    options: |preview| [column_names(preview), vec![ROW_COUNT.to_owned()]].concat(),
    get: |reading| if reading.count_rows { Some(ROW_COUNT.to_owned()) } else { reading.value.clone() },
    set: |notebook, name| {
        (notebook.data.value, notebook.data.count_rows) = (None, name == ROW_COUNT);
        if name != ROW_COUNT {
            set_role(&mut notebook.data, name, Some(Role::Value));
        }
    },
};

const PERIODS: [(Frequency, &str); 6] = [
    (Frequency::Hour, "Hour"),
    (Frequency::Day, "Day"),
    (Frequency::Week, "Week"),
    (Frequency::Month, "Month"),
    (Frequency::Quarter, "Quarter"),
    (Frequency::Year, "Year"),
];

pub static PERIOD: Choice = Choice {
    set: |notebook, title| set_period(notebook, value_of(&PERIODS, title)),
    ..fixed_choice!("Sum by", Some(Control::Period), period, PERIODS)
};

pub const DATE_ORDERS: [(DateOrder, &str); 2] =
    [(DateOrder::Dmy, "Day first (31/12)"), (DateOrder::Mdy, "Month first (12/31)")];

pub static DATE_ORDER: Choice =
    fixed_choice!("Date order", Some(Control::DateOrder), date_order, DATE_ORDERS);

const FILLS: [(Missing, &str); 2] =
    [(Missing::Zero, "Count as zero"), (Missing::Interpolate, "Fill from neighbours")];

pub static GAPS: Choice = fixed_choice!("Gaps", None, missing, FILLS);

const LAYOUTS: [(Layout, &str); 3] = [
    (Layout::Long, "One column of values"),
    (Layout::Wide, "A column for each period"),
    (Layout::Crosstab, "A column for each series"),
];

pub static LAYOUT: Choice = fixed_choice!("Layout", None, layout, LAYOUTS);

const SEPARATORS: [(char, &str); 5] =
    [(',', "Comma"), (';', "Semicolon"), ('\t', "Tab"), ('|', "Bar (|)"), (' ', "Space")];

pub static SEPARATOR: Choice = Choice {
    label: "Between cells",
    control: None,
    options: |_| titles(&SEPARATORS),
    get: |reading| title_of(&SEPARATORS, reading.separator).or(reading.separator.map(String::from)),
    set: |notebook, title| notebook.data.separator = value_of(&SEPARATORS, title).or(title.parse().ok()),
};

const ENCODINGS: [(&str, &str); 12] = [
    ("utf-8", "Unicode (UTF-8)"),
    ("utf-16le", "Unicode (UTF-16)"),
    ("windows-1252", "Western European"),
    ("macintosh", "Western European (Mac)"),
    ("windows-1250", "Central European"),
    ("windows-1251", "Cyrillic"),
    ("windows-1253", "Greek"),
    ("windows-1254", "Turkish"),
    ("shift_jis", "Japanese"),
    ("gbk", "Chinese, simplified"),
    ("big5", "Chinese, traditional"),
    ("euc-kr", "Korean"),
];

pub static ENCODING: Choice = Choice {
    label: "Encoding",
    control: None,
    options: |_| titles(&ENCODINGS),
    get: |reading| {
        let name = reading.encoding.as_ref()?;
        let known = ENCODINGS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        Some(known.map_or(name.as_str(), |(_, title)| title).to_owned())
    },
    set: |notebook, title| {
        notebook.data.encoding = unless_empty(value_of(&ENCODINGS, title).unwrap_or(title))
    },
};

const DECIMALS: [(DecimalMark, &str); 2] = [(DecimalMark::Point, "1,234.5"), (DecimalMark::Comma, "1.234,5")];

pub static DECIMAL: Choice = fixed_choice!("Numbers", Some(Control::Decimal), decimal, DECIMALS);

const BLANKS: [(BlankLabels, &str); 2] = [(BlankLabels::Above, "As above"), (BlankLabels::Blank, "No label")];

pub static BLANK_LABELS: Choice = fixed_choice!("An empty label means", None, blank_labels, BLANKS);

const MERGES: [(Repeats, &str); 2] = [(Repeats::Sum, "Add them up"), (Repeats::Mean, "Take their mean")];

pub static REPEATS: Choice = fixed_choice!("Rows that repeat a series and date", None, repeats, MERGES);

pub const ROLES: [(Role, &str); 4] =
    [(Role::Time, "Dates"), (Role::Value, "Values"), (Role::Key, "Key"), (Role::Unused, "Not used")];

/// The role that the user has given a column.
pub fn chosen_role(reading: &Reading, name: &str) -> Option<Role> {
    let is_it = |other: &String| other == name;
    let has = [
        reading.time.iter().any(is_it),
        reading.value.iter().any(is_it),
        reading.keys.iter().any(is_it),
        reading.ignore.iter().any(is_it),
    ];
    ROLES.iter().zip(has).find_map(|((role, _), has)| has.then_some(*role))
}

/// Gives a column one role in place of any other, or leaves it to be guessed.
pub fn set_role(reading: &mut Reading, name: &str, role: Option<Role>) {
    let Some(name) = unless_empty(name) else { return };
    reading.time.take_if(|other| *other == name);
    reading.value.take_if(|other| *other == name);
    reading.keys.retain(|other| *other != name);
    reading.ignore.retain(|other| *other != name);
    match role {
        Some(Role::Time) => reading.time = Some(name),
        Some(Role::Value) => (reading.value, reading.count_rows) = (Some(name), false),
        Some(Role::Key) => reading.keys.push(name),
        Some(Role::Unused) => reading.ignore.push(name),
        None => {}
    }
}

pub fn column_names(preview: &Preview) -> Vec<String> {
    preview.columns.iter().map(|column| column.name.clone()).collect()
}

pub fn titles<T>(titled: &[(T, &str)]) -> Vec<String> {
    titled.iter().map(|(_, title)| (*title).to_owned()).collect()
}

pub fn title_of<T: Copy + PartialEq>(titled: &[(T, &str)], value: Option<T>) -> Option<String> {
    titled.iter().find(|(known, _)| Some(*known) == value).map(|(_, title)| (*title).to_owned())
}

pub fn value_of<T: Copy>(titled: &[(T, &str)], title: &str) -> Option<T> {
    titled.iter().find(|(_, known)| *known == title).map(|(value, _)| *value)
}

pub fn unless_empty(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use tiercast_spec::PreviewColumn;

    use super::*;

    #[test]
    fn every_option_can_be_chosen_and_given_back() {
        let column = |name: &str| PreviewColumn { name: name.into(), role: None, remark: None };
        let columns = vec![column("day"), column("units")];
        let preview = Preview { sheets: vec!["2024".into()], columns, ..Preview::default() };
        let usual = [&SHEET, &TIME, &VALUE, &PERIOD, &DATE_ORDER, &GAPS];
        for choice in [usual, [&LAYOUT, &SEPARATOR, &ENCODING, &DECIMAL, &BLANK_LABELS, &REPEATS]].concat() {
            let mut notebook = Notebook::default();
            for option in (choice.options)(&preview) {
                (choice.set)(&mut notebook, &option);
                assert_eq!((choice.get)(&notebook.data), Some(option));
            }
            assert_ne!(notebook, Notebook::default(), "{}", choice.label);
            (choice.set)(&mut notebook, "");
            assert_eq!(notebook, Notebook::default(), "{}", choice.label);
        }
    }

    #[test]
    fn a_column_has_only_its_latest_role() {
        for (first, _) in ROLES {
            for (second, _) in ROLES {
                let (mut twice, mut once) = (Reading::default(), Reading::default());
                set_role(&mut twice, "code", Some(first));
                set_role(&mut twice, "code", Some(second));
                set_role(&mut once, "code", Some(second));
                assert_eq!((chosen_role(&twice, "code"), &twice), (Some(second), &once));
            }
        }
    }
}
