//! Laying a plan over one pair's forecasts: new items, overrides and prices, for the base and each scenario.

use std::rc::Rc;
use std::sync::Arc;

use ndarray::{ArcArray2, ArrayView2, s};
use tiercast_core::Covariate;
use tiercast_plan::{Launches, Overridden, Prices, Setting, Span, apply_overrides, difference};
use tiercast_spec::plan::Scenario;
use tiercast_spec::wording::figures::compact;
use tiercast_spec::{Control, Diagnostic, Note, Pin, Place};

use super::{Amounts, Inputs, Planned, Version};
use crate::cells::Cells;
use crate::jobs::Job;
use crate::pins::Unpinned;
use crate::results::Pair;

/// The pins that notes name.
const MOST_NAMED: usize = 8;

/// What every version of one pair is laid with.
struct Layers<'a> {
    setting: Setting<'a>,
    inputs: &'a Inputs,
    launches: &'a Launches,
    pins: Vec<(Span, String)>,
}

impl Layers<'_> {
    fn version(&self, name: &str, pinned: ArcArray2<f64>) -> (Version, Overridden) {
        let Setting { items, whole_numbers, .. } = self.setting;
        let baseline = match self.launches.is_empty() && pinned.nrows() == items.n_series() {
            true => pinned,
            false => self.launches.apply(items, pinned.view(), whole_numbers).into_shared(),
        };
        let overrides = (&self.inputs.plan.overrides[..], self.inputs.n_filed_overrides);
        let mut overridden = apply_overrides(self.setting, baseline.view(), overrides, &self.pins);
        let values = overridden.values.take().map_or_else(|| baseline.clone(), Into::into);
        (Version::new(name, Amounts { baseline, values }), overridden)
    }

    /// A pin holds before the plan is laid, so the final forecast may differ from it.
    fn moved_pins(&self, pinned: ArrayView2<f64>, values: ArrayView2<f64>) -> Vec<Note> {
        let note = |(span, title): &(Span, String)| {
            let sum = |values: ArrayView2<f64>| values.slice(s![span.series, span.steps.clone()]).sum();
            let said = || {
                format!(
                    "Overrides or new items come on top of the pin of {title}, and bring it to {}.",
                    compact(sum(values))
                )
            };
            (difference(sum(values), sum(pinned)) != 0.0).then(said).map(Note::new)
        };
        self.pins.iter().filter_map(note).take(MOST_NAMED).collect()
    }
}

