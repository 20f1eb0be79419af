//! One covariate's values laid over another's: a plan over its past, or a scenario over the plan.

use std::ops::Range;

use ndarray::Array2;
use tiercast_spec::words::grouped;

use crate::groups::Groups;
use crate::layout::{Content, NONE};
use crate::limits::{MAX_COVARIATE_CELLS, MAX_COVARIATE_LABELS};

use super::{Joined, Origin};

/// Labels that only say that something is on.
const AFFIRMATIONS: [&str; 9] = ["yes", "y", "true", "on", "ja", "oui", "si", "x", "1"];

/// Two covariates as one.
pub(super) struct Overlay {
    pub joined: Joined,
    /// The values of the history that both give, unless both are 0, and how many of them differ.
    pub n_shared: usize,
    pub n_differing: usize,
}

/// The codes that one side's values get. Without any, its values stay.
type Recoding = Option<Vec<f32>>;

/// What one side holds for a group and a step.
#[derive(Clone, Copy)]
struct Said {
    value: f32,
    is_given: bool,
}

impl Joined {
    /// The same covariate with the values that `over` gives for some `periods`, as in a scenario.
    ///
    /// # Errors
    /// Fails, with the reason, when the two hold different kinds of values.
    #[doc(hidden)]
    pub fn overlaid(&self, over: &Self, periods: Range<usize>) -> Result<Self, String> {
        lay(self, over, Some(periods)).map(|overlay| overlay.joined)
    }
}

/// Without a `scenario`, `over` continues `base`: it wins after the history, and fills the gaps within it.
pub(super) fn lay(base: &Joined, over: &Joined, scenario: Option<Range<usize>>) -> Result<Overlay, String> {
    let (content, labels, recodings) = common_values(base, over, scenario.is_some())?;
    let code = |group: &Option<u32>| group.map_or(0, |group| group + 1);
    let split = |groups: Groups, side: &&Joined| {
        groups.split(side.group_of_series.iter().map(code), side.values.nrows() + 1)
    };
    let groups = [base, over].iter().fold(Groups::whole(base.group_of_series.len()), split);
    let edges = scenario.iter().flat_map(|periods| [&periods.start, &periods.end]);
    let mut cuts: Vec<_> = base.cuts.iter().chain(&over.cuts).chain(edges).copied().collect();
    cuts.sort_unstable();
    cuts.dedup();
    let shape = (groups.count, cuts.len() - 1);
    if shape.0.saturating_mul(shape.1) > MAX_COVARIATE_CELLS {
        return Err(format!("together they would hold over {} values", grouped(MAX_COVARIATE_CELLS)));
    }
    let steps: Vec<_> =
        cuts[..shape.1].iter().map(|&period| [base, over].map(|side| side.step_of(period))).collect();
    // `10%` on one side is 0.1 on the other, where that never passes 1.
    let has_fractions = |side: &Joined| {
        !side.is_percent
            && side.content != Content::Flags
            && !side.values.iter().any(|value| value.abs() > 1.0)
    };
    let scale = match () {
        () if over.is_percent && has_fractions(base) => 0.01,
        () if base.is_percent && has_fractions(over) => 100.0,
        () => 1.0,
    };
    // A list that has the past too is a copy of the whole plan, so what it lacks has been struck out.
    let is_whole = scenario.is_some() && over.is_list && over.content.is_none_between() && !over.is_plan();
    let holds = content == Content::Amounts;
    // A list of a label's coming dates takes the place of those that were assumed for it.
    let is_listed =
        |value: f32| over.is_list && recodings[1].as_ref().is_none_or(|codes| codes.contains(&value));

    let (mut values, mut given) = (Array2::from_elem(shape, NONE), Array2::from_elem(shape, false));
    let (mut n_shared, mut n_differing) = (0, 0);
    for (group, series) in groups.firsts().into_iter().enumerate() {
        let (mut is_over_later, mut has_planned) = (false, scenario.is_some());
        for (step, own_steps) in steps.iter().enumerate() {
            let [old, new] =
                [(base, 0), (over, 1)].map(|(side, idx)| side.said(series, own_steps[idx], &recodings[idx]));
            let new = Said { value: scale * new.value, ..new };
            let is_future = cuts[step] >= base.n_history;
            has_planned |= is_future && new.is_given;
            let speaks =
                |side: &Joined, said: Said| said.is_given || (side.is_price_list() && !said.value.is_nan());
            if !is_future
                && speaks(base, old)
                && speaks(over, new)
                && (old.value != NONE || new.value != NONE)
            {
                n_shared += 1;
                n_differing += usize::from((old.value - new.value).abs() > 0.002 * old.value.abs());
            }
            let is_planned = is_whole || new.is_given || (has_planned && speaks(over, new));
            let chosen = match &scenario {
                Some(periods) if is_planned && periods.contains(&cuts[step]) => {
                    Said { is_given: true, ..new }
                }
                Some(_) => old,
                None if (is_future && is_planned) || (new.is_given && !old.is_given) => {
                    is_over_later = over.content == Content::Amounts;
                    new
                }
                None if old.is_given => {
                    is_over_later &= base.content != Content::Amounts;
                    old
                }
                None if holds
                    && over.content == Content::Amounts
                    && (is_over_later || old.value.is_nan()) =>
                {
                    new
                }
                None if holds || content == Content::Offers => old,
                None if over.content == content && (new.value != NONE || is_listed(old.value)) => new,
                None if is_listed(old.value) => Said { value: NONE, is_given: false },
                None => old,
            };
            let is_none = chosen.value.is_nan() && content.is_none_between();
            values[(group, step)] = if is_none { NONE } else { chosen.value };
            given[(group, step)] = chosen.is_given;
        }
    }
    let joined = Joined {
        name: base.name.clone(),
        is_label: content == Content::Labels,
        is_planned: base.is_planned || over.is_planned,
        values,
        group_of_series: groups.of.into_iter().map(Some).collect(),
        given,
        cuts,
        content,
        labels,
        is_dated: base.is_dated || over.is_dated,
        is_list: base.is_list && over.is_list,
        ..*base
    };
    Ok(Overlay { joined, n_shared, n_differing })
}

