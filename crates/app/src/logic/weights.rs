//! The check boxes that choose and weigh levels or spans, for the hierarchical loss and for scores.

use tiercast_spec::{Frequency, LevelSummary, LevelWeight, LevelWeights};

use super::titles::capitalised;

/// The paper's random hierarchy, which has its own total and bottom, and so stands alone.
const RANDOM: &str = "random";

/// What can be ticked, and what is.
#[derive(Debug, Clone, PartialEq)]
pub struct Boxes {
    /// Each box's name and title.
    pub offered: Vec<(String, String)>,
    ticked: Vec<LevelWeight>,
    /// What is ticked while the setting is unset.
    usual: Vec<LevelWeight>,
}

impl Boxes {
    pub fn of_levels(levels: &[LevelSummary], typed: &str) -> Self {
        let real = levels.iter().map(|level| (level.name.clone(), level.title.clone()));
        Self::new(real.chain([(RANDOM.into(), "Random groups".into())]).collect(), levels.len(), typed)
    }

    pub fn of_scored_levels(levels: &[LevelSummary], typed: &str) -> Self {
        let offered = levels.iter().map(|level| (level.name.clone(), level.title.clone()));
        Self::new(offered.collect(), levels.len(), typed)
    }

    pub fn of_spans(frequency: Option<Frequency>, typed: &str) -> Self {
        let units = frequency.into_iter().flat_map(Frequency::and_longer);
        Self::new(units.map(|unit| (unit.name().into(), capitalised(unit.unit()))).collect(), 1, typed)
    }

    fn new(mut offered: Vec<(String, String)>, n_usual: usize, typed: &str) -> Self {
        let plain = |(name, _): &(String, String)| LevelWeight { name: name.clone(), weight: 1.0 };
        let usual: Vec<_> = offered.iter().take(n_usual).map(plain).collect();
        let ticked = typed.parse().map_or_else(|_| usual.clone(), |LevelWeights(ticked)| ticked);
        // What the data no longer has keeps its box while it is ticked.
        for LevelWeight { name, .. } in &ticked {
            if !offered.iter().any(|(known, _)| known == name) {
                offered.push((name.clone(), name.clone()));
            }
        }
        Self { offered, ticked, usual }
    }

    /// The weight of a box that is ticked.
    pub fn weight(&self, name: &str) -> Option<f64> {
        self.ticked.iter().find(|level| level.name == name).map(|level| level.weight)
    }

    pub fn is_only(&self, name: &str) -> bool {
        matches!(&self.ticked[..], [only] if only.name == name)
    }

    /// The setting as it would be typed, once a box has this weight or is unticked. Empty for the usual.
    pub fn with(&self, changed: &str, weight: Option<f64>) -> String {
        let kept = |(name, _): &(String, String)| {
            let is_displaced = weight.is_some() && (changed == RANDOM || name == RANDOM);
            let weight = if name == changed { weight } else { self.weight(name).filter(|_| !is_displaced) };
            Some(LevelWeight { name: name.clone(), weight: weight? })
        };
        let ticked: Vec<_> = self.offered.iter().filter_map(kept).collect();
        if ticked == self.usual { String::new() } else { LevelWeights(ticked).to_string() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(typed: &str) -> Boxes {
        let level = |name: &str| LevelSummary { name: name.into(), title: capitalised(name), series: 1 };
        Boxes::of_levels(&["total", "a", "a/b"].map(level), typed)
    }

    #[test]
    fn all_levels_are_ticked_until_one_is_changed() {
        assert_eq!(levels("").with("a", None), "total+a/b");
        assert_eq!(levels("").with("a", Some(2.0)), "total+a@2+a/b");
        assert_eq!(levels("total+a/b").with("a", Some(1.0)), "");
        assert_eq!(levels("total+gone").with("a", Some(1.0)), "total+a+gone");
    }

    #[test]
    fn random_groups_stand_alone() {
        assert_eq!(levels("").with(RANDOM, Some(1.0)), RANDOM);
        assert_eq!(levels(RANDOM).with("a", Some(1.0)), "a");
    }

    #[test]
    fn spans_start_at_the_datas_own_period() {
        let spans = Boxes::of_spans(Some(Frequency::Month), "");
        assert!(spans.offered.len() == 3 && spans.is_only("month"));
        assert_eq!(spans.with("year", Some(1.0)), "month+year");
    }
}
