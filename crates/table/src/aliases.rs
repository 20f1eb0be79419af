//! A code beside its name. One of the two makes the level, and the other goes with it into the output.

use foldhash::HashMap;
use tiercast_spec::{ForecastTable, KeyColumn, SeriesName};

use crate::groups::are_twins;
use crate::names::Name;

/// The keys that a structure leaves out although they name its series, label for label.
#[derive(Debug, Clone, Default)]
pub struct Aliases(Vec<Alias>);

#[derive(Debug, Clone)]
struct Alias {
    name: String,
    /// The position in the structure of the key that it stands beside.
    beside: usize,
    by_label: HashMap<String, String>,
}

impl Aliases {
    /// Those of a table's `keys`, for a structure of the `chosen` ones.
    pub fn new(keys: &[KeyColumn], chosen: &[String]) -> Self {
        let alias = |key: &KeyColumn| {
            let (beside, twin) = chosen.iter().enumerate().find_map(|(position, name)| {
                let twin = keys.iter().find(|other| other.name == *name && are_twins(key, other))?;
                // One store in each region makes twins too, by chance.
                (holds_codes(key) || holds_codes(twin)).then_some((position, twin))
            })?;
            let label = |key: &KeyColumn, series: usize| key.labels[key.codes[series] as usize].clone();
            let mut firsts: Vec<_> = (0..key.codes.len()).collect();
            firsts.sort_unstable_by_key(|&series| key.codes[series]);
            firsts.dedup_by_key(|series| key.codes[*series]);
            let by_label =
                firsts.into_iter().map(|series| (label(twin, series), label(key, series))).collect();
            Some(Alias { name: key.name.clone(), beside, by_label })
        };
        Self(
            keys.iter()
                .filter(|key| key.labels.len() > 1 && !chosen.contains(&key.name))
                .filter_map(alias)
                .collect(),
        )
    }

    /// Adds them to a table as its last keys.
    pub fn extend(&self, table: &mut ForecastTable) {
        table.keys.extend(self.names().map(str::to_owned));
        for series in &mut table.series {
            let labels: Vec<_> = self.labels(series).map(|label| label.map(str::to_owned)).collect();
            series.labels.extend(labels);
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|alias| alias.name.as_str())
    }

    pub(crate) fn labels<'a>(&'a self, series: &SeriesName) -> impl Iterator<Item = Option<&'a str>> {
        self.0.iter().map(|alias| Some(alias.by_label.get(series.labels[alias.beside].as_ref()?)?.as_str()))
    }
}

fn holds_codes(key: &KeyColumn) -> bool {
    let is_code = |label: &&String| !label.contains(char::is_lowercase) && label.is_ascii();
    Name::new(&key.name).is_id() || 2 * key.labels.iter().filter(is_code).count() > key.labels.len()
}
