//! The flags, and the notebook that they describe.

mod backtest;
mod history;
mod plan;
mod planning;
mod reading;
mod studies;
mod tracking;
mod upload;

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use tiercast_spec::models::Base;
use tiercast_spec::{
    Cell, Control, CovariateUse, Covariates, Diagnostic, Method, Model, Named, Notebook, Reconciler,
    ScoresCell, Table,
};

use crate::covariates::USES;
use crate::dataset::DatasetFlags;
use crate::help::methods;
use crate::saved::RunFlags;
use backtest::BacktestFlags;
use history::HistoryFlags;
use planning::{ForecastFlags, RuleFlags};
use reading::ReadingFlags;
pub use studies::StoreFlag;
use studies::{StressFlags, TuneFlags};
use tracking::TrackFlags;
pub use tracking::{keep_plans, named_plans};

/// Forecasts that add up, from every store to the total.
#[derive(Parser)]
#[command(name = "tiercast", version)]
pub struct Cli {
    #[command(subcommand)]
    pub task: Task,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    FromFlags(Box<Command>),
    /// Run every cell of a saved notebook, and write its tables, a workbook and a report
    Run(RunFlags),
    /// Download one of the five benchmark sets of the literature, as CSV
    Dataset(DatasetFlags),
    /// Print the JSON Schema of notebook files
    Schema,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show how a file is read
    Inspect {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Forecast every series on every level
    Forecast {
        #[command(flatten)]
        models: Models,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        forecast: ForecastFlags,
        #[command(flatten)]
        common: Common,
    },
    /// Make your own forecasts add up
    Reconcile {
        /// A table with the key columns, date and forecast. Rows within the history are fitted values
        #[arg(long, value_name = "BASE")]
        base: PathBuf,
        /// The column of BASE that holds the forecasts, where it has one for each of several models
        #[arg(long, value_name = "COL")]
        base_column: Option<String>,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        forecast: ForecastFlags,
        #[command(flatten)]
        common: Common,
    },
    /// Score forecasts, level by level, on held-out periods
    Evaluate {
        #[command(flatten)]
        backtest: BacktestFlags,
        /// Score your own forecasts too: a table as for reconcile, with a cutoff column for several windows
        #[arg(long, value_name = "BASE")]
        base: Option<PathBuf>,
        /// The column of BASE that holds the forecasts, where it has one for each of several models
        #[arg(long, value_name = "COL", requires = "base")]
        base_column: Option<String>,
        #[command(flatten)]
        models: Models,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        common: Common,
    },
    /// Score earlier forecasts by level and lag, on the periods that now have actuals
    Track {
        #[command(flatten)]
        track: TrackFlags,
        #[command(flatten)]
        common: Common,
    },
    /// Search a model's settings, and score each way of choosing among them (H-Pro)
    Tune {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        tune: TuneFlags,
    },
    /// Score models again on data that has been changed in many ways (RHiOTS)
    Stress {
        #[command(flatten)]
        models: Models,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        stress: StressFlags,
    },
}

#[derive(Args)]
pub struct Models {
    /// A model, as NAME or NAME:key=value,key=value; repeats [default: auto]
    #[arg(long, value_name = "MODEL", long_help = methods::<Model>())]
    model: Vec<String>,
}

#[derive(Args)]
pub struct Reconcilers {
    /// A reconciler, as NAME or NAME:key=value,key=value; repeats
    #[arg(long, value_name = "RECONCILER", default_value = "auto", long_help = methods::<Reconciler>())]
    reconcile: Vec<String>,
    #[command(flatten)]
    rules: RuleFlags,
}

#[derive(Args)]
pub struct Common {
    /// The data: text, a workbook, an archive, JSON or Parquet
    pub file: PathBuf,
    /// How the keys nest (/) and cross (*), as in 'state/region * purpose' [default: inferred]
    #[arg(long, value_name = "FORMULA")]
    structure: Option<String>,
    /// A parent-child table or a summing matrix that groups the labels of one key
    #[arg(long, value_name = "FILE")]
    hierarchy: Option<PathBuf>,
    /// Keep only this level, besides the total and the bottom; repeats [default: every level]
    #[arg(long, value_name = "NAME")]
    level: Vec<String>,
    /// Write to this .csv, .tsv, .json, .xlsx or .parquet file in place of standard output
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Start CSV with a byte-order mark, without which Excel garbles accents
    #[arg(long)]
    pub excel: bool,
    /// Print the notebook that these flags describe, and run nothing
    #[arg(long)]
    pub print_notebook: bool,

