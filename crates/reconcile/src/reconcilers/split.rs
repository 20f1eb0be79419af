//! Top-down and middle-out: one level keeps its forecasts, and shares them out down a tree.

use std::iter::successors;
use std::ops::Range;

use ndarray::{Array2, ArrayView1, s};
use tiercast_series::{Hierarchy, History, Tree};
use tiercast_spec::reconcilers::{MiddleOut, Shares, TopDown};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Reconciler, Structure};

use super::closest::above_zero;

/// Parts that cancel to within this share of their sizes give no usable shares.
const CANCELLED: f64 = 1e-8;

/// The tree to follow, the depth to start from, and the rule for shares.
pub(super) struct Route {
    tree: Tree,
    depth: usize,
    shares: Shares,
    recent: Option<usize>,
}

impl Route {
    pub fn top_down(settings: &TopDown, hierarchy: &Hierarchy) -> Result<Self, Diagnostic> {
        let along = |path| Reconciler::TopDown(TopDown { path: Some(path), ..settings.clone() });
        let tree = find_tree("Top-down", hierarchy, settings.path.as_ref(), along)?;
        Ok(Self::new(tree, 0, settings.shares, settings.recent))
    }

    pub fn middle_out(settings: &MiddleOut, hierarchy: &Hierarchy) -> Result<Self, Diagnostic> {
        let along = |path| Reconciler::MiddleOut(MiddleOut { path: Some(path), ..settings.clone() });
        let tree = find_tree("Middle-out", hierarchy, settings.path.as_ref(), along)?;
        let Some(key) = &settings.level else {
            return Ok(Self::new(tree, 1, settings.shares, settings.recent));
        };
        let depth = tree.depth_where(hierarchy, |level| level.name == *key || hierarchy.has_key(level, key));
        let depth = depth.ok_or_else(|| {
            Diagnostic::new(
                format!("Middle-out cannot start from \"{key}\", which is not a key of the structure."),
                format!("Its keys are {}.", quoted_list(hierarchy.structure().keys())),
            )
            .at(Control::Reconciler)
        })?;
        Ok(Self::new(tree, depth, settings.shares, settings.recent))
    }

    /// Recent periods can only give past shares, so asking for them asks for those.
    fn new(tree: Tree, depth: usize, shares: Shares, recent: Option<usize>) -> Self {
        let shares = if recent.is_some() && shares == Shares::Forecast { Shares::Totals } else { shares };
        Self { tree, depth, shares, recent }
    }

    /// The level that keeps its forecasts, then each level under it.
    fn levels(&self) -> &[Range<usize>] {
        &self.tree.levels()[self.depth..]
    }

    /// Each leaf with its ancestor on the level that keeps its forecasts.
    fn leaves(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let steps = self.levels().len() - 1;
        self.levels()[steps].clone().filter_map(move |leaf| {
            Some((leaf, successors(Some(leaf), |&series| self.tree.parent(series)).nth(steps)?))
        })
    }
}

fn find_tree(
    method: &str,
    hierarchy: &Hierarchy,
    path: Option<&Structure>,
    along: impl Fn(Structure) -> Reconciler,
) -> Result<Tree, Diagnostic> {
    let structure = hierarchy.structure();
    let tree = match path {
        None => hierarchy.tree().ok_or_else(|| {
            Diagnostic::new(
                format!("{method} needs a tree, but in {structure} the keys cross, so a series has several parents."),
                "Choose a path: the order in which to split by the keys.",
            )
        }),
        Some(path) => hierarchy.tree_along(&path.keys().cloned().collect::<Vec<_>>()).ok_or_else(|| {
            Diagnostic::new(
                format!("{method} cannot follow the path {path} through {structure}."),
                "List keys of the structure, each after the keys that it nests in.",
            )
        }),
    };
    let offer = |problem: Diagnostic, path| problem.with_fix(Fix::Reconciler(along(path).into()));
    tree.map_err(|problem| hierarchy.paths().fold(problem.at(Control::Reconciler), offer))
}

pub(super) struct Split {
    route: Route,
    /// Each leaf's past share of its ancestor. Empty when the forecasts give the shares.
    past_shares: Vec<f64>,
}

