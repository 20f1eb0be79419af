//! The flags, and the notebook that they describe.

mod reading;

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use tiercast_spec::models::Base;
use tiercast_spec::{
    Cell, Control, CovariateUse, Covariates, Diagnostic, ForecastCell, Method, Metric, Model, Named,
    Notebook, Reconciler, ScoresCell,
};

use crate::covariates::USES;
use crate::help::methods;
use reading::ReadingFlags;

/// Forecasts that add up, from every store to the total.
#[derive(Parser)]
#[command(name = "tiercast", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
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
        common: Common,
    },
    /// Make your own forecasts add up
    Reconcile {
        /// A table with the key columns, date and forecast. Rows within the history are fitted values
        #[arg(long, value_name = "BASE")]
        base: PathBuf,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        common: Common,
    },
    /// Score forecasts, level by level, on held-out periods
    Evaluate {
        /// How many back-to-back windows to hold out, each as long as the horizon
        #[arg(long, value_name = "N", default_value_t = 1)]
        windows: usize,
        /// A measure of error; repeats
        #[arg(long = "metric", value_name = "NAME", default_value = "rmsse", value_parser = metric_parser())]
        metrics: Vec<Metric>,
        #[command(flatten)]
        models: Models,
        #[command(flatten)]
        reconcilers: Reconcilers,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct Models {
    /// A model, as NAME or NAME:key=value,key=value; repeats
    #[arg(long, value_name = "MODEL", default_value = "auto", long_help = methods::<Model>())]
    model: Vec<String>,
}

#[derive(Args)]
pub struct Reconcilers {
    /// A reconciler, as NAME or NAME:key=value,key=value; repeats
    #[arg(long, value_name = "RECONCILER", default_value = "auto", long_help = methods::<Reconciler>())]
    reconcile: Vec<String>,
}

#[derive(Args)]
pub struct Common {
    /// The data: a long table, or a wide one with a column for each period
    pub file: PathBuf,
    /// How the keys nest (/) and cross (*), as in 'state/region * purpose' [default: inferred]
    #[arg(long, value_name = "FORMULA")]
    structure: Option<String>,
    /// Write to this .csv, .tsv or .json file in place of standard output
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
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

    /// A further file of covariates, joined on its dates and keys; repeats
    #[arg(long, value_name = "FILE", help_heading = "Covariates")]
    with: Vec<PathBuf>,
    /// Whether a covariate is known ahead, only for the past, or off; repeats [default: inferred]
    #[arg(long, value_name = "NAME=ahead|past|off", value_parser = covariate_use, help_heading = "Covariates")]
    covariate: Vec<(String, CovariateUse)>,

    #[command(flatten, next_help_heading = "Reading")]
    reading: ReadingFlags,
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(name, _)| name)).try_map(move |typed| {
        choices
            .iter()
            .find(|(name, _)| name.matches(&typed, false))
            .map(|&(_, value)| value)
            .ok_or("no such value")
    })
}

fn metric_parser() -> impl TypedValueParser<Value = Metric> {
    one_of(Metric::ALL.map(|metric| (PossibleValue::new(metric.name()).help(metric.help()), metric)))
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
        | Self::Evaluate { common, .. }) = self;
        common
    }

    /// The files that the command reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(self.common().file.as_path()).chain(self.further_files())
    }

    /// The files besides the data, which a notebook knows by their [`file_name`].
    pub fn further_files(&self) -> impl Iterator<Item = &Path> {
        let base = if let Self::Reconcile { base, .. } = self { Some(base) } else { None };
        base.into_iter().chain(&self.common().with).map(PathBuf::as_path)
    }

    fn check_file_names(&self) -> Result<(), Diagnostic> {
        let names: Vec<_> = self.further_files().map(file_name).collect();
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
        let Common { structure, horizon, season, seed, with, covariate, reading, .. } = self.common();
        let mut notebook = Notebook {
            data: reading.to_reading(),
            covariates: Covariates {
                files: with.iter().map(|path| file_name(path)).collect(),
                uses: covariate.iter().cloned().collect(),
            },
            structure: structure.as_deref().map(str::parse).transpose()?,
            horizon: *horizon,
            season: *season,
            seed: *seed,
            ..Notebook::default()
        };
        let forecast_cell = |reconcilers: &Reconcilers| {
            parse_all(&reconcilers.reconcile)
                .map(|reconcilers| Cell::Forecast(ForecastCell { model: None, reconcilers }))
        };
        match self {
            Self::Inspect { .. } => {}
            Self::Forecast { models, reconcilers, .. } => {
                notebook.models = parse_all(&models.model)?;
                notebook.cells.push(forecast_cell(reconcilers)?);
            }
            Self::Reconcile { base, reconcilers, .. } => {
                let method = Model::Base(Base { file: file_name(base), column: None });
                notebook.models = vec![Named { label: Some(method.name()), method }];
                notebook.cells.push(forecast_cell(reconcilers)?);
            }
            Self::Evaluate { windows, metrics, models, reconcilers, .. } => {
                notebook.models = parse_all(&models.model)?;
                let reconcilers = parse_all(&reconcilers.reconcile)?;
                notebook.cells.push(Cell::Scores(ScoresCell {
                    reconcilers,
                    metrics: metrics.clone(),
                    windows: *windows,
                }));
            }
        }
        notebook.check()?;
        Ok(notebook)
    }
}
