//! Writes the tables of studies, and the numbers in charts.

use std::io;

use tiercast_core::stress::Perturber;
use tiercast_spec::stress::Case;
use tiercast_spec::{Datum, Diagnostic, Exhibit, Grid, Table};

use super::Studied;
use super::tune::CHOSEN_BY;
use crate::dataset::Dataset;
use crate::results::{Out, Pair, WriteError, not_ready};

pub(crate) fn write(
    dataset: &Dataset,
    (studied, perturber): (Option<&Studied>, Option<&Perturber>),
    table: Table,
    mut sheet: Out,
) -> Result<(), WriteError> {
    match (table, studied, perturber) {
        (Table::Main, Some(studied), _) => write_grid(&studied.scores, &mut sheet)?,
        (Table::Details, Some(studied), _)
            if studied.summary.tables.first().is_some_and(|first| !first.is_contest) =>
        {
            return Err(Diagnostic::new("One method has no ranks.", "Add a model or a reconciler.").into());
        }
        // A tune cell's first table has its scores again.
        (Table::Details, Some(studied), _) => write_grid(
            studied.summary.tables.get(usize::from(perturber.is_none())).ok_or_else(not_ready)?,
            &mut sheet,
        )?,
        (Table::Charts, Some(studied), _) => {
            write_charts(&mut studied.summary.charts.iter().map(|chart| (chart.name(), chart)), &mut sheet)?
        }
        (Table::Perturbed(case), _, Some(perturber)) => write_data(dataset, perturber, case, &mut sheet)?,
        _ => return Err(not_ready().into()),
    }
    Ok(sheet.finish()?)
}

/// What a forecast cell's networks learned.
pub(crate) fn write_learned(pairs: &[Pair], sheet: &mut Out) -> Result<(), WriteError> {
    let models = pairs.chunk_by(|one, other| one.model == other.model).map(|same| &same[0]);
    let charts = models.flat_map(|pair| {
        pair.forecast
            .learning
            .iter()
            .flat_map(|learning| &learning.exhibits)
            .map(|chart| (format!("{}: {}", pair.model, chart.name()), chart))
    });
    let mut charts = charts.peekable();
    if charts.peek().is_none() {
        return Err(Diagnostic::new(
            "None of these models has charts of what it learned.",
            "Use a network, such as hired.",
        )
        .into());
    }
    Ok(write_charts(&mut charts, sheet)?)
}

/// The marks of the chosen trials are for people, and scripts rely on the columns without them.
fn write_grid(grid: &Grid, sheet: &mut Out) -> io::Result<()> {
    sheet.texts(grid.headings.iter().map(String::as_str).filter(|&heading| heading != CHOSEN_BY))?;
    sheet.end_row()?;
    for row in &grid.rows {
        for (datum, _) in row.iter().zip(&grid.headings).filter(|(_, heading)| *heading != CHOSEN_BY) {
            match datum {
                Datum::Text(text) => sheet.texts([text.as_str()])?,
                Datum::Count(count) => sheet.numbers([f64::from(*count)])?,
                Datum::Score { value } => sheet.numbers([value.unwrap_or(f64::NAN)])?,
            }
        }
        sheet.end_row()?;
    }
    Ok(())
}

fn write_charts(charts: &mut dyn Iterator<Item = (String, &Exhibit)>, sheet: &mut Out) -> io::Result<()> {
    sheet.texts(["chart", "line", "label", "x", "value", "spread"])?;
    sheet.end_row()?;
    for (name, chart) in charts {
        for trace in &chart.traces {
            for (position, &value) in trace.values.iter().enumerate() {
                sheet.texts([name.as_str(), &trace.name, chart.label(trace, position)])?;
                let (place, spread) =
                    (trace.points.get(position).map(|point| point.1), trace.spread.get(position).copied());
                sheet.numbers([place.unwrap_or(f64::NAN), value, spread.unwrap_or(f64::NAN)])?;
                sheet.end_row()?;
            }
        }
    }
    Ok(())
}

/// One data set as a file that Tiercast reads, or all of them with three columns more.
fn write_data(
    dataset: &Dataset,
    perturber: &Perturber,
    only: Option<Case>,
    sheet: &mut Out,
) -> io::Result<()> {
    let (hierarchy, keys) =
        (&dataset.hierarchy, dataset.hierarchy.structure().keys().cloned().collect::<Vec<_>>());
    let (own, cases) = if only.is_some() {
        (&[][..], vec![only])
    } else {
        (&["transform", "intensity", "sample"][..], perturber.cases())
    };
    let headers = tiercast_table::key_headers(&keys, &[own, &["value"]].concat());
    sheet.texts(own.iter().copied().chain(headers.iter().map(String::as_str)).chain(["date", "value"]))?;
    sheet.end_row()?;
    let dates: Vec<_> = (0..dataset.periods()).map(|period| dataset.table.calendar.date(period)).collect();
    for case in cases {
        let names = case.map_or(["none", "0", "0"].map(str::to_owned), |case| {
            [case.transform.name(), case.intensity.to_string(), case.sample.to_string()]
        });
        let data = perturber.data(case);
        for series in hierarchy.n_upper()..hierarchy.n_series() {
            for (date, &value) in dates[data.start(series)..].iter().zip(data.series(series)) {
                let labels = hierarchy.labels(series).map(Option::unwrap_or_default);
                sheet.texts(
                    names[..own.len()].iter().map(String::as_str).chain(labels).chain([date.as_str()]),
                )?;
                sheet.numbers([value])?;
                sheet.end_row()?;
            }
        }
    }
    Ok(())
}
