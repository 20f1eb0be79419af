//! Items that start, as a multiple of another's forecast, and items that end.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView2, s};
use tiercast_spec::plan::{NewItem, NewItemStatus};
use tiercast_spec::wording::figures::percent;
use tiercast_spec::{Control, Diagnostic};

use crate::{Items, Missing, Periods, Rounder, Setting};

/// After its ramp, an item's own actuals take over in a quarter of a year, or in this many periods if that is more.
const SHORTEST_HANDOVER: usize = 3;

/// What some new items and ends do to the bottom series.
#[derive(Default)]
pub struct Launches {
    pub(crate) blends: BTreeMap<usize, Blend>,
    pub statuses: Vec<NewItemStatus>,
    /// For each item, its bottom series, and the period ahead in which it starts or has ended, if any.
    pub reach: Vec<(Vec<usize>, Option<usize>)>,
    pub refused: Option<Diagnostic>,
}

/// One bottom series' weights on its own forecast and on another's, for each period ahead.
#[derive(Clone, PartialEq)]
pub(crate) struct Blend {
    pub own: Vec<f64>,
    pub like: Option<(usize, Vec<f64>)>,
}

impl Blend {
    /// `of` gives a series' value in that period. A series that has no weight is not asked for.
    pub fn mix(&self, leaf: usize, step: usize, of: &dyn Fn(usize) -> f64) -> f64 {
        let term = |series: usize, weight: f64| if weight == 0.0 { 0.0 } else { weight * of(series) };
        term(leaf, self.own[step])
            + self.like.as_ref().map_or(0.0, |(like, weights)| term(*like, weights[step]))
    }
}

/// The labels of the bottom series that some items add to the data's, which are `known`.
pub fn new_labels(known: &Items, entries: &[NewItem]) -> Vec<Vec<String>> {
    let mut all: Vec<_> =
        entries.iter().flat_map(|entry| pairs(known, entry).unwrap_or_default()).map(|pair| pair.0).collect();
    all.retain(|labels| find(known, labels).is_none());
    all.sort();
    all.dedup();
    all
}

fn find(items: &Items, labels: &[String]) -> Option<usize> {
    items.find(&labels.iter().map(|label| Some(label.as_str())).collect::<Vec<_>>())
}

/// The labels of each bottom series that an item starts, with the series that it is like.
fn pairs(items: &Items, entry: &NewItem) -> Result<Vec<(Vec<String>, usize)>, String> {
    let Some(like) = entry.like.as_deref().map(str::trim) else { return Ok(Vec::new()) };
    let given = items.in_key_order(&entry.series).map_err(Missing::sentence)?;
    let mut candidates = named(items, like);
    candidates.retain(|&leaf| !items.is_new(leaf));
    // `like` = Lager for a new product in the North means the North's Lager.
    let agreement =
        |&leaf: &usize| items.labels(leaf).zip(&given).filter(|(own, given)| own == *given).count();
    let others: Vec<_> = candidates.iter().copied().filter(|&leaf| !items.has(leaf, &given)).collect();
    let Some(most) = others.iter().map(agreement).max() else {
        return Err(match candidates.is_empty() {
            true => format!("No bottom series of the data is named \"{like}\"."),
            false => "It has no label of its own, and cannot be like itself.".to_owned(),
        });
    };
    let mut pairs = BTreeMap::new();
    for leaf in others.into_iter().filter(|leaf| agreement(leaf) == most) {
        let labels =
            items.labels(leaf).zip(&given).map(|(own, given)| given.or(own).unwrap_or_default().to_owned());
        if let Some(other) = pairs.insert(labels.collect(), leaf) {
            let (one, other) = (items.name(other), items.name(leaf));
            return Err(format!("\"{like}\" could be \"{one}\" or \"{other}\", so it needs the whole name."));
        }
    }
    Ok(pairs.into_iter().collect())
}

/// The bottom series that have this label, on the finest key that has it, or else all of its parts as labels.
fn named(items: &Items, name: &str) -> Vec<usize> {
    let n_keys = items.hierarchy().key_sizes().count();
    let with_label = |label: &str| {
        let on_key = |key: usize| {
            let labels: Vec<_> = (0..n_keys).map(|other| (other == key).then_some(label)).collect();
            Some(items.leaves_with(&labels).collect::<Vec<_>>()).filter(|leaves| !leaves.is_empty())
        };
        (0..n_keys).rev().find_map(on_key)
    };
    with_label(name).unwrap_or_else(|| {
        let parts: Vec<_> = name.split(['/', '›', '·']).map(str::trim).collect();
        let is_named = |&leaf: &usize| {
            let labels: Vec<_> = items.labels(leaf).flatten().collect();
            let mut rest = labels.iter();
            parts.iter().all(|part| rest.any(|label| label == part))
                || labels.join("/") == name
                || items.name(leaf) == name
        };
        items.bottom().filter(is_named).collect()
    })
}

