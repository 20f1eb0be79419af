//! Chronos-2, alone or averaged with the automatic model.
//!
//! Either way the automatic model is fitted too. It forecasts the series that the network is not spent on, and has
//! the fitted values that reconcilers need and that would cost the network a pass for every period.

mod choice;
mod distributions;
mod draws;
mod fitted;
mod groups;
pub mod weights;

use std::sync::Arc;

use choice::Choice;
use distributions::Distributions;
use fitted::WithNetwork;
use groups::Groups;
use tiercast_chronos::Network;
use tiercast_fitting::{Fitted, Forecaster, Pace, Reads, Sliced, Task, Training};
use tiercast_series::History;
use tiercast_spec::pretrained::Chronos;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Model};

/// The network's share in `auto:pretrained=on`.
const SHARE_IN_AUTO: f64 = 0.5;
/// The multiplications that one core does in a second.
const PRODUCTS_PER_SECOND: f64 = 4e10;
/// The tokens that a fit spends unless it is given a number of series. Counting these, and not time, keeps the digits.
const MOST_TOKENS: usize = 100_000;
/// The tokens of a pass, for each thread.
const TOKENS_AT_ONCE: usize = 192;
/// The automatic model's work between two pauses.
const SLICE: f64 = 0.04;

#[derive(Clone)]
pub(crate) struct Pretrained {
    network: Arc<Network>,
    settings: Chronos,
    /// The network's part of a forecast that it makes. The automatic model has the rest.
    share: f64,
    automatic: Arc<dyn Forecaster>,
    task: Task,
    series: Arc<[usize]>,
}

impl Pretrained {
    /// For `chronos`, or for `auto` with settings.
    pub fn new(
        model: &Model,
        task: &Task,
        series: &Arc<[usize]>,
        automatic: Box<dyn Forecaster>,
    ) -> Result<Self, Diagnostic> {
        let mut settings = model.pretrained().ok_or_else(|| {
            let message = "The automatic model has settings for Chronos-2, which is not a part of it.";
            Diagnostic::new(message, "Set pretrained to on, or take the other settings away.")
                .at(Control::Model)
        })?;
        let network = weights::network(&settings)?;
        let (horizon, furthest) = (task.timeline.horizon, network.config().horizon);
        if horizon > furthest {
            return Err(Diagnostic::new(
                format!(
                    "Chronos-2 forecasts at most {} periods ahead, and not {}.",
                    grouped(furthest),
                    grouped(horizon)
                ),
                "Shorten the horizon, use longer periods, or choose another model.",
            )
            .at(Control::Horizon));
        }
        settings.context = settings.context.min(network.config().context);
        // The automatic model's covariates are taken out of the history around both.
        let (share, covariates) = match model {
            Model::Chronos(_) => (1.0, Arc::clone(&task.covariates)),
            _ => (SHARE_IN_AUTO, Arc::default()),
        };
        let (task, series) = (Task { covariates, ..task.clone() }, Arc::clone(series));
        Ok(Self { network, settings, share, automatic: automatic.into(), task, series })
    }

    /// The most tokens that a series of so many periods takes, with its covariates.
    fn n_tokens(&self, periods: usize) -> usize {
        let own = self.network.n_tokens(periods.min(self.settings.context), self.task.timeline.horizon);
        own * (1 + self.task.covariates.len())
    }

    async fn fit_in_slices(
        self,
        history: History,
        mut automatic: Box<dyn Training>,
        pace: &Pace,
    ) -> Result<Box<dyn Fitted>, Diagnostic> {
        let work = self.automatic.work(history.n_series(), history.periods());
        while automatic.share_done() < 1.0 {
            let before = automatic.share_done();
            automatic.advance(SLICE);
            let done = (automatic.share_done() - before) * work;
            pace.spend(done.max(SLICE)).await;
        }
        let (automatic, horizon) = (automatic.finish()?, self.task.timeline.horizon);

        let choice = Choice::new(&self, &history);
        let mut distributions =
            Distributions::new(&self.network.config().quantiles, horizon, history.n_series());
        let mut groups = Groups::new(&self, &history, &choice.chosen);
        while let Some((series, batch)) = groups.next_batch(TOKENS_AT_ONCE * rayon::current_num_threads()) {
            let mut pass = self.network.start(&batch, horizon);
            while let Some(products) = pass.step() {
                pace.spend(products / PRODUCTS_PER_SECOND).await;
            }
            distributions.add(&series, pass.finish(), &history)?;
        }
        choice.twins.iter().for_each(|&(series, twin)| distributions.share(series, twin));
        let notes = choice.notes(&self).into_iter().chain(groups.notes()).collect();
        let (share, seed) = (self.share, self.task.seed);
        Ok(Box::new(WithNetwork { automatic, distributions, share, notes, seed }))
    }
}

impl Forecaster for Pretrained {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let of = |count: usize| count.min(self.series.len()) as f64 * self.n_tokens(periods) as f64;
        let tokens = self.settings.series.map_or(of(n_series).min(MOST_TOKENS as f64), of);
        self.automatic.work(n_series, periods)
            + tokens * self.network.products_per_token() / PRODUCTS_PER_SECOND
    }

    fn reads(&self) -> Reads {
        let mut reads = self.automatic.reads().and(Reads::CALENDAR);
        reads.seed = true;
        reads.covariates |= !self.task.covariates.is_empty();
        reads
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let (work, automatic) =
            (self.work(history.n_series(), history.periods()), self.automatic.train(history)?);
        let (model, history) = (self.clone(), history.clone());
        Ok(Sliced::boxed(work, |pace| async move { model.fit_in_slices(history, automatic, &pace).await }))
    }
}
