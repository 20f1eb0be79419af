//! What series are called, for people and in files.

use std::collections::HashMap;

use crate::Hierarchy;

impl Hierarchy {
    /// A series' label for each key that it is named by.
    pub(super) fn naming_labels(&self, series: usize) -> impl Iterator<Item = Option<&str>> {
        let named_by = &self.level_of(series).named_by;
        self.labels(series).enumerate().map(|(key, label)| label.filter(|_| named_by.contains(&key)))
    }

    /// A series' name for people: `Total` or `Victoria › Melbourne · Holiday`.
    pub fn name(&self, series: usize) -> String {
        let mut labels = self.naming_labels(series);
        let mut chain_name = |length| labels.by_ref().take(length).flatten().collect::<Vec<_>>().join(" › ");
        let chains = self.structure().chains.iter().map(|chain| chain_name(chain.len()));
        let parts: Vec<_> = chains.filter(|name| !name.is_empty()).collect();
        if parts.is_empty() { "Total".to_owned() } else { parts.join(" · ") }
    }

    /// What a series' name adds to that of one above it.
    pub fn name_under(&self, series: usize, parent: usize) -> String {
        let labels = self.naming_labels(series).zip(self.labels(parent));
        let own: Vec<_> = labels.filter_map(|(own, inherited)| own.filter(|_| inherited.is_none())).collect();
        own.join(" › ")
    }

    /// One text for each series: its labels joined by `/`, and with their keys where two would be alike.
    ///
    /// With the user's own ids, a branch that ends early has its id on each level below.
    pub fn ids(&self) -> Vec<String> {
        let id = |series| match series {
            0 => self.outline.top_id.clone().unwrap_or_else(|| "total".to_owned()),
            _ => self.naming_labels(series).flatten().collect::<Vec<_>>().join("/"),
        };
        let ids: Vec<_> = (0..self.n_series()).map(id).collect();
        if self.outline.top_id.is_some() {
            return ids;
        }
        let mut counts = HashMap::<_, usize>::new();
        ids.iter().for_each(|id| *counts.entry(id).or_default() += 1);
        let with_keys = |series| {
            let pairs = self.structure().keys().zip(self.labels(series));
            pairs.filter_map(|(key, label)| Some(format!("{key}={}", label?))).collect::<Vec<_>>().join("/")
        };
        let distinct = |(series, id): (usize, &String)| {
            if series > 0 && counts[id] > 1 { with_keys(series) } else { id.clone() }
        };
        ids.iter().enumerate().map(distinct).collect()
    }

    /// The series with exactly these labels, one for each key of the structure.
    pub fn find(&self, labels: &[Option<&str>]) -> Option<usize> {
        let used = || (0..labels.len()).filter(|&key| labels[key].is_some());
        let level = self.levels.iter().find(|level| level.keys.iter().copied().eq(used()))?;
        let code =
            |key: usize| self.keys[key].labels.iter().position(|label| Some(label.as_str()) == labels[key]);
        let codes: Vec<_> = used().map(code).collect::<Option<_>>()?;
        level.series.clone().find(|&series| {
            used().zip(&codes).all(|(key, &code)| self.code(series, key) == Some(code as u32))
        })
    }
}