impl Launches {
    /// Starts are placed before ends, so a successor can be like the item that it replaces. The first `n_filed`
    /// come from a file. `forecasts` only serve to say what each adds.
    pub fn new(
        setting: Setting,
        (entries, n_filed): (&[NewItem], usize),
        forecasts: ArrayView2<f64>,
    ) -> Self {
        let mut launches = Self { reach: vec![Default::default(); entries.len()], ..Self::default() };
        let status = |(idx, entry): (usize, &NewItem)| NewItemStatus {
            entry: entry.clone(),
            position: idx.checked_sub(n_filed),
            series: None,
            title: title(setting, entry),
            amount: 0.0,
            remark: None,
        };
        launches.statuses = entries.iter().enumerate().map(status).collect();
        let (starts, ends): (Vec<_>, Vec<_>) =
            (0..entries.len()).partition(|&idx| entries[idx].like.is_some());
        for idx in starts.into_iter().chain(ends) {
            match launches.place(setting, &entries[idx]) {
                Ok(placed) => launches.add(setting.periods, idx, placed, forecasts),
                Err(sentence) => {
                    let message =
                        format!("The item {} cannot be planned. {sentence}", launches.statuses[idx].title);
                    let hint = "A new item needs its labels and one that it is like. An end needs labels and a last date.";
                    launches.refused.get_or_insert(Diagnostic::new(message, hint).at(Control::NewItems));
                    launches.statuses[idx].remark = Some(sentence);
                }
            }
        }
        launches
    }

    fn add(&mut self, periods: Periods, idx: usize, placed: Placed, forecasts: ArrayView2<f64>) {
        let Placed { blends, turn, remark } = placed;
        let value = |leaf: usize, step: usize, blend: Option<&Blend>| {
            let of = |series: usize| forecasts.get((series, step)).copied().unwrap_or_default();
            blend.map_or_else(|| of(leaf), |blend| blend.mix(leaf, step, &of))
        };
        let status = &mut self.statuses[idx];
        status.series = blends.first().map(|&(leaf, _)| leaf as u32);
        self.reach[idx] = (blends.iter().map(|&(leaf, _)| leaf).collect(), turn);
        let mut gains = vec![0.0; forecasts.ncols()];
        for (leaf, blend) in blends {
            for (step, gain) in gains.iter_mut().enumerate() {
                *gain += value(leaf, step, Some(&blend)) - value(leaf, step, self.blends.get(&leaf));
            }
            self.blends.insert(leaf, blend);
        }
        status.amount = periods.whole(&gains);
        let is_idle = gains.iter().all(|&gain| gain == 0.0);
        status.remark = remark
            .or_else(|| is_idle.then(|| "It changes nothing in the periods that are forecast.".to_owned()));
    }

    fn place(&self, setting: Setting, entry: &NewItem) -> Result<Placed, String> {
        let Setting { items, periods, .. } = setting;
        let place = |date: &Option<String>| date.as_ref().map(|date| periods.place(date)).transpose();
        let (from, until) = (place(&entry.from)?, place(&entry.until)?);
        let step_of = |period: usize| periods.ahead().contains(&period).then(|| period - periods.origin);
        let mut placed = Placed { blends: Vec::new(), turn: None, remark: None };
        if entry.like.is_none() {
            let is_end = until.is_some() && from.is_none() && entry.scale.is_none() && entry.ramp.is_none();
            if !is_end {
                return Err("It does not say which series it is like.".to_owned());
            } else if entry.series.is_empty() {
                return Err("It has no label.".to_owned());
            }
            let series = items.locate(&entry.series).map_err(Missing::sentence)?;
            let as_it_is = || Blend { own: vec![1.0; periods.horizon], like: None };
            placed.blends.extend(
                items
                    .leaves(series)
                    .map(|leaf| (leaf, self.blends.get(&leaf).cloned().unwrap_or_else(as_it_is))),
            );
            placed.turn = until.and_then(|until| step_of(until + 1));
        } else if entry.scale.is_some_and(|scale| !(scale >= 0.0 && scale.is_finite())) {
            return Err("Its scale is below zero.".to_owned());
        } else if from.zip(until).is_some_and(|(from, until)| until < from) {
            return Err("It ends before it starts.".to_owned());
        }
        for (labels, like) in pairs(items, entry)? {
            let leaf = find(items, &labels).ok_or("Its labels do not fit the structure.")?;
            if self.blends.contains_key(&leaf) {
                return Err(format!("{} is started twice.", items.name(leaf)));
            }
            let (blend, start, remark) = start(setting, entry, (leaf, like), from);
            (placed.turn, placed.remark) = (step_of(start), placed.remark.or(remark));
            placed.blends.push((leaf, blend));
        }
        let ended = until.map_or(usize::MAX, |until| (until + 1).saturating_sub(periods.origin));
        for (_, Blend { own, like }) in &mut placed.blends {
            for weights in [own].into_iter().chain(like.as_mut().map(|like| &mut like.1)) {
                weights.iter_mut().skip(ended).for_each(|weight| *weight = 0.0);
            }
        }
        Ok(placed)
    }

