//! A path through the levels, along which each series has one parent.

use std::ops::Range;

use tiercast_spec::Structure;

use crate::{Hierarchy, Level};

/// Levels from the total to the bottom, each splitting the one before it.
#[derive(Debug)]
pub struct Tree {
    levels: Vec<usize>,
    series: Vec<Range<usize>>,
    /// For each series on the path but the total.
    parent: Vec<Option<u32>>,
}

impl Tree {
    /// The series of each level on the path, from the total down.
    pub fn levels(&self) -> &[Range<usize>] {
        &self.series
    }

    /// The parent of a series, unless it is the total or is off the path.
    pub fn parent(&self, series: usize) -> Option<usize> {
        self.parent[series].map(|parent| parent as usize)
    }

    /// The depth of the first level on the path that passes a test.
    #[doc(hidden)]
    pub fn depth_where(&self, hierarchy: &Hierarchy, test: impl Fn(&Level) -> bool) -> Option<usize> {
        self.levels.iter().position(|&level| test(&hierarchy.levels[level]))
    }
}

impl Hierarchy {
    /// The tree of all levels, if they form one.
    #[doc(hidden)]
    pub fn tree(&self) -> Option<Tree> {
        let mut levels: Vec<_> = (0..self.levels.len()).collect();
        levels.sort_by_key(|&level| self.levels[level].series.len());
        let splits = |pair: &[usize]| {
            let (upper, lower) = (&self.levels[pair[0]], &self.levels[pair[1]]);
            let member = |leaf| self.member[lower.above(leaf)] as usize;
            (0..self.n_leaves()).all(|leaf| upper.above(leaf) == upper.above(member(leaf)))
        };
        levels.windows(2).all(splits).then(|| self.tree_of(levels))
    }

    /// The tree that splits by `first` in that order, then by the other keys in the structure's.
    ///
    /// Gives nothing for an unknown key, or one that comes before a key that it nests in.
    pub fn tree_along(&self, first: &[String]) -> Option<Tree> {
        let (mut taken, mut levels) = (Vec::new(), vec![0]);
        for name in first.iter().chain(self.structure().keys().filter(|key| !first.contains(key))) {
            let chain = self.structure().chains.iter().find(|chain| chain.contains(name))?;
            let next = chain.iter().find(|key| !taken.contains(key))?;
            taken.push((next == name).then_some(next)?);
            let above = &self.levels[levels[levels.len() - 1]].keys;
            let is_next = |level: &Level| {
                level.keys.len() > above.len()
                    && above.iter().all(|key| level.keys.contains(key))
                    && level.keys.iter().all(|&key| taken.contains(&&self.keys[key].name))
            };
            // The level may have been left out.
            levels.extend(self.levels.iter().rposition(is_next));
        }
        Some(self.tree_of(levels))
    }

    /// One path for each chain, which splits by that chain first.
    #[doc(hidden)]
    pub fn paths(&self) -> impl Iterator<Item = Structure> {
        self.structure().chains.iter().map(|first| {
            let rest = self.structure().keys().filter(|key| !first.contains(key));
            Structure { chains: vec![first.iter().chain(rest).cloned().collect()] }
        })
    }

    /// Whether a level's series have a label for the named key.
    #[doc(hidden)]
    pub fn has_key(&self, level: &Level, name: &str) -> bool {
        self.key_position(name).is_some_and(|key| level.keys.contains(&key))
    }

    fn key_position(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.name == name)
    }

    fn tree_of(&self, levels: Vec<usize>) -> Tree {
        let mut parent = vec![None; self.n_series()];
        for pair in levels.windows(2) {
            for series in self.levels[pair[1]].series.clone() {
                parent[series] = Some(self.levels[pair[0]].above(self.member[series] as usize) as u32);
            }
        }
        let series = levels.iter().map(|&level| self.levels[level].series.clone()).collect();
        Tree { levels, series, parent }
    }
}
