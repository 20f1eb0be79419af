//! The flags for intervals, pins and the rules that forecasts obey.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValue;
use tiercast_spec::{
    Cell, ForecastCell, IntervalMethod, Intervals, Named, NonNegative, Reconciler, Rules, Table,
};

use super::plan::PlanFlags;
use super::{file_name, one_of};

#[derive(Args)]
pub struct RuleFlags {
    /// Keep forecasts from going below zero [default: under the auto reconciler, if the history never does]
    #[arg(long, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "exact",
        help_heading = "Rules", value_parser = one_of([
        (PossibleValue::new("exact").help("The closest forecasts that add up"), NonNegative::Exact),
        (PossibleValue::new("clip").help("Clip the bottom and sum upward, for very large data"), NonNegative::Clip),
        (PossibleValue::new("off").help("Allow negative forecasts"), NonNegative::Off),
    ]))]
    non_negative: Option<NonNegative>,
    /// Give whole numbers that still add up
    #[arg(long, help_heading = "Rules")]
    whole_numbers: bool,
    /// Also forecast sums over this many periods, and make all agree, as in 3,12 for months
    #[arg(long, value_name = "N,N", value_delimiter = ',', help_heading = "Rules")]
    temporal: Vec<usize>,

    /// The percentages of outcomes that the intervals should hold, as in 80,95
    #[arg(
        long,
        value_name = "LEVELS",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Intervals"
    )]
    intervals: Vec<f64>,
    /// How the intervals are found
    #[arg(long, value_name = "NAME", default_value = "auto", help_heading = "Intervals",
        value_parser = one_of(IntervalMethod::ALL.map(|method| (PossibleValue::new(method.name()).help(method.title()), method))))]
    interval_method: IntervalMethod,
    /// How many sample paths to draw [default: by the size of the data]
    #[arg(long, value_name = "N", help_heading = "Intervals")]
    paths: Option<usize>,
}

#[derive(Args)]
pub struct ForecastFlags {
    /// A table of forecasts to fix: the key columns, date and forecast, and until for a sum
    #[arg(long, value_name = "FILE")]
    pub pins: Option<PathBuf>,
    /// Which table to write
    #[arg(long, value_name = "NAME", default_value = "forecasts", value_parser = one_of([
        (PossibleValue::new("forecasts").help("With any intervals"), Table::Main),
        (PossibleValue::new("wide").help("A column for each date"), Table::Wide),
        (PossibleValue::new("upload").help("The bottom series, rounded, in the layout of the data"), Table::Upload),
        (PossibleValue::new("quantiles").help("From 5% to 95%"), Table::Quantiles),
        (PossibleValue::new("paths").help("A column for each sample path"), Table::Paths),
        (PossibleValue::new("temporal").help("With the sums over each period of --temporal"), Table::Temporal),
        (PossibleValue::new("overrides").help("The log of overrides, with what each did"), Table::Overrides),
        (PossibleValue::new("stock").help("Safety stock and reorder points"), Table::Stock),
        (PossibleValue::new("exceptions").help("The series that need a look, largest first"), Table::Exceptions),
        (PossibleValue::new("components").help("The level, trend, season and drivers that sum to each forecast"), Table::Components),
        (PossibleValue::new("adjustments").help("Every value of the history that was changed or left out"), Table::Adjustments),
        (PossibleValue::new("id-forecasts").help("By unique_id and ds, for hierarchicalforecast"), Table::IdForecasts),
        (PossibleValue::new("id-history").help("The history as unique_id, ds and y"), Table::IdHistory),
        (PossibleValue::new("id-matrix").help("The summing matrix"), Table::IdMatrix),
        (PossibleValue::new("id-tags").help("The level of each unique_id"), Table::IdTags),
        (PossibleValue::new("id-fitted").help("The history with each model's fitted values"), Table::IdFitted),
        (PossibleValue::new("learned").help("The numbers in the charts of what a network learned"), Table::Charts),
    ]))]
    pub table: Table,
    /// An earlier output of forecast, to say what has moved since; repeats
    #[arg(long, value_name = "OLD")]
    pub last_plan: Vec<PathBuf>,
    #[command(flatten)]
    pub upload: super::upload::UploadFlags,
    #[command(flatten)]
    pub plan: PlanFlags,
}

impl RuleFlags {
    pub fn rules(&self) -> Rules {
        let mut temporal = self.temporal.clone();
        temporal.sort_unstable();
        temporal.dedup();
        Rules {
            non_negative: self.non_negative.unwrap_or_default(),
            whole_numbers: self.whole_numbers,
            temporal,
        }
    }

    pub fn intervals(&self, table: Table) -> Intervals {
        let mut intervals =
            Intervals { levels: self.intervals.clone(), method: self.interval_method, paths: self.paths };
        // Quantiles, paths, stock and a method all come with intervals.
        let is_implied = matches!(table, Table::Quantiles | Table::Paths | Table::Stock)
            || intervals != Intervals::default();
        if intervals.levels.is_empty() && is_implied {
            intervals.levels.push(intervals.scored_level());
        }
        intervals
    }
}

impl ForecastFlags {
    pub fn cell(&self, reconcilers: Vec<Named<Reconciler>>) -> Cell {
        Cell::Forecast(ForecastCell {
            reconcilers,
            pins_file: self.pins.as_deref().map(file_name),
            plan: Box::new(self.plan.plan()),
            view: Box::new(self.plan.view()),
            ..ForecastCell::default()
        })
    }
}