    /// How many periods to forecast [default: by the frequency, less for a short history]
    #[arg(long, value_name = "N", help_heading = "Running")]
    horizon: Option<usize>,
    /// How many periods make a season; 1 for none [default: by the frequency]
    #[arg(long, value_name = "N", help_heading = "Running")]
    season: Option<usize>,
    /// The seed of any method that draws random numbers
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Running")]
    seed: u32,
    /// How many threads to use; the results are the same [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Running")]
    pub threads: Option<NonZeroU16>,
    #[command(flatten)]
    pub jobs: StoreFlag,

    /// A further file of covariates, joined on its dates and keys; repeats
    #[arg(long, value_name = "FILE", help_heading = "Covariates")]
    with: Vec<PathBuf>,
    /// Whether a covariate is known ahead, only for the past, or off; repeats [default: inferred]
    #[arg(long, value_name = "NAME=ahead|past|off", value_parser = covariate_use, help_heading = "Covariates")]
    covariate: Vec<(String, CovariateUse)>,
    /// The holidays of a country or subdivision, as in CN or DE-BY; repeats
    #[arg(long, value_name = "CODE", value_delimiter = ',', help_heading = "Covariates")]
    holidays: Vec<String>,
    #[command(flatten)]
    history: HistoryFlags,

    #[command(flatten, next_help_heading = "Reading")]
    reading: ReadingFlags,
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (PossibleValue, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name.clone())).try_map(move |typed| {
        choices
            .iter()
            .find(|(name, _)| name.matches(&typed, false))
            .map(|&(_, value)| value)
            .ok_or("no such value")
    })
}

fn covariate_use(typed: &str) -> Result<(String, CovariateUse), &'static str> {
    let parsed = typed.rsplit_once('=').and_then(|(name, chosen)| {
        USES.iter().find(|(word, _)| *word == chosen).map(|&(_, used)| (name.to_owned(), used))
    });
    parsed.ok_or("write it as NAME=ahead, NAME=past or NAME=off")
}

fn parse_all<M: Method>(typed: &[String]) -> Result<Vec<Named<M>>, Diagnostic> {
    typed.iter().map(|typed| typed.parse()).collect()
}

