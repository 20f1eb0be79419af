//! The choices on how a file is read, by the titles that the page gives them.

use tiercast_spec::{
    BlankLabels, Control, DateOrder, DecimalMark, Frequency, Layout, MONTH_NAMES, Missing, Notebook,
    OverTime, Preview, Reading, Renamed, Repeats, RetailPattern, Role, WeekStart,
};

use super::titles::capitalised;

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
    get: |reading| unless_empty(&named_sheets(reading).join(", ")),
    set: |notebook, name| (notebook.data.sheet, notebook.data.sheets) = (unless_empty(name), Vec::new()),
};

fn named_sheets(reading: &Reading) -> Vec<String> {
    reading.sheet.iter().chain(&reading.sheets).cloned().collect()
}

/// The sheets that are chosen by their whole names, or else those that were read.
pub fn sheets_read(reading: &Reading, preview: &Preview) -> Vec<String> {
    let chosen = named_sheets(reading);
    let are_whole = !chosen.is_empty() && chosen.iter().all(|name| preview.sheets.contains(name));
    if are_whole { chosen } else { named_sheets(&preview.in_effect) }
}

/// Stacks one more sheet on those that are `read`, or one fewer.
pub fn use_sheet(reading: &mut Reading, mut read: Vec<String>, name: String, is_read: bool) {
    read.retain(|other| *other != name);
    read.extend(is_read.then_some(name));
    // An older Tiercast knows the choice of one sheet.
    reading.sheet = if read.len() == 1 { read.pop() } else { None };
    reading.sheets = read;
}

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

/// A choice among the values of an iterator, each known by its title, for one field of [`Reading`].
macro_rules! listed_choice {
    ($label:literal, $field:ident, $all:expr, $title:expr) => {
        Choice {
            label: $label,
            control: None,
            options: |_| $all.map($title).collect(),
            get: |reading| reading.$field.map($title),
            set: |notebook, title| notebook.data.$field = $all.find(|value| $title(*value) == title),
        }
    };
}

pub static PERIOD: Choice = Choice {
    control: Some(Control::Period),
    ..listed_choice!("Sum by", period, Frequency::every(), |period: Frequency| capitalised(period.unit()))
};

const OVER_TIMES: [(OverTime, &str); 3] =
    [(OverTime::Sum, "Sum"), (OverTime::Mean, "Mean"), (OverTime::Last, "Last value")];

pub static OVER_TIME: Choice = fixed_choice!("Over time, take the", None, over_time, OVER_TIMES);

pub static CALENDAR: Choice =
    listed_choice!("Retail calendar", calendar, RetailPattern::ALL.iter().copied(), |it: RetailPattern| it
        .title()
        .to_owned());

pub static FISCAL_START: Choice = listed_choice!("The year starts in", fiscal_start, (1..=12), month_name);

fn month_name(month: u8) -> String {
    let name = usize::from(month).checked_sub(1).and_then(|idx| MONTH_NAMES.get(idx));
    name.map_or_else(|| month.to_string(), |name| (*name).to_owned())
}

pub static WEEK_START: Choice =
    listed_choice!("Weeks start on", week_start, WeekStart::ALL.iter().copied(), |it: WeekStart| it
        .title()
        .to_owned());

const RENAMINGS: [(Renamed, &str); 2] =
    [(Renamed::Join, "Keeps its history"), (Renamed::Apart, "Starts anew")];

pub static RENAMED: Choice = fixed_choice!("A renamed series", None, renamed, RENAMINGS);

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
        let rare = [&LAYOUT, &SEPARATOR, &ENCODING, &DECIMAL, &BLANK_LABELS, &REPEATS, &RENAMED];
        let of_time = [&OVER_TIME, &CALENDAR, &FISCAL_START, &WEEK_START];
        for choice in [&usual[..], &rare, &of_time].concat() {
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