    pub fn is_empty(&self) -> bool {
        self.blends.is_empty()
    }

    /// The series that a bottom series is like.
    pub(crate) fn like(&self, leaf: usize) -> Option<usize> {
        Some(self.blends.get(&leaf)?.like.as_ref()?.0)
    }

    /// Whether two do the same.
    pub fn does_as(&self, other: &Self) -> bool {
        self.blends == other.blends
    }

    /// Forecasts or a sample path of the data's series, with the new items.
    pub fn apply(&self, items: &Items, values: ArrayView2<f64>, whole_numbers: bool) -> Array2<f64> {
        let mut all = items.padded(values);
        for (&leaf, blend) in &self.blends {
            let mut rounder = Rounder::default();
            for step in 0..values.ncols() {
                let value = blend.mix(leaf, step, &|series| values[(series, step)]);
                all[(leaf, step)] = if whole_numbers { rounder.next(value) } else { value };
            }
        }
        if !self.is_empty() {
            items.carry_upward(values, &mut all);
        }
        all
    }
}

struct Placed {
    blends: Vec<(usize, Blend)>,
    turn: Option<usize>,
    remark: Option<String>,
}

/// A bottom series' blend, its first period, and a sentence on any actuals of its own.
fn start(
    Setting { items, periods, actuals, .. }: Setting,
    entry: &NewItem,
    (leaf, like): (usize, usize),
    from: Option<usize>,
) -> (Blend, usize, Option<String>) {
    let (origin, is_known) = (periods.origin, !items.is_new(leaf));
    let since = from.unwrap_or(0).min(origin);
    let first_sale =
        is_known.then(|| actuals.slice(s![leaf, since..]).iter().position(|&actual| actual != 0.0));
    // One that is overdue starts its ramp when it does come.
    let start = first_sale.flatten().map_or(from.unwrap_or(0).max(origin), |waited| since + waited);
    let (age, ramp) = (origin.saturating_sub(start), entry.ramp.unwrap_or(1).max(1));
    let handover = (periods.calendar.per_year() / 4).max(SHORTEST_HANDOVER);
    // Actuals from within the ramp would be forecast to stay low.
    let trust = ((age + 1).saturating_sub(ramp) as f64 / handover as f64).min(1.0);
    let own = |period| if period < start { f64::from(is_known) } else { trust };
    let borrowed = |period: usize| {
        let risen = ((period + 1).saturating_sub(start) as f64 / ramp as f64).min(1.0);
        (1.0 - trust) * risen * entry.scale.unwrap_or(1.0)
    };
    let blend = Blend {
        own: periods.ahead().map(own).collect(),
        like: Some((like, periods.ahead().map(borrowed).collect())),
    };
    let sold = || format!("It has {} of actuals", periods.calendar.frequency().count(age));
    let remark = match age {
        0 if from.is_some_and(|from| from < origin) => {
            Some(format!("It has not sold yet, so it starts in {}.", periods.calendar.label(origin)))
        }
        0 => None,
        _ if trust == 1.0 => Some(format!("{}, and its own forecast has taken over.", sold())),
        _ if trust == 0.0 => Some(format!("{}, which count once its ramp is over.", sold())),
        _ => Some(format!("{}, so its own forecast counts for {}.", sold(), percent(trust))),
    };
    (blend, start, remark)
}

fn title(Setting { items, periods, .. }: Setting, entry: &NewItem) -> String {
    let parts = [
        Some(items.name_of(&entry.series)),
        entry.like.as_ref().map(|like| format!("like {like}")),
        entry.scale.filter(|&scale| scale != 1.0).map(|scale| format!("times {scale}")),
        entry.from.as_ref().map(|date| format!("from {}", periods.label(date))),
        entry
            .ramp
            .filter(|&ramp| ramp > 1)
            .map(|ramp| format!("rising over {}", periods.calendar.frequency().count(ramp))),
        entry.until.as_ref().map(|date| format!("until {}", periods.label(date))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
