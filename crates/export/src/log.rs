//! All that lies behind the numbers besides the data and the model, for both documents.

use tiercast_spec::plan::{Change, NewItemStatus, OverrideState, OverrideStatus, PlanSummary};
use tiercast_spec::wording::figures::{decimals_for, fixed, with_sign};
use tiercast_spec::wording::titles::capitalised;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{
    Adjusted, AdjustmentKind, Corrected, CovariateUse, Driver, Elasticity, Finding, JoinSummary, Note,
    OverTime,
};

use crate::{Document, method_of};

/// Entries of one kind.
pub(crate) struct Section {
    pub title: String,
    /// What the entries' amounts are. Without it, they are plain sentences.
    pub amount_title: Option<&'static str>,
    pub entries: Vec<Entry>,
}

#[derive(Default)]
pub(crate) struct Entry {
    pub series: String,
    pub when: String,
    pub what: String,
    /// In the data's units.
    pub amount: Option<f64>,
    pub reason: String,
    pub remark: String,
    pub is_warning: bool,
}

impl From<Note> for Entry {
    fn from(Note { message, series, examples, is_warning, .. }: Note) -> Self {
        let more = if series.len() > examples.len() { "; …" } else { "" };
        let what =
            if examples.is_empty() { message } else { format!("{message} ({}{more})", examples.join("; ")) };
        Self { what, is_warning, ..Self::default() }
    }
}

/// A number to about three digits, with no decimals that say nothing.
pub(crate) fn figure(value: f64) -> String {
    fixed(value, if value.fract() == 0.0 { 0 } else { decimals_for(value, 3).min(4) })
}

pub(crate) fn signed(value: f64) -> String {
    with_sign(figure(value))
}

impl From<&OverrideStatus> for Entry {
    fn from(status: &OverrideStatus) -> Self {
        let has_applied = matches!(status.state, OverrideState::Holds | OverrideState::Replaced);
        let state = (status.state != OverrideState::Holds).then(|| capitalised(status.state.name()) + ".");
        Self {
            series: status.name.clone(),
            when: status.when.trim_start_matches("in ").trim_start_matches("from ").to_owned(),
            what: match status.entry.change {
                Change::Value(value) => format!("Set to {}", figure(value)),
                Change::Add(amount) => signed(amount),
                Change::Percent(percent) => format!("{percent:+}%").replace('-', "−"),
            },
            amount: has_applied.then_some(status.amount),
            reason: status.entry.reason.clone(),
            remark: state.into_iter().chain(status.remark.clone()).collect::<Vec<_>>().join(" "),
            is_warning: !has_applied && status.state != OverrideState::Past,
        }
    }
}

impl From<&NewItemStatus> for Entry {
    fn from(status: &NewItemStatus) -> Self {
        let remark = status.remark.clone().unwrap_or_default();
        Self { what: status.title.clone(), amount: Some(status.amount), remark, ..Self::default() }
    }
}

impl From<&Adjusted> for Entry {
    fn from(adjusted: &Adjusted) -> Self {
        let [was, now] = adjusted.before_and_after();
        let [before, after] = [was, now].map(|sum| sum.map_or("nothing".to_owned(), figure));
        Self {
            series: adjusted.name.clone(),
            when: adjusted.when.clone(),
            what: format!("{}: {before} fitted as {after}", capitalised(adjusted.kind.name())),
            amount: now.map(|now| now - was.unwrap_or(0.0)),
            reason: adjusted.reason.clone(),
            ..Self::default()
        }
    }
}

fn sentences(title: impl Into<String>, notes: impl IntoIterator<Item = Note>) -> Section {
    Section { title: title.into(), amount_title: None, entries: notes.into_iter().map(Entry::from).collect() }
}

fn planned(plan: &PlanSummary, ending: &str) -> [Section; 2] {
    let section = |title: &str, entries| Section {
        title: format!("{title}{ending}"),
        amount_title: Some("Effect"),
        entries,
    };
    [
        section("Overrides", plan.overrides.iter().map(Entry::from).collect()),
        section("Items that start or end", plan.new_items.iter().map(Entry::from).collect()),
    ]
}