/// The name that a notebook gives a further file. It has no folder, so the notebook can travel.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl Command {
    pub fn common(&self) -> &Common {
        let (Self::Inspect { common, .. }
        | Self::Forecast { common, .. }
        | Self::Reconcile { common, .. }
        | Self::Evaluate { common, .. }
        | Self::Track { common, .. }
        | Self::Tune { common, .. }
        | Self::Stress { common, .. }) = self;
        common
    }

    /// The files that the command reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(self.common().file.as_path())
            .chain(self.further_files())
            .chain(self.plans().iter().map(PathBuf::as_path))
    }

    /// The files of past plans, which a notebook knows by [`named_plans`].
    pub fn plans(&self) -> &[PathBuf] {
        match self {
            Self::Track { track, .. } => &track.plans,
            Self::Forecast { forecast, .. } | Self::Reconcile { forecast, .. } => &forecast.last_plan,
            _ => &[],
        }
    }

    /// The files besides the data, which a notebook knows by their [`file_name`].
    pub fn further_files(&self) -> impl Iterator<Item = &Path> {
        let (base, pins) = match self {
            Self::Inspect { .. } | Self::Track { .. } | Self::Tune { .. } | Self::Stress { .. } => {
                (None, None)
            }
            Self::Forecast { forecast, .. } => (None, forecast.pins.as_ref()),
            Self::Reconcile { base, forecast, .. } => (Some(base), forecast.pins.as_ref()),
            Self::Evaluate { base, .. } => (base.as_ref(), None),
        };
        let Common { hierarchy, with, reading, .. } = self.common();
        let planned = self.forecast_flags().into_iter().flat_map(|flags| flags.plan.files(with));
        let tables = reading
            .also
            .iter()
            .chain(&reading.lookup)
            .chain(planned)
            .chain(&self.common().history.corrections);
        base.into_iter().chain(pins).chain(hierarchy).chain(with).chain(tables).map(PathBuf::as_path)
    }

    /// Those and the past plans, each with its name in the notebook.
    pub fn named_files(&self) -> impl Iterator<Item = (String, &Path)> {
        self.further_files().map(|path| (file_name(path), path)).chain(named_plans(self.plans()))
    }

    fn forecast_flags(&self) -> Option<&ForecastFlags> {
        if let Self::Forecast { forecast, .. } | Self::Reconcile { forecast, .. } = self {
            Some(forecast)
        } else {
            None
        }
    }

    /// Which of its cell's tables the command writes.
    pub fn table(&self) -> Table {
        match self {
            Self::Inspect { .. } => Table::Main,
            Self::Track { .. } => Table::Track,
            Self::Forecast { forecast, .. } | Self::Reconcile { forecast, .. } => forecast.table,
            Self::Evaluate { backtest, .. } => backtest.by,
            Self::Tune { tune, .. } => tune.table,
            Self::Stress { stress, .. } => stress.table,
        }
    }

    fn check_file_names(&self) -> Result<(), Diagnostic> {
        let names: Vec<_> = self.named_files().map(|(name, _)| name).collect();
        match (1..names.len()).find(|&idx| names[..idx].contains(&names[idx])) {
            Some(idx) => Err(Diagnostic::new(
                format!("Two further files are named {}.", names[idx]),
                "Give each file once, and rename one of two that differ only in their folder.",
            )
            .at(Control::Covariates)),
            None => Ok(()),
        }
    }

    pub fn notebook(&self) -> Result<Notebook, Diagnostic> {
        self.check_file_names()?;
        self.forecast_flags().map_or(Ok(()), |flags| flags.plan.check(flags.table))?;
        let Common { structure, hierarchy, level, horizon, season, seed, with, covariate, reading, .. } =
            self.common();
        let mut notebook = Notebook {
            data: reading.to_reading(&self.common().file),
            covariates: Covariates {
                files: with.iter().map(|path| file_name(path)).collect(),
                uses: covariate.iter().cloned().collect(),
                holidays: self.common().holidays.clone(),
                ..Covariates::default()
            },
            structure: structure.as_deref().map(str::parse).transpose()?,
            hierarchy: hierarchy.as_deref().map(file_name),
            levels: (!level.is_empty()).then(|| level.clone()),
            horizon: *horizon,
            season: *season,
            seed: *seed,
            ..Notebook::default()
        };
        keep_plans(&mut notebook.tracking, self.plans());
        if let Self::Forecast { forecast, .. } | Self::Reconcile { forecast, .. } = self {
            notebook.upload = forecast.upload.upload(self.table())?;
        }
        self.common().history.apply(&mut notebook);
        let own = |file: &PathBuf, column: &Option<String>| {
            let method = Model::Base(Base { file: file_name(file), column: column.clone() });
            Named { label: Some(method.name()), method }
        };
        let (models, reconcilers, cell) = match self {
            Self::Inspect { .. } => return notebook.check().map(|()| notebook),
            Self::Track { track, .. } => {
                notebook.tracking.metrics = track.metrics();
                notebook.intervals.levels.extend(track.intervals);
                return notebook.check().map(|()| notebook);
            }
            Self::Tune { tune, .. } => {
                notebook.cells.push(tune.cell()?);
                return notebook.check().map(|()| notebook);
            }
            Self::Stress { models, reconcilers, stress, .. } => {
                (parse_all(&models.model)?, reconcilers, stress.cell(parse_all(&reconcilers.reconcile)?))
            }
            Self::Forecast { models, reconcilers, forecast, .. } => {
                (parse_all(&models.model)?, reconcilers, forecast.cell(parse_all(&reconcilers.reconcile)?))
            }
            Self::Reconcile { base, base_column, reconcilers, forecast, .. } => {
                (vec![own(base, base_column)], reconcilers, forecast.cell(parse_all(&reconcilers.reconcile)?))
            }
            Self::Evaluate { backtest, base, base_column, models, reconcilers, .. } => {
                let models = base.iter().map(|base| own(base, base_column)).chain(parse_all(&models.model)?);
                (models.collect(), reconcilers, backtest.cell(parse_all(&reconcilers.reconcile)?)?)
            }
        };
        if !models.is_empty() {
            notebook.models = models;
        }
        // Bias and "worse than naive" are read from the latest window of a backtest.
        let backtest = match &cell {
            Cell::Forecast(cell) if self.table() == Table::Exceptions => Some(Cell::Scores(ScoresCell {
                reconcilers: cell.reconcilers.clone(),
                windows: Some(1),
                ..ScoresCell::default()
            })),
            _ => None,
        };
        notebook.cells.extend([cell].into_iter().chain(backtest));
        (notebook.rules, notebook.intervals) =
            (reconcilers.rules.rules(), reconcilers.rules.intervals(self.table()));
        notebook.check()?;
        Ok(notebook)
    }
}