impl Cells<'_> {
    pub(crate) async fn lay_plan(
        &self,
        (place, job): (Place, Job<'_>),
        pair: &Pair,
        inputs: &Rc<Inputs>,
        pins: &[Pin],
    ) -> Planned {
        let (dataset, items, covariates) =
            (self.jobs.dataset, &*self.results.items, &self.jobs.task.covariates);
        let setting = Setting {
            non_negative: pair.forecast.is_non_negative,
            whole_numbers: self.jobs.rules.whole_numbers,
            ..dataset.setting(items, self.jobs.horizon())
        };
        let pinned = pair
            .applied
            .as_ref()
            .map_or_else(|| pair.forecast.values.clone(), |applied| applied.pinned.values.to_shared());
        let launches =
            Rc::new(Launches::new(setting, (&inputs.plan.new_items, inputs.n_filed_items), pinned.view()));
        let spans = pair.applied.iter().flat_map(|applied| applied.spans(&pair.pins));
        let layers = Layers { setting, inputs, launches: &launches, pins: spans.collect() };

        let (mut base, overridden) = layers.version(Scenario::BASE, pinned);
        let mut planned = Planned {
            inputs: Rc::clone(inputs),
            covariates: Arc::clone(covariates),
            launches: Rc::clone(&launches),
            ..Planned::default()
        };
        let Planned { summary, notes, versions, budget: budgeted, spans, .. } = &mut planned;
        let remarks = launches.statuses.iter().filter(|status| status.series.is_some());
        notes.extend(
            remarks.filter_map(|status| {
                Some(Note::new(format!("{}: {}", status.title, status.remark.as_ref()?)))
            }),
        );
        notes.extend(
            overridden.notes().into_iter().chain(layers.moved_pins(pair.pinned(), base.units.values.view())),
        );
        summary.refused.extend(launches.refused.iter().chain(&overridden.refused).cloned());
        summary.refused.extend(self.add_money(&layers, &mut base, covariates).err());
        notes.extend(base.prices().into_iter().flat_map(price_notes));
        versions.push(base);

        for scenario in &inputs.plan.scenarios {
            let lay = async {
                let outcome = self.scenario(place, job, scenario, &pair.forecast).await?;
                let mut values = outcome.values.clone();
                if pair.applied.is_some() {
                    let unpinned = Unpinned {
                        base: outcome.base.view(),
                        values: values.view(),
                        ..Unpinned::of(&pair.forecast)
                    };
                    let (applied, pins) =
                        dataset.apply_pins(pins, unpinned, &*self.jobs.reconciliation(place, job).await?);
                    pins.refused.filter(|_| pair.pins.refused.is_none()).map_or(Ok(()), Err)?;
                    values = applied.map_or(values, |applied| applied.pinned.values.into_shared());
                }
                let (mut version, own) = layers.version(&scenario.name, values);
                own.refused.filter(|_| overridden.refused.is_none()).map_or(Ok(()), Err)?;
                if versions[0].money.is_some() {
                    self.add_money(&layers, &mut version, &outcome.covariates)?;
                }
                Ok::<_, Diagnostic>((version, outcome))
            };
            match lay.await {
                Ok((version, outcome)) => {
                    let idle = outcome.idle.as_ref().map(|why| {
                        format!("The scenario \"{}\" leaves the units as they are: {why}.", scenario.name)
                    });
                    notes.extend(idle.map(Note::warning));
                    versions.push(version);
                }
                Err(problem) => {
                    let message =
                        format!("The scenario \"{}\" cannot be forecast. {}", scenario.name, problem.message);
                    summary.refused.push(Diagnostic::new(message, problem.hint).at(Control::Scenarios));
                }
            }
        }

        let budget = &inputs.plan.budget;
        if !budget.rows.is_empty() && budget.money != versions[0].money.is_some() {
            let measure = if budget.money { "money" } else { "units" };
            notes.push(Note::new(format!(
                "The budget is in {measure}, and is shown only beside forecasts in {measure}."
            )));
        } else if !budget.rows.is_empty() {
            let actuals = |series, periods| {
                dataset.actuals((items, versions[0].prices()), series, periods).iter().sum()
            };
            let (values, note) =
                tiercast_plan::budget(setting, &budget.rows, versions[0].shown().baseline.view(), &actuals);
            notes.extend(note);
            *budgeted = Some(values);
        }
        summary.new_items.clone_from(&launches.statuses);
        summary.selected = items.locate(&inputs.view.series).ok().map(|series| series as u32);
        let amounts = || covariates.iter().filter(|covariate| !covariate.is_label);
        summary.changeable.extend(amounts().filter(|own| own.is_known_ahead).map(|own| own.name.clone()));
        // A price is always above zero, as flags and discounts are not.
        let is_positive =
            |own: &&Covariate| own.values.iter().take(10_000).all(|&value| value.is_nan() || value > 0.0);
        let is_named = |own: &&Covariate| own.name.to_lowercase().contains("price");
        let others = amounts().filter(|own| !is_named(own)).filter(is_positive);
        summary.prices.extend(amounts().filter(is_named).chain(others).map(|own| own.name.clone()));
        (summary.overrides, *spans) = (overridden.statuses, overridden.spans);
        planned
    }

    /// Where the view asks for it.
    fn add_money(
        &self,
        layers: &Layers,
        version: &mut Version,
        covariates: &Arc<[Covariate]>,
    ) -> Result<(), Diagnostic> {
        let (Inputs { plan, view, .. }, items) = (layers.inputs, layers.setting.items);
        if !view.money {
            return Ok(());
        }
        let unnamed = || {
            Diagnostic::new("Money needs a price.", "Choose the covariate that holds it.").at(Control::Price)
        };
        let name = plan.price.as_deref().ok_or_else(unnamed)?;
        let prices =
            Prices::new(layers.setting, &self.jobs.dataset.hierarchy, (covariates, name), layers.launches)?;
        let times = |units: &ArcArray2<f64>| {
            prices.check(items, units.view()).map(|()| prices.times(items, units.view()).into_shared())
        };
        let baseline = times(&version.units.baseline)?;
        let values = if plan.overrides.is_empty() { baseline.clone() } else { times(&version.units.values)? };
        version.money = Some((prices, Amounts { baseline, values }));
        Ok(())
    }
}

fn price_notes(prices: &Prices) -> Vec<Note> {
    let Covariate { name, is_known_ahead, .. } = prices.covariate();
    let said = [
        (!is_known_ahead).then(|| {
            format!(
                "\"{name}\" is not known ahead. Money takes its latest value for any period that has none."
            )
        }),
        prices.are_averaged().then(|| {
            format!("Some bottom series sum rows of the data, and get the plain mean of their \"{name}\".")
        }),
    ];
    said.into_iter().flatten().map(Note::new).collect()
}
