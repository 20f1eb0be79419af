//! The flags that set up a backtest.

use clap::Args;
use clap::builder::PossibleValue;
use tiercast_spec::{Cell, Control, Diagnostic, Metric, Named, Reconciler, ScoresCell, Table, WeighBy};

use super::one_of;
use super::studies::distinct;

#[derive(Args)]
#[command(next_help_heading = "Backtest")]
pub struct BacktestFlags {
    /// How many windows to hold out, each as long as the horizon
    #[arg(long, value_name = "N", default_value_t = 1)]
    windows: usize,
    /// How many periods lie between the starts of two windows [default: the horizon]
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// Fit each window on this many latest periods only [default: all before it]
    #[arg(long, value_name = "N")]
    sliding: Option<usize>,
    /// Train a network once, before the first window, and forecast the later ones with no refit
    #[arg(long)]
    fit_once: bool,
    /// A measure of error; repeats [default: rmsse, or wrmsse with --weigh-by or --price]
    #[arg(long = "metric", value_name = "NAME", value_parser = one_of(Metric::EVERY.iter().copied().map(described)))]
    metrics: Vec<Metric>,
    /// The levels that count overall, with their weights, as in total@2+bottom [default: all alike]
    #[arg(long, value_name = "LEVEL@WEIGHT+…")]
    level_weights: Option<String>,
    /// Weigh the series of wrmsse by this covariate, such as revenue [default: their own values]
    #[arg(long, value_name = "NAME")]
    weigh_by: Option<String>,
    /// Weigh the series of wrmsse by their values times this covariate
    #[arg(long, value_name = "NAME", conflicts_with = "weigh_by")]
    price: Option<String>,
    /// What to break the scores down by
    #[arg(long, default_value = "level", value_parser = one_of([
        ("level".into(), Table::Main),
        ("step".into(), Table::ByStep),
        ("window".into(), Table::ByWindow),
        ("series".into(), Table::BySeries),
    ]))]
    pub by: Table,
}

pub(super) fn described(metric: Metric) -> (PossibleValue, Metric) {
    (PossibleValue::new(metric.name()).help(metric.help()), metric)
}

impl BacktestFlags {
    pub fn cell(&self, reconcilers: Vec<Named<Reconciler>>) -> Result<Cell, Diagnostic> {
        let weigh_by =
            self.weigh_by.clone().map(WeighBy::Amount).or_else(|| self.price.clone().map(WeighBy::Price));
        let usual = [if weigh_by.is_some() { Metric::Wrmsse } else { Metric::Rmsse }];
        let asked = if self.metrics.is_empty() { &usual } else { &self.metrics[..] };
        let level_weights = self.level_weights.as_deref().map(str::parse).transpose();
        Ok(Cell::Scores(ScoresCell {
            reconcilers,
            metrics: distinct(asked),
            windows: Some(self.windows),
            step: self.step,
            sliding: self.sliding,
            fit_once: self.fit_once,
            level_weights: level_weights.map_err(|problem: Diagnostic| problem.at(Control::Weights))?,
            weigh_by,
            collapsed: false,
        }))
    }
}
