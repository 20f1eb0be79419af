//! Which column of a file of forecasts holds what.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic};

use super::forecasts::{SOURCE, Wanted};
use crate::dates::parse;
use crate::grid::Grid;
use crate::write::OUTPUT_COLUMNS;

/// The columns of statsforecast's tables that hold no forecasts.
const NOT_MODELS: [&str; 6] = ["unique_id", "ds", "date", "cutoff", "y", "index"];

/// Positions in the grid.
pub(super) struct Found {
    pub by_id: bool,
    pub keys: Vec<(String, usize)>,
    pub cutoff: Option<usize>,
    /// Tells a closed cycle's final rows from its statistical ones.
    pub source: Option<usize>,
    /// Columns by which only some rows count, each with the text to keep, or else the first row's.
    pub choices: Vec<(usize, Option<&'static str>)>,
    pub values: Values,
}

pub(super) enum Values {
    Long {
        /// Several where the data has its years in one column and its months in another.
        dates: Vec<usize>,
        forecast: usize,
        baseline: Option<usize>,
        bands: Vec<(f64, [usize; 2])>,
    },
    /// A column for each date.
    Wide(Vec<usize>),
}

/// The columns that have no part yet.
struct Free<'a> {
    grid: &'a Grid<'a>,
    left: Vec<usize>,
}

impl Free<'_> {
    fn take_if(&mut self, test: impl Fn(&str) -> bool) -> Option<usize> {
        let idx = self.left.iter().position(|&column| test(&self.grid.names[column]))?;
        Some(self.left.remove(idx))
    }

    /// In any case, though the exact one comes first.
    fn take(&mut self, name: &str) -> Option<usize> {
        self.take_if(|own| own == name).or_else(|| self.take_if(|own| own.eq_ignore_ascii_case(name)))
    }

    fn take_key(&mut self, key: &str, keys: &[String]) -> Option<usize> {
        let mut renamed = format!("{key}_key");
        while keys.contains(&renamed) {
            renamed += "_key";
        }
        let is_output =
            ["model", "reconciler"].iter().all(|name| self.grid.names.iter().any(|own| own == name));
        let is_reserved = ["date", "forecast"].contains(&key) || is_output && OUTPUT_COLUMNS.contains(&key);
        // JSON has the labels in an object of their own.
        self.take(&format!("keys.{key}"))
            .or_else(|| self.take_if(|own| own == renamed))
            .or_else(|| self.take_if(|own| own == key && !is_reserved))
            .or_else(|| {
                let is_other = |own: &str| keys.iter().any(|key| key == own) || OUTPUT_COLUMNS.contains(&own);
                self.take_if(|own| own.eq_ignore_ascii_case(key) && !is_other(own))
            })
    }

    fn take_dates(&mut self, own_names: &[String]) -> Vec<usize> {
        match self.take("date").or_else(|| self.take("ds")) {
            Some(column) => vec![column],
            None => own_names.iter().map(|name| self.take(name)).collect::<Option<_>>().unwrap_or_default(),
        }
    }

    /// The only model's column in one of statsforecast's tables, or a past plan's first.
    fn take_model(&mut self, is_past_plan: bool) -> Result<Option<usize>, Diagnostic> {
        let Grid { names, header, .. } = self.grid;
        let is_model = |&column: &usize| {
            let name = names[column].as_str();
            !(header[column].is_empty() || bound(name).is_some() || NOT_MODELS.contains(&name))
        };
        match self.left.iter().copied().filter(is_model).collect::<Vec<_>>()[..] {
            [] => Ok(self.take("y")),
            ref several @ [_, _, ..] if !is_past_plan => Err(Diagnostic::new(
                format!(
                    "The file has forecasts in several columns: {}.",
                    quoted_list(several.iter().map(|&column| &names[column]))
                ),
                "Name the column to use.",
            )
            .at(Control::Model)),
            [first, ..] => Ok(Some(first)),
        }
    }

    fn bands(&self, model: &str) -> Vec<(f64, [usize; 2])> {
        let bounds = |side: &'static str| {
            self.left.iter().filter_map(move |&column| {
                let (owner, own_side, level) = bound(&self.grid.names[column])?;
                (own_side == side && (owner.is_empty() || owner == model)).then_some((level, column))
            })
        };
        let with_high = |(level, low)| Some((level, [low, bounds("hi").find(|high| high.0 == level)?.1]));
        bounds("lo").filter_map(with_high).collect()
    }
}

