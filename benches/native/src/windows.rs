//! Trains a model once, and then forecasts each of the last windows from the true history before it.
//!
//! Reads a [`Job`] as JSON. Prints the `labels` of each series, and for each seed the base forecasts
//! in `runs`: series by series, with the windows one after the other.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use anyhow::{Context, Result};
use ndarray::{Array1, Array2, Axis};
use serde::Deserialize;
use serde_json::json;
use tiercast_core::{Covariate, Hierarchy, Panel, Task, forecaster};
use tiercast_spec::{DateParts, Frequency, KeyColumn, Model, Named, Structure, Timeline};

#[derive(Deserialize)]
struct Job {
    /// Each key's name, and its label for each bottom series.
    keys: Vec<(String, Vec<String>)>,
    /// Each bottom series, up to the end of the last window.
    bottom: Vec<Vec<f64>>,
    structure: Structure,
    season: usize,
    horizon: usize,
    windows: usize,
    frequency: Frequency,
    /// Each period's year, month, day, weekday, ISO year and ISO week.
    dates: Vec<(i16, i8, i8, i8, i16, i8)>,
    covariates: Vec<Shared>,
    /// As the command takes it.
    model: String,
    seeds: Vec<u32>,
}

/// A covariate that is known ahead, and is the same for all series.
#[derive(Deserialize)]
struct Shared {
    name: String,
    is_label: bool,
    values: Vec<Option<f32>>,
}

impl Shared {
    fn covariate(&self, n_rows: usize) -> Covariate {
        let values: Array1<_> = self.values.iter().map(|value| value.unwrap_or(f32::NAN)).collect();
        Covariate {
            name: self.name.clone(),
            is_label: self.is_label,
            is_known_ahead: true,
            group_of_row: vec![Some(0); n_rows],
            step_of_period: (0..values.len() as u32).map(Some).collect(),
            values: values.insert_axis(Axis(0)),
        }
    }
}

fn key_column((name, own): &(String, Vec<String>)) -> KeyColumn {
    let labels: Vec<_> = BTreeSet::from_iter(own).into_iter().cloned().collect();
    let codes = own.iter().map(|label| labels.partition_point(|other| other < label) as u32).collect();
    KeyColumn { name: name.clone(), labels, codes }
}

fn main() -> Result<()> {
    let job: Job = serde_json::from_reader(io::stdin().lock()).context("the job cannot be read")?;
    let model: Named<Model> = job.model.parse()?;
    let (n_rows, periods) = (job.bottom.len(), job.dates.len());
    let trained = periods.checked_sub(job.windows * job.horizon).context("the windows do not fit")?;

    let keys: Vec<_> = job.keys.iter().map(key_column).collect();
    let hierarchy = Arc::new(Hierarchy::new(&keys, n_rows, &job.structure)?);
    let bottom = Array2::from_shape_vec((n_rows, periods), job.bottom.concat())?;
    let panel = Panel::new(&hierarchy, bottom.into_shared(), None);
    let dates = job.dates.iter().map(|&(year, month, day, weekday, week_year, week)| DateParts {
        year,
        month,
        day,
        weekday,
        hour: 0,
        week_year,
        week,
    });
    let task = Task {
        calendar: Some((job.frequency, dates.collect())),
        covariates: job.covariates.iter().map(|shared| shared.covariate(n_rows)).collect(),
        ..Task::new(Arc::clone(&hierarchy), Timeline { horizon: job.horizon, season: job.season })
    };

    let mut runs = Vec::new();
    for &seed in &job.seeds {
        let fitted = forecaster(&model.method, &Task { seed, ..task.clone() }, &())?
            .fit(&panel.history_before(&hierarchy, trained))?;
        let mut forecasts = Array2::zeros((hierarchy.n_series(), 0));
        for origin in (trained..periods).step_by(job.horizon) {
            let window = fitted.forecast_from(&panel.history_before(&hierarchy, origin));
            forecasts.append(Axis(1), window.context("the model cannot forecast without a refit")?.view())?;
        }
        runs.push(forecasts.iter().copied().collect::<Vec<_>>());
    }
    let labels: Vec<Vec<_>> =
        (0..hierarchy.n_series()).map(|series| hierarchy.labels(series).collect()).collect();
    println!("{}", json!({ "labels": labels, "runs": runs }));
    Ok(())
}