impl Joined {
    fn is_price_list(&self) -> bool {
        self.is_list && self.content == Content::Amounts
    }

    fn said(&self, series: usize, step: usize, recoding: &Recoding) -> Said {
        let Some(group) = self.group_of_series[series] else {
            return Said { value: f32::NAN, is_given: false };
        };
        let (value, is_given) = (self.values[(group as usize, step)], self.given[(group as usize, step)]);
        let value = recoding.as_ref().map_or(value, |codes| codes[value.ceil() as usize]);
        Said { value, is_given: is_given && !value.is_nan() }
    }
}

/// What the two hold together, their labels, and how each side's values become those.
fn common_values(
    base: &Joined,
    over: &Joined,
    keeps_base: bool,
) -> Result<(Content, Vec<String>, [Recoding; 2]), String> {
    let as_flag =
        |side: &Joined| Some((0..=side.labels.len().max(1)).map(|code| f32::from(code > 0)).collect());
    let are_same = |one: &str, other: &str| {
        let [one, other] = [one, other].map(str::to_lowercase);
        one == other || (AFFIRMATIONS.contains(&&*one) && AFFIRMATIONS.contains(&&*other))
    };
    Ok(match (base.content, over.content) {
        (Content::Labels, Content::Labels) => {
            let (mut labels, mut codes) = (base.labels.clone(), vec![NONE]);
            for label in &over.labels {
                let mut position = labels.iter().position(|known| are_same(known, label));
                if position.is_none() && !(keeps_base && base.origin == Origin::CampaignKinds) {
                    position = Some(labels.len());
                    labels.push(label.clone());
                }
                codes.push(position.map_or(NONE, |position| position as f32 + 1.0));
            }
            if labels.len() >= MAX_COVARIATE_LABELS {
                return Err(format!("together they have over {MAX_COVARIATE_LABELS} labels"));
            }
            (Content::Labels, labels, [None, Some(codes)])
        }
        (Content::Labels, Content::Flags) if !keeps_base => {
            (Content::Flags, Vec::new(), [as_flag(base), None])
        }
        (Content::Labels, Content::Flags) if base.labels.len() == 1 => {
            (Content::Labels, base.labels.clone(), [None, as_flag(over)])
        }
        (Content::Labels, Content::Flags) if over.values.iter().all(|&value| value == NONE) => {
            (Content::Labels, base.labels.clone(), [None, None])
        }
        (Content::Flags, Content::Labels) => (Content::Flags, Vec::new(), [None, as_flag(over)]),
        (Content::Labels, _) | (_, Content::Labels) => {
            return Err("one holds labels and the other numbers".into());
        }
        (Content::Flags, Content::Amounts | Content::Occasional) => {
            (Content::Occasional, Vec::new(), [None, None])
        }
        (content, _) if content != Content::Flags && over.origin == Origin::Campaigns => {
            return Err("one holds amounts, and the other only says when a campaign is on".into());
        }
        (Content::Offers, Content::Amounts) => (Content::Amounts, Vec::new(), [None, None]),
        (content, _) => (content, Vec::new(), [None, None]),
    })
}
