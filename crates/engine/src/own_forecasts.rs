//! Files of forecasts that were made elsewhere or earlier, matched to the data's series.

use std::collections::HashMap;

use tiercast_core::{Given, Hierarchy, Supplied};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic};
use tiercast_table::{ForecastFile, SuppliedSeries};

/// A label for each of some keys; nothing where that key is summed over.
pub(crate) type Labels = Vec<Option<String>>;

/// Finds series by the keys that a file has, which need not include those that others imply.
pub(crate) struct Matcher {
    /// The positions in the structure of those keys. They come first among the file's.
    pub keys: Vec<usize>,
    series: HashMap<Labels, usize>,
    ids: Option<Vec<String>>,
}

impl Matcher {
    /// Fails where the file's keys do not tell the bottom series apart.
    pub fn new(hierarchy: &Hierarchy, name: &str, file: &ForecastFile) -> Result<Self, Diagnostic> {
        let (keys, absent): (Vec<_>, Vec<_>) =
            hierarchy.structure().keys().enumerate().partition(|(_, key)| file.keys.contains(key));
        let keys = keys.into_iter().map(|(position, _)| position).collect();
        let mut matcher = Self { keys, series: HashMap::new(), ids: file.by_id.then(|| hierarchy.ids()) };
        // Of series that look alike, a bottom one is meant, and else the highest.
        for series in (hierarchy.n_upper()..hierarchy.n_series()).chain(0..hierarchy.n_upper()) {
            let known = *matcher.series.entry(matcher.labels(hierarchy, series)).or_insert(series);
            if known != series && series >= hierarchy.n_upper() && !file.by_id {
                let absent = quoted_list(absent.iter().map(|(_, key)| key));
                return Err(Diagnostic::new(
                    format!(
                        "In {name}: The file has no column {absent}, and so does not tell the series apart."
                    ),
                    "Give it the key columns of the data, or choose the structure that it was made with.",
                )
                .at(Control::Structure));
            }
        }
        Ok(matcher)
    }

    /// A series' labels as the file would have them.
    pub fn labels(&self, hierarchy: &Hierarchy, series: usize) -> Labels {
        if let Some(ids) = &self.ids {
            return vec![Some(ids[series].clone())];
        }
        let all: Vec<_> = hierarchy.labels(series).collect();
        self.keys.iter().map(|&key| all[key].map(str::to_owned)).collect()
    }

    pub fn find(&self, labels: &[Option<String>]) -> Option<usize> {
        self.series.get(labels).copied()
    }

    /// A label for each key of the structure.
    fn completed(&self, hierarchy: &Hierarchy, labels: &Labels) -> Labels {
        match self.find(labels) {
            _ if self.ids.is_some() => labels.clone(),
            Some(series) => hierarchy.labels(series).map(|label| label.map(str::to_owned)).collect(),
            None => {
                let own = |key| labels[self.keys.iter().position(|&own| own == key)?].clone();
                (0..hierarchy.structure().keys().count()).map(own).collect()
            }
        }
    }
}

/// The user's own forecasts as a model, with their intervals.
pub(crate) fn supplied(
    hierarchy: &Hierarchy,
    periods: usize,
    name: &str,
    file: &ForecastFile,
) -> Result<Supplied, Diagnostic> {
    let matcher = Matcher::new(hierarchy, name, file)?;
    let matched = |series: &[SuppliedSeries]| {
        let labels: Vec<_> = series.iter().map(|own| matcher.completed(hierarchy, &own.labels)).collect();
        let given: Vec<_> = (series.iter().zip(&labels))
            .map(|(own, labels)| Given { labels, cutoff: own.cutoff, points: &own.points })
            .collect();
        Supplied::new(hierarchy, periods, &given, file.by_id)
    };
    let mut forecasts = matched(&file.series)?.summed_if_bottom_only(hierarchy).with_ignored_total(hierarchy);
    for (level, [low, high]) in &file.bands {
        forecasts.add_band(*level, [matched(low)?, matched(high)?]);
    }
    Ok(forecasts)
}