impl Split {
    pub fn new(route: Route, history: &History) -> Self {
        let first = route.recent.map_or(0, |recent| history.periods().saturating_sub(recent));
        let values = history.values().slice_move(s![.., first..]);
        let share = match route.shares {
            Shares::Forecast => return Self { route, past_shares: Vec::new() },
            Shares::Average => average_share,
            Shares::Totals => share_of_totals,
        };
        let (mut n_leaves, mut sizes) = (vec![0.0; values.nrows()], vec![0.0_f64; values.nrows()]);
        for (leaf, ancestor) in route.leaves() {
            n_leaves[ancestor] += 1.0;
            sizes[ancestor] = values.row(leaf).fold(sizes[ancestor], |size, value| size.max(value.abs()));
        }
        let past_share = |(leaf, ancestor): (usize, usize)| {
            share(values.row(leaf), values.row(ancestor), CANCELLED * sizes[ancestor])
                .unwrap_or(1.0 / n_leaves[ancestor])
        };
        let past_shares = route.leaves().map(past_share).collect();
        Self { route, past_shares }
    }

    pub fn is_linear(&self) -> bool {
        !self.past_shares.is_empty()
    }

    /// The levels whose base forecasts are read.
    pub fn levels_used(&self) -> &[Range<usize>] {
        if self.past_shares.is_empty() { self.route.levels() } else { &self.route.levels()[..1] }
    }

    /// Replaces the bottom rows of base forecasts with their shares.
    ///
    /// With a floor, negative forecasts and shares count as zero, so the kept level stays as it is.
    pub fn share_out(&self, values: &mut Array2<f64>, has_floor: bool) {
        if has_floor {
            values.mapv_inplace(above_zero);
        }
        if !self.past_shares.is_empty() {
            let shares = || self.route.leaves().zip(self.past_shares.iter().copied());
            let mut wholes = vec![1.0; values.nrows()];
            for ((_, ancestor), share) in shares().filter(|&(_, share)| has_floor && share < 0.0) {
                wholes[ancestor] -= share;
            }
            for ((leaf, ancestor), share) in shares() {
                let share = if has_floor { above_zero(share) / wholes[ancestor] } else { share };
                (0..values.ncols()).for_each(|step| values[(leaf, step)] = share * values[(ancestor, step)]);
            }
            return;
        }
        for mut column in values.columns_mut() {
            for pair in self.route.levels().windows(2) {
                let (parents, children) = (&pair[0], &pair[1]);
                let families =
                    || children.clone().filter_map(|child| Some((child, self.route.tree.parent(child)?)));
                let mut siblings = vec![Siblings::default(); parents.len()];
                families().for_each(|(child, parent)| siblings[parent - parents.start].add(column[child]));
                for (child, parent) in families() {
                    column[child] = column[parent] * siblings[parent - parents.start].share(column[child]);
                }
            }
        }
    }
}

/// The base forecasts of one parent's children.
#[derive(Clone, Default)]
struct Siblings {
    sum: f64,
    size: f64,
    count: f64,
}

impl Siblings {
    fn add(&mut self, forecast: f64) {
        self.sum += forecast;
        self.size += forecast.abs();
        self.count += 1.0;
    }

    fn share(&self, forecast: f64) -> f64 {
        if self.sum.abs() > CANCELLED * self.size { forecast / self.sum } else { 1.0 / self.count }
    }
}

/// The mean of the shares, over the periods in which the whole is not zero.
fn average_share(part: ArrayView1<f64>, whole: ArrayView1<f64>, zero: f64) -> Option<f64> {
    let shares =
        part.iter().zip(whole).filter(|(_, whole)| whole.abs() > zero).map(|(part, whole)| part / whole);
    let (sum, count) = shares.fold((0.0, 0.0), |(sum, count), share| (sum + share, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn share_of_totals(part: ArrayView1<f64>, whole: ArrayView1<f64>, zero: f64) -> Option<f64> {
    let total = whole.sum();
    (total.abs() > zero).then(|| part.sum() / total)
}
