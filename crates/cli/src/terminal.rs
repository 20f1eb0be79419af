//! What goes to standard error: notes, and refusals with the flags that can put them right.

use std::io::Write;
use std::process::ExitCode;

use serde_json::Value;
use tiercast_spec::words::shortened;
use tiercast_spec::{Control, DateOrder, Diagnostic, Fix, Note, Reading};

/// Users' labels can hold control characters, which a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|letter| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() })
        .collect()
}

fn say(kind: &str, text: &str) {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{kind}: {}", printable(text));
}

/// A note's message, with the names of the first series that it concerns.
pub fn with_examples(note: &Note) -> String {
    match note.examples.len() {
        0 => note.message.clone(),
        named => {
            let more = if note.series.len() > named { "; …" } else { "" };
            format!("{} ({}{more})", note.message, note.examples.join("; "))
        }
    }
}

pub fn note(note: &Note) {
    say(if note.is_warning { "warning" } else { "note" }, &with_remedies(note));
}

/// A note in full, with the flags that act on it.
pub fn with_remedies(note: &Note) -> String {
    let remedy = |fix: &Fix| match fix {
        Fix::Read { title, .. } => format!(" [{title}: {}]", as_flag(fix)),
        _ => format!(" [{}]", as_flag(fix)),
    };
    with_examples(note) + &note.fixes.iter().map(remedy).collect::<String>()
}

pub fn refuse(problem: &Diagnostic, code: u8) -> ExitCode {
    say("error", &problem.message);
    say("hint", &full_hint(problem));
    ExitCode::from(code)
}

/// A refusal's hint, with the flags that can put it right.
pub fn full_hint(problem: &Diagnostic) -> String {
    let fixes: Vec<_> = problem.fixes.iter().map(as_flag).collect();
    let flags = match problem.control {
        _ if !fixes.is_empty() => format!(" Try {}", fixes.join(" or ")),
        Some(control) => format!(" See {}.", flag_of(control)),
        None => String::new(),
    };
    shortened(format!("{}{flags}", problem.hint))
}

/// Prints clap's own text, which is also how it shows the help and the version.
pub fn usage_error(error: &clap::Error, code: u8) -> ExitCode {
    let whole = error.to_string();
    let short = shortened(whole.clone());
    // Help that is shown for want of a command is long, and repeats nothing.
    if error.context().next().is_some() && short != whole {
        let _ = std::io::stderr().write_all(short.as_bytes());
    } else {
        let _ = error.print();
    }
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    say("hint", "`tiercast COMMAND --help` lists a command's flags.");
    ExitCode::from(code)
}

fn flag_of(control: Control) -> &'static str {
    match control {
        Control::Sheet => "--sheet",
        Control::Header => "--header-row and --last-row",
        Control::Decimal => "--decimal",
        Control::Time => "--time",
        Control::Value => "--value",
        Control::Rows => "--where and --drop",
        Control::Period => "--period",
        Control::DateOrder => "--date-order",
        Control::Covariates => "--with and --covariate",
        Control::Structure => "--structure",
        Control::Model => "--model",
        Control::Reconciler => "--reconcile",
        Control::Horizon => "--horizon",
        Control::Season => "--season",
        Control::Windows => "--windows",
        Control::Samples => "--samples and --transform",
        Control::Weights => "--level-weights and --weigh-by",
        Control::Intervals => "--intervals",
        Control::Pins => "--pins",
        Control::Overrides => "--overrides",
        Control::NewItems => "--new",
        Control::Scenarios => "--scenario",
        Control::Price => "--times",
        Control::Budget => "--budget",
        Control::Stock => "--lead-time, --service-level and --stock",
        Control::Rules => "--non-negative and --whole-numbers",
        Control::Cycles => "--forecast",
        Control::Upload => "--column, --date-format and --decimals",
        Control::Temporal => "--temporal",
        Control::Corrections => "--corrections",
        Control::Holidays => "--holidays",
    }
}

fn as_flag(fix: &Fix) -> String {
    let (flag, value) = match fix {
        Fix::CountRows => return "--count-rows".to_owned(),
        Fix::Read { change, .. } => return reading_flags(change),
        Fix::TreatAsMissing(text) => ("--missing-mark", text.clone()),
        Fix::DateOrder(DateOrder::Dmy) => (flag_of(Control::DateOrder), "dmy".to_owned()),
        Fix::DateOrder(DateOrder::Mdy) => (flag_of(Control::DateOrder), "mdy".to_owned()),
        Fix::Period(period) => (flag_of(Control::Period), period.name().to_owned()),
        Fix::Horizon(periods) => (flag_of(Control::Horizon), periods.to_string()),
        Fix::Samples(samples) => ("--samples", samples.to_string()),
        Fix::Windows(windows) => (flag_of(Control::Windows), windows.to_string()),
        Fix::Reconciler(reconciler) => (flag_of(Control::Reconciler), reconciler.label()),
        Fix::Replace { new, .. } => (flag_of(Control::Reconciler), new.label()),
    };
    with_value(flag, &value)
}

/// Each flag is named as its field in the notebook is, in the singular where it repeats.
fn reading_flags(change: &Reading) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let one = |flag: &str, value: &Value| match value {
        Value::Bool(_) => flag.to_owned(),
        Value::Object(pair) => with_value(flag, &pair.values().map(text).collect::<Vec<_>>().join("=")),
        _ => with_value(flag, &text(value)),
    };
    let Ok(Value::Object(fields)) = serde_json::to_value(change) else { return String::new() };
    let flags = fields.iter().flat_map(|(name, value)| {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            Value::Array(items) => items.iter().map(|item| one(flag.trim_end_matches('s'), item)).collect(),
            _ => vec![one(&flag, value)],
        }
    });
    flags.collect::<Vec<_>>().join(" ")
}

fn with_value(flag: &str, value: &str) -> String {
    // The value may come from the user's file, and the line may be pasted into a shell.
    if value.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_/:=,.".contains(letter)) {
        format!("{flag} {value}")
    } else {
        format!("{flag} '{}'", value.replace('\'', r"'\''"))
    }
}