impl Document<'_> {
    /// The sections that have any entries, with what was done by hand first.
    pub(crate) fn log(&self) -> Vec<Section> {
        let (findings, titles) = (self.findings, self.titles());
        let (mut sections, mut methods) = (Vec::new(), Vec::new());
        for (position, (finding, pairs)) in findings.cells.iter().zip(&findings.background.pairs).enumerate()
        {
            let Some(Finding::Forecast { table, .. }) = finding else { continue };
            let ending =
                if methods.is_empty() { String::new() } else { format!(" in cell {}", position + 1) };
            sections.extend(pairs.first().into_iter().flat_map(|pair| planned(&pair.plan, &ending)));
            sections.push(sentences(format!("Pins{ending}"), self.pin_notes(position)));
            for (pair, said) in table.forecasts.iter().zip(pairs) {
                let notes =
                    [Note::new(method_of(pair, &titles))].into_iter().chain(said.notes.iter().cloned());
                methods.push(sentences(format!("Method and fallbacks{ending}"), notes));
            }
        }
        sections.push(sentences("Scenarios and the plan", self.plan_notes()));
        sections.extend(self.history_sections());
        sections.push(sentences("Drivers and holidays", self.driver_notes()));
        sections.extend(methods);
        sections.push(sentences(
            "Past plans",
            findings.background.track.iter().flat_map(|track| track.notes.clone()),
        ));
        let files = self.notebook.further_files();
        let files = (!files.is_empty()).then(|| Note::new(format!("Further files: {}.", files.join(", "))));
        sections.push(sentences("Data", findings.data.notes.iter().cloned().chain(files)));
        sections.retain(|section| !section.entries.is_empty());
        sections
    }

    /// Each scenario's total, and what was said of the plan that the other sections do not have.
    fn plan_notes(&self) -> Vec<Note> {
        let Some(plan) = &self.findings.plan else { return Vec::new() };
        let when = match plan.headline.over_time {
            OverTime::Sum => String::new(),
            _ => format!(" ({})", plan.headline.next_title),
        };
        let totals = plan.headline.scenarios.iter().map(|it| {
            let (next, difference) = (figure(it.next), signed(it.difference));
            Note::new(format!(
                "Under “{}”, the total of {}{when} is {next} ({difference}).",
                it.name,
                self.measure()
            ))
        });
        let listed: Vec<_> = plan.summary.overrides.iter().map(ToString::to_string).collect();
        totals.chain(plan.notes.iter().filter(|note| !listed.contains(&note.message)).cloned()).collect()
    }

    fn history_sections(&self) -> [Section; 2] {
        let adjustments = &self.findings.adjustments;
        let is_own = |it: &&Adjusted| matches!(it.kind, AdjustmentKind::Corrected | AdjustmentKind::Ignored);
        let [mut own, mut automatic] = [true, false].map(|wanted| {
            adjustments.rows.iter().filter(|it| is_own(it) == wanted).map(Entry::from).collect::<Vec<_>>()
        });
        let kept = self.notebook.cleaning.corrections.iter().filter(|it| it.to == Corrected::Keep);
        own.extend(kept.map(|it| {
            Entry {
                series: it
                    .series
                    .values()
                    .cloned()
                    .reduce(|name, it| name + " · " + &it)
                    .unwrap_or("Total".to_owned()),
                when: it.until.as_ref().map_or(it.date.clone(), |until| format!("{} to {until}", it.date)),
                what: "Kept as it was read".to_owned(),
                reason: it.reason.clone(),
                ..Entry::default()
            }
        }));
        if let more @ 1.. = adjustments.total.saturating_sub(adjustments.rows.len()) {
            let what = format!("{} smaller ones are in the table of adjustments.", grouped(more));
            automatic.push(Entry { what, ..Entry::default() });
        }
        [("Corrections to the history", own), ("Automatic adjustments to the history", automatic)].map(
            |(title, entries)| Section { title: title.to_owned(), amount_title: Some("Change"), entries },
        )
    }

    fn driver_notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for JoinSummary { file, joined, covariates, notes: own } in &self.findings.background.joins {
            let used: Vec<_> =
                covariates.iter().filter(|covariate| covariate.used != CovariateUse::Off).collect();
            if file.is_some() || !used.is_empty() {
                let file = file.as_deref().unwrap_or(self.file);
                notes.push(Note::new(format!(
                    "{file} has {} in use. {joined}",
                    counted(used.len(), "driver", "drivers")
                )));
                notes.extend(
                    used.iter()
                        .map(|covariate| Note::new(format!("{}: {}", covariate.name, covariate.future))),
                );
                notes.extend(own.iter().cloned());
            }
        }
        if let places @ [_, ..] = &self.findings.background.places[..] {
            notes.push(Note::new(format!("The holidays are those of {}.", places.join(" and of "))));
        }
        let drivers = self.findings.models.iter().take(1).flat_map(|model| &model.drivers);
        notes.extend(drivers.map(|driver| self.effect_note(driver)));
        notes
    }

    fn effect_note(&self, Driver { name, effect, on_total, elasticity, .. }: &Driver) -> Note {
        let mut words = format!("The effect of {name}: {effect}.");
        match self.notebook.covariates.elasticities.get(name).filter(|_| elasticity.is_some()) {
            Some(Elasticity::Value(value)) => {
                words +=
                    &format!(" Its elasticity was set by hand, to {}.", value.to_string().replace('-', "−"));
            }
            Some(Elasticity::Free) => words += " Its elasticity was allowed either sign.",
            _ => {}
        }
        if *on_total != 0.0 {
            let amount = signed(*on_total);
            words += &format!(" Over the horizon it changes the total by {amount}, before reconciling.");
        }
        Note::new(words)
    }
}
