//! A forecast cell's plan: read from the notebook and its files, and laid over each pair's forecasts.
//!
//! It is laid again in every run, so all of this is quick, and what is not is cached.

mod inputs;
mod lay;
mod scenarios;

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use ndarray::{ArcArray2, Array2};
use tiercast_core::Covariate;
use tiercast_plan::{Items, Launches, Periods, Prices, Setting, Span};
use tiercast_spec::Note;
use tiercast_spec::plan::{PlanSummary, Scenario};

use crate::cache::Cache;
use crate::dataset::Dataset;
pub(crate) use inputs::{Inputs, items};

/// What a data set keeps for plans from one run to the next.
#[derive(Default)]
pub(crate) struct Caches {
    /// By the labels of the new series.
    items: Cache<Vec<Vec<String>>, Items>,
    scenarios: Cache<scenarios::Key, scenarios::Outcome>,
}

/// One pair's forecasts under a plan.
#[derive(Default)]
pub(crate) struct Planned {
    pub inputs: Rc<Inputs>,
    pub covariates: Arc<[Covariate]>,
    /// The usual forecast, and then each scenario that could be forecast.
    pub versions: Vec<Version>,
    pub launches: Rc<Launches>,
    /// For each override that was applied, what it covers.
    pub spans: Vec<Option<Span>>,
    /// In the view's measure, with NaN where there is none.
    pub budget: Option<Array2<f64>>,
    pub summary: PlanSummary,
    pub notes: Vec<Note>,
}

/// The usual forecast, or a scenario.
pub(crate) struct Version {
    pub name: String,
    pub units: Amounts,
    /// Where the view asks for money.
    pub money: Option<(Prices, Amounts)>,
    /// What the new items and the prices do to the intervals of sums.
    pub stretches: OnceCell<Array2<f64>>,
}

/// Forecasts in one measure. They share their memory where no override applies.
pub(crate) struct Amounts {
    pub baseline: ArcArray2<f64>,
    pub values: ArcArray2<f64>,
}

impl Planned {
    /// No plan at all.
    pub fn plain(values: ArcArray2<f64>) -> Self {
        let base = Version::new(Scenario::BASE, Amounts { baseline: values.clone(), values });
        Self { versions: vec![base], ..Self::default() }
    }

    pub fn base(&self) -> &Version {
        &self.versions[0]
    }

    /// The scenario that the view draws over the base.
    pub fn viewed(&self) -> Option<&Version> {
        self.versions[1..].iter().find(|version| self.inputs.view.scenario.as_ref() == Some(&version.name))
    }

    /// What tables call a version, where there is more than one.
    pub fn name_of<'v>(&self, version: &'v Version) -> Option<&'v str> {
        (!self.inputs.plan.scenarios.is_empty()).then_some(&version.name)
    }
}

impl Version {
    fn new(name: &str, units: Amounts) -> Self {
        Self { name: name.to_owned(), units, money: None, stretches: OnceCell::new() }
    }

    /// Its forecasts in the view's measure.
    pub fn shown(&self) -> &Amounts {
        self.money.as_ref().map_or(&self.units, |(_, money)| money)
    }

    pub fn prices(&self) -> Option<&Prices> {
        self.money.as_ref().map(|(prices, _)| prices)
    }
}

impl Dataset {
    pub fn periods_for(&self, horizon: usize) -> Periods<'_> {
        Periods {
            calendar: &self.table.calendar,
            origin: self.periods(),
            horizon,
            over_time: self.table.over_time(),
        }
    }

    /// With no floor and no rounding.
    pub fn setting<'a>(&'a self, items: &'a Items, horizon: usize) -> Setting<'a> {
        let (periods, actuals) = (self.periods_for(horizon), self.panel.as_read().values());
        Setting { items, periods, actuals, non_negative: false, whole_numbers: false }
    }

    /// One series' actuals in some periods: as money if there are `prices`, and with zeros before it started.
    pub fn actuals(
        &self,
        (items, prices): (&Items, Option<&Prices>),
        series: usize,
        periods: std::ops::Range<usize>,
    ) -> Vec<f64> {
        let actuals = self.panel.as_read().values();
        match prices {
            _ if items.is_new(series) => vec![0.0; periods.len()],
            Some(prices) => prices.history(items, series, actuals, periods),
            None => actuals.slice(ndarray::s![series, periods]).to_vec(),
        }
    }
}
