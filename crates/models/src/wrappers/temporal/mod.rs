//! Reconciliation across lengths of period.
//!
//! A model is fitted to the history, and again to its sums over longer periods. Each series'
//! forecasts are then blended across those lengths, and given at the finest. A reconciler follows
//! as for any model, so the result adds up both over time and over the hierarchy.

mod blend;
mod longer;

use blend::Blend;
use tiercast_fitting::{Batch, Fitted, Forecaster, Learning, Reads, SeriesForecast, Task, Training};
use tiercast_series::History;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Frequency, Model};

/// The whole blocks that a model needs to learn from.
const FEWEST_BLOCKS: usize = 3;
/// The most periods after which all the blocks may end together again.
const LONGEST_CYCLE: usize = 2_000;

/// The lengths that plans are usually made in, counted in periods: quarters and years for months.
///
/// `season` tells a week of five or six working days from one of seven.
pub fn usual_spans(frequency: Frequency, season: usize) -> Vec<usize> {
    frequency.usual_spans(season)
}

/// Makes the forecaster for one length of period.
type Build = dyn Fn(&Model, &Task) -> Result<Box<dyn Forecaster>, Diagnostic> + Send + Sync;

/// Lengths of blocks that can be blended. The blocks start with the first period ahead.
pub(crate) struct Spans {
    lengths: Vec<usize>,
    /// The periods after which they all end together.
    cycle: usize,
}

impl Spans {
    /// Nothing where no span is above 1. The user's own forecasts, and spans that do not fit together, are refused.
    pub fn new(model: &Model, spans: &[usize]) -> Result<Option<Self>, Diagnostic> {
        if spans.contains(&0) {
            return Err(refusal("A longer period cannot hold 0 periods.", "Give lengths of 2 or more."));
        }
        let mut spans: Vec<_> = spans.iter().copied().filter(|&span| span > 1).collect();
        spans.sort_unstable();
        spans.dedup();
        if spans.is_empty() {
            return Ok(None);
        }
        if model.with_parts().iter().any(|part| matches!(part, Model::Base(_))) {
            return Err(refusal(
                "Your own forecasts cannot be made again for longer periods, so they cannot be blended with those.",
                "Use a built-in model, or leave out the longer periods.",
            ));
        }
        let cycle = (1..=LONGEST_CYCLE).find(|cycle| spans.iter().all(|&span| cycle.is_multiple_of(span)));
        let cycle = cycle.ok_or_else(|| {
            let lengths: Vec<_> = spans.iter().map(usize::to_string).collect();
            refusal(
                format!(
                    "Blocks of {} periods do not end together within {} periods.",
                    lengths.join(" and "),
                    grouped(LONGEST_CYCLE)
                ),
                "Choose shorter lengths, or ones that divide each other, such as 3 and 12.",
            )
        })?;
        Ok(Some(Self { lengths: spans, cycle }))
    }

    /// The model, made to agree with its own forecasts of the sums.
    pub fn forecaster(
        self,
        model: &Model,
        task: &Task,
        build: Box<Build>,
    ) -> Result<Box<dyn Forecaster>, Diagnostic> {
        let Self { lengths: spans, cycle } = self;
        let task = longer::rounded_up(task, cycle);
        let finest = build(model, &task)?;
        Ok(Box::new(Temporal { finest, longer_model: model.without_periods(), build, task, spans, cycle }))
    }
}

fn refusal(message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Temporal)
}

fn in_sums(span: usize, problem: Diagnostic) -> Diagnostic {
    Diagnostic { message: format!("In sums of {span} periods: {}", problem.message), ..problem }
}

struct Temporal {
    finest: Box<dyn Forecaster>,
    longer_model: Model,
    build: Box<Build>,
    /// With a horizon of whole cycles.
    task: Task,
    spans: Vec<usize>,
    cycle: usize,
}

impl Temporal {
    /// Its dates and covariates depend on where the history ends.
    fn longer(&self, span: usize, periods: usize) -> Result<Box<dyn Forecaster>, Diagnostic> {
        (self.build)(&self.longer_model, &longer::task(&self.task, span, periods))
    }
}

impl Forecaster for Temporal {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let longer = |&span: &usize| self.finest.work(n_series, periods / span);
        self.finest.work(n_series, periods) + self.spans.iter().map(longer).sum::<f64>()
    }

    fn reads(&self) -> Reads {
        self.finest.reads()
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let periods = history.periods();
        if let Some(span) = self.spans.iter().find(|&&span| periods < FEWEST_BLOCKS * span) {
            let hint = match periods / FEWEST_BLOCKS {
                0 | 1 => "Leave out the longer periods.".to_owned(),
                longest => format!("Choose lengths of at most {longest} periods."),
            };
            let (needed, found) = (grouped(FEWEST_BLOCKS * span), counted(periods, "period", "periods"));
            let message = format!(
                "Forecasting sums of {span} periods takes {needed} periods of history, and this fit has {found}."
            );
            return Err(refusal(message, hint));
        }
        let mut fits = Batch::default();
        fits.start(&*self.finest, history)?;
        for &span in &self.spans {
            let started =
                self.longer(span, periods).and_then(|longer| fits.start(&*longer, &history.summed(span)));
            started.map_err(|problem| in_sums(span, problem))?;
        }
        Ok(Box::new(Stages { fits, spans: self.spans.clone(), history: history.clone(), cycle: self.cycle }))
    }
}

struct Stages {
    /// The finest length's, and then one for each span.
    fits: Batch,
    spans: Vec<usize>,
    history: History,
    cycle: usize,
}

#[deny(clippy::missing_trait_methods)]
impl Training for Stages {
    fn advance(&mut self, work: f64) {
        self.fits.advance(work);
    }

    fn share_done(&self) -> f64 {
        self.fits.share_done()
    }

    /// No forecast is known until every length has been fitted.
    fn preview(&self, _: usize, _: usize) -> Option<SeriesForecast> {
        None
    }

    fn learning(&self) -> Option<Learning> {
        self.fits.learning()
    }

    fn keep_best(&mut self) {
        self.fits.keep_best();
    }

    fn finish(self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let mut fits = self.fits.finish();
        let finest = fits.next().expect("the finest length is always fitted")?;
        let longer = self.spans.into_iter().zip(fits);
        let longer = longer
            .map(|(span, fit)| fit.map(|fit| (span, fit)).map_err(|problem| in_sums(span, problem)))
            .collect::<Result<_, _>>()?;
        Ok(Box::new(Blend::new(self.history, self.cycle, finest, longer)))
    }
}
