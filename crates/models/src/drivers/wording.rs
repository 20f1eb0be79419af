//! What the user is told of the drivers.

use tiercast_fitting::Shock;
use tiercast_spec::words::counted;
use tiercast_spec::{AdjustmentKind, Driver, Elasticity, Note};

use super::ahead::Learned;
use super::amounts::MOST_BEYOND;
use super::terms::{Kind, Survey};

/// How many of a driver's events are named.
const MOST_NAMED: usize = 3;

fn about(series: Vec<u32>, message: impl FnOnce(usize) -> String) -> Option<Note> {
    let note = Note::new(message(series.len()));
    (!series.is_empty()).then_some(Note { series, ..note })
}

pub(super) fn survey_notes(surveys: &[Survey], elasticities: &[(String, Elasticity)]) -> Vec<Note> {
    let of_plan = |Survey { name, terms, unseen, .. }: &Survey| match terms.len() {
        0 => Some(Note::new(format!("\"{name}\" never varies in the history, so it has no effect."))),
        _ => about(unseen.clone(), |count| {
            let series = counted(count, "series", "series");
            format!(
                "The plan for \"{name}\" goes beyond what the history shows in {series}, so its effect there is a guess."
            )
        }),
    };
    let has_elasticity = |name: &String| {
        let mut terms = surveys.iter().filter(|survey| survey.name == *name).flat_map(|survey| &survey.terms);
        terms.any(|term| matches!(term.kind, Kind::Logarithm { .. }))
    };
    let idle = elasticities.iter().filter(|(name, _)| !has_elasticity(name)).map(|(name, _)| {
        Note::warning(format!("The elasticity of \"{name}\" has no effect: it takes a covariate of that name that is known ahead, and above zero like a price."))
    });
    let unplanned = surveys.iter().filter_map(|Survey { name, unplanned, .. }| {
        Some(Note::warning(format!(
            "\"{name}\" is never planned in the horizon, though {:.0}% of the history had it, so these are forecasts without it. Add its plan, or switch it off to forecast as if it went on as usual.",
            100.0 * (*unplanned)?
        )))
    });
    unplanned.chain(surveys.iter().filter_map(of_plan)).chain(idle).collect()
}

pub(super) fn signed(series: Vec<u32>) -> Option<Note> {
    about(series, |count| {
        let count = counted(count, "series is", "series are");
        format!("{count} often below zero, and forecast without the drivers, whose effects multiply.")
    })
}

pub(super) fn held_back(series: Vec<u32>) -> Option<Note> {
    about(series, |count| {
        let count = counted(count, "series", "series");
        format!(
            "The plan would lift {count} far beyond anything in the history, so it is held at {MOST_BEYOND} times the largest lift seen."
        )
    })
}

pub(super) fn wrong_sign(name: &str) -> Note {
    Note::new(format!(
        "In the history a higher \"{name}\" goes with more sales. That is taken for no effect, unless you set its elasticity or free its sign."
    ))
}

pub(super) fn shocks(shocks: &[Shock]) -> Option<Note> {
    let kinds = [
        (AdjustmentKind::Spike, "spike left out", "spikes left out"),
        (AdjustmentKind::StockOut, "stock-out left out", "stock-outs left out"),
        (AdjustmentKind::Collapse, "collapse left out", "collapses left out"),
        (AdjustmentKind::Step, "lasting step followed", "lasting steps followed"),
    ];
    let counts =
        kinds.map(|(kind, one, many)| (shocks.iter().filter(|shock| shock.kind == kind).count(), one, many));
    let parts: Vec<_> = counts
        .into_iter()
        .filter(|own| own.0 > 0)
        .map(|(count, one, many)| counted(count, one, many))
        .collect();
    let mut series: Vec<_> = shocks.iter().map(|shock| shock.series as u32).collect();
    series.dedup();
    about(series, |_| format!("The fit has {}. Scores still use the values as read.", parts.join(", ")))
}

fn percent(change: f64) -> String {
    format!("{:+.0}%", 100.0 * change)
}

/// A driver's effect, with nothing yet on the total. There is none to tell of for an idle calendar, or unasked holidays.
pub(super) fn driver(learned: &Learned, position: usize, has_holidays: bool) -> Option<Driver> {
    let (mut driver, n_covariates) = (Driver::default(), learned.names.len());
    driver.name = learned.driver_names().nth(position)?.to_owned();
    let Learned { amounts, events, .. } = learned;
    let (mut parts, mut is_clear) = (Vec::new(), false);
    for (term, own) in amounts.terms.iter().enumerate().filter(|(_, own)| own.regressor == position) {
        let coefficient = amounts.typical[term];
        is_clear |= amounts.are_clear[term];
        parts.push(match own.kind {
            Kind::Label(_) | Kind::Unusual(_) => "each label has its own effect".to_owned(),
            Kind::Logarithm { .. } => {
                driver.elasticity = Some(coefficient);
                format!("10% more gives {}", percent(libm::expm1(coefficient * libm::log(1.1))))
            }
            Kind::Zero => format!("at zero it gives {}", percent(libm::expm1(coefficient))),
            Kind::Linear { lowest: 0.0, highest: 1.0 } => {
                format!("it gives {}", percent(libm::expm1(coefficient)))
            }
            Kind::Linear { .. } => {
                format!("from its lowest to its highest it gives {}", percent(libm::expm1(coefficient)))
            }
        });
    }
    parts.dedup();
    if !parts.is_empty() && !is_clear {
        parts.push("but the data cannot tell that from no effect".to_owned());
    }
    let mut strongest: Vec<_> =
        events.on_total(position).into_iter().filter(|(_, change)| change.abs() >= 0.005).collect();
    strongest.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
    if position < n_covariates {
        parts.extend(strongest.first().map(|(_, change)| {
            format!("it gives {}{}", if strongest.len() > 1 { "up to " } else { "" }, percent(*change))
        }));
    } else {
        parts.extend(
            strongest
                .iter()
                .take(MOST_NAMED)
                .map(|(event, change)| format!("{} {}", event.name, percent(*change))),
        );
        parts.extend(
            (strongest.len() > MOST_NAMED).then(|| format!("and {} more", strongest.len() - MOST_NAMED)),
        );
    }
    driver.effect = match () {
        () if !parts.is_empty() => parts.join(", "),
        () if position > n_covariates && !events.has_effect(position) => return None,
        () if position == n_covariates && !has_holidays => return None,
        () if position >= n_covariates && events.has_effect(position) => {
            let names = events.in_leaves(position);
            let more = if names.len() > MOST_NAMED { ", and more" } else { "" };
            let named = names[..names.len().min(MOST_NAMED)].join(", ");
            format!("some series move with {named}{more}, but the total hardly does")
        }
        () if events.has_effect(position) => "some series move, but the total hardly does".to_owned(),
        () if events.seen.contains(&position) => "the history shows no effect".to_owned(),
        () => "no effect, since the history cannot tell it from the season or the level".to_owned(),
    };
    Some(driver)
}