/// The model, the side and the level in a name such as `lo_80` or `AutoETS-hi-95`.
fn bound(name: &str) -> Option<(&str, &str, f64)> {
    let (rest, level) = name.rsplit_once(['-', '_'])?;
    let (model, side) = rest.rsplit_once(['-', '_']).unwrap_or(("", rest));
    let level = level.parse().ok().filter(|level| (0.0..100.0).contains(level))?;
    ["lo", "hi"].contains(&side).then_some((model, side, level))
}

pub(super) fn find(grid: &Grid<'_>, wanted: &Wanted<'_>) -> Result<Found, Diagnostic> {
    let (layout, mut free) = (wanted.layout, Free { grid, left: (0..grid.names.len()).collect() });
    let has = |name: &str| grid.names.iter().any(|other| other == name);
    let has_keys = !layout.keys.is_empty() && layout.keys.iter().all(|key| has(key));
    let id = layout.id_key.into_iter().chain(["unique_id"]).find(|name| !has_keys && has(name));
    let names = id.map_or_else(|| [layout.keys, wanted.other_keys].concat(), |id| vec![id.to_owned()]);
    let keys: Vec<_> =
        names.iter().filter_map(|key| Some((key.clone(), free.take_key(key, &names)?))).collect();
    let lacking = |name: &str| {
        let needed = ["date", layout.column.unwrap_or("forecast")].into_iter();
        Diagnostic::new(
            format!(
                "Row {} has no column \"{name}\". Its columns are {}.",
                grid.header_row,
                quoted_list(&grid.names)
            ),
            format!(
                "Give the file the columns {}, or a column for each date in place of the first two.",
                quoted_list(needed.chain(layout.keys.iter().map(String::as_str)))
            ),
        )
    };
    let is_absent = |key: &&String| id.is_none() && keys.iter().all(|(found, _)| found != *key);
    if let Some(key) = layout.keys.iter().find(is_absent).filter(|_| wanted.needs_all_keys) {
        return Err(lacking(key));
    }

    let (cutoff, source) = (free.take("cutoff"), free.take(SOURCE));
    // Data may have a column of that name too, and the file for upload then repeats it.
    let mut choices = Vec::from_iter(has("reconciler").then_some(("scenario", Some("base"))));
    if wanted.is_past_plan {
        choices.extend([("model", None), ("reconciler", None)]);
        choices.extend(has("until").then_some(("periods", Some("1"))));
    }
    let choices = choices.into_iter().filter_map(|(name, kept)| Some((free.take(name)?, kept))).collect();
    let dates = free.take_dates(&wanted.date_names);
    let values = if let Some(&date) = dates.first() {
        let baseline = free.take_if(|name| name == "baseline" && layout.column != Some(name));
        let mut forecast = free.take(layout.column.unwrap_or("forecast"));
        if forecast.is_none() && layout.column.is_none() {
            forecast = match grid.names[date].eq_ignore_ascii_case("ds") {
                true => free.take_model(wanted.is_past_plan)?,
                false => wanted.value_name.and_then(|name| free.take(name)).or_else(|| free.take("q_50")),
            };
        }
        let forecast = forecast.ok_or_else(|| lacking(layout.column.unwrap_or("forecast")))?;
        Values::Long { dates, forecast, baseline, bands: free.bands(&grid.names[forecast]) }
    } else {
        free.left.retain(|&column| parse(&grid.header[column]).is_some());
        if free.left.is_empty() || layout.column.is_some() {
            return Err(lacking("date"));
        }
        Values::Wide(free.left)
    };
    Ok(Found { by_id: id.is_some(), keys, cutoff, source, choices, values })
}
