//! Series that end where another starts, because a thing took a new name or a new parent.

use std::ops::Range;

use foldhash::HashSet;
use jiff::civil::DateTime;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Fix, Note, Renamed};

use crate::groups::{Groups, are_twins};

use super::Panel;

/// A shorter past is worth no guess.
const MIN_HISTORY: usize = 4;
/// The periods on each side of a change over which the levels are compared.
const WINDOW: usize = 6;
/// Where more labels end or start, things come and go, and any two may meet by chance.
const MAX_CHANGES: usize = 200;

/// The labels that some series had before their history was kept under their new ones.
#[derive(Debug, Clone, Default)]
#[doc(hidden)]
pub struct Renamings(pub(crate) Vec<Renaming>);

impl Renamings {
    /// What has become of some labels that told one series from all others, if it has taken new ones.
    pub fn successor(&self, labels: &[Option<String>]) -> Option<Vec<Option<String>>> {
        self.0.iter().find_map(|Renaming { old, new, .. }| {
            let now = |label: &Option<String>| {
                Some(Some(new[old.iter().position(|own| Some(own) == label.as_ref())?].clone()))
            };
            labels.iter().map(now).collect()
        })
    }
}

/// One series' label for each key, before and after.
#[derive(Debug, Clone)]
pub(crate) struct Renaming {
    pub old: Vec<String>,
    pub new: Vec<String>,
    pub since: DateTime,
}

/// Series that go on under another label of one key.
struct Handover {
    key: usize,
    /// The series that end, and those that take over.
    old: Vec<usize>,
    new: Vec<usize>,
    /// The first period of the new ones.
    period: usize,
    /// For a thing that moved, the key that names it.
    thing: Option<usize>,
    is_plain: bool,
}

/// Joins the handovers that are plain, or all if asked to, and offers the others.
#[inline(never)]
pub(super) fn join(panel: &mut Panel, choice: Option<Renamed>, notes: &mut Vec<Note>) -> Renamings {
    let mut renamings = Renamings::default();
    if choice == Some(Renamed::Apart) {
        return renamings;
    }
    let mut offered = Vec::new();
    let mut joined = Vec::new();
    for find in [moves, renames] {
        let spans: Vec<_> = (0..panel.n_series()).map(|idx| active_span(panel.series(idx))).collect();
        let (taken, left): (Vec<_>, Vec<_>) =
            find(panel, &spans).into_iter().partition(|found| found.is_plain || choice.is_some());
        offered.extend(left.iter().map(|found| found.describe(panel)));
        joined.extend(taken.iter().map(|found| found.describe(panel)));
        if !taken.is_empty() {
            relabel(panel, &taken, &mut renamings);
        }
    }
    if !joined.is_empty() {
        let message = format!("{}. The history was kept under the new label.", listed(&joined));
        let undo = Fix::read("Keep them apart", |change| change.renamed = Some(Renamed::Apart));
        notes.push(Note::new(message).with_fix(undo));
    }
    if !offered.is_empty() {
        let message = format!("Perhaps {}. Old and new were kept apart.", listed(&offered));
        let fix =
            Fix::read("Keep the history under the new label", |change| change.renamed = Some(Renamed::Join));
        notes.push(Note::new(message).with_fix(fix));
    }
    renamings
}

fn listed(changes: &[String]) -> String {
    const SHOWN: usize = 3;
    let shown = changes[..changes.len().min(SHOWN)].join("; ");
    match changes.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown}; and {}", counted(more, "more label changed", "more labels changed")),
    }
}

impl Handover {
    fn describe(&self, panel: &Panel) -> String {
        let label = |key: usize, idx: usize| {
            let key = &panel.keys[key];
            quoted_list([&key.labels[key.codes[idx] as usize]])
        };
        let (old, new) = (label(self.key, self.old[0]), label(self.key, self.new[0]));
        let when = panel.timeline.calendar.label(self.period);
        match self.thing {
            Some(thing) => format!("{} went from {old} to {new} in {when}", label(thing, self.old[0])),
            None => format!("{old} became {new} in {when}"),
        }
    }
}

fn relabel(panel: &mut Panel, handovers: &[Handover], renamings: &mut Renamings) {
    let mut keys = panel.keys.clone();
    let mut handovers: Vec<_> = handovers.iter().collect();
    // The latest first, so that a label which changed twice ends up as the last.
    handovers.sort_by_key(|found| std::cmp::Reverse(found.period));
    for found in handovers {
        let changes = |key: &usize| {
            *key == found.key
                || (found.thing.is_none() && are_twins(&panel.keys[*key], &panel.keys[found.key]))
        };
        for key in (0..keys.len()).filter(changes) {
            let code = keys[key].codes[found.new[0]];
            found.old.iter().for_each(|&idx| keys[key].codes[idx] = code);
        }
        let labels = |keys: &[tiercast_spec::KeyColumn], idx: usize| {
            keys.iter().map(|key| key.labels[key.codes[idx] as usize].clone()).collect()
        };
        let since = panel.timeline.calendar.start(found.period);
        let renaming =
            |&idx: &usize| Renaming { old: labels(&panel.keys, idx), new: labels(&keys, idx), since };
        renamings.0.extend(found.old.iter().map(renaming));
    }
    panel.regroup(keys);
}

/// Things that keep their label in one key and change it in another: a store that joins another region, or a
/// code that gets a new name.
fn moves(panel: &Panel, spans: &[Range<usize>]) -> Vec<Handover> {
    let keys = &panel.keys;
    let mut found = Vec::new();
    if spans.iter().all(|span| span.start == 0)
        || spans.iter().all(|span| span.end == panel.timeline.n_periods)
    {
        return found;
    }
    let mut is_moved = vec![Vec::new(); keys.len()];
    // The finest key tells best which thing it is.
    let mut things: Vec<_> = (0..keys.len()).filter(|&thing| keys[thing].labels.len() > 1).collect();
    things.sort_by_key(|&thing| std::cmp::Reverse(keys[thing].labels.len()));
    for (thing, key) in things.iter().flat_map(|&thing| things.iter().map(move |&key| (thing, key))) {
        let (n_things, pairs) = (keys[thing].labels.len(), group_by(panel, [thing, key]));
        let n_moves = pairs.count - n_things;
        let is_coarser = keys[key].labels.len() > n_things && n_things < 3;
        if n_moves == 0 || n_moves > (n_things / 2).min(MAX_CHANGES) || is_coarser {
            continue;
        }
        let mut stays = vec![Vec::new(); n_things];
        for members in members_of(&pairs) {
            stays[keys[thing].codes[members[0]] as usize].push((joint_span(spans, &members), members));
        }
        let mut own = Vec::new();
        for stays in stays.iter_mut().filter(|stays| stays.len() > 1) {
            stays.sort_by_key(|(span, _)| span.start);
            for pair in stays.windows(2) {
                let ((before, old), (after, new)) = (&pair[0], &pair[1]);
                let follows = (before.end..=before.end + 1).contains(&after.start);
                if follows && before.len() >= MIN_HISTORY && is_steady(panel, old, before) {
                    let is_plain = level_ratio(panel, (old, before), (new, after)) < 2.0;
                    let (old, new, period) = (old.clone(), new.clone(), after.start);
                    own.push(Handover { key, old, new, period, thing: Some(thing), is_plain });
                }
            }
        }
        // Where things mostly have several labels at once, the two keys cross.
        if 2 * own.len() >= n_moves {
            own.retain(|handover| !is_moved[key].contains(&handover.old[0]));
            is_moved[key].extend(own.iter().flat_map(|handover| &handover.old));
            found.extend(own);
        }
    }
    found
}

/// Labels that end as another starts, among the same labels of the other keys and at about the same level.
fn renames(panel: &Panel, spans: &[Range<usize>]) -> Vec<Handover> {
    let (keys, n_periods) = (&panel.keys, panel.timeline.n_periods);
    let mut found = Vec::new();
    for (position, key) in keys.iter().enumerate() {
        let mut lives = vec![0..0; key.labels.len()];
        key.codes.iter().zip(spans).for_each(|(&code, span)| widen(&mut lives[code as usize], span));
        let codes = |test: &dyn Fn(&Range<usize>) -> bool| {
            (0..lives.len()).filter(|&code| test(&lives[code])).collect::<Vec<_>>()
        };
        let ended = codes(&|life| life.end < n_periods && life.len() >= MIN_HISTORY);
        let started = codes(&|life| life.start >= MIN_HISTORY);
        let meets = |&old: &usize| started.iter().any(|&new| lives[new].start == lives[old].end);
        if ended.len().max(started.len()) > MAX_CHANGES
            || !ended.iter().any(meets)
            || keys[..position].iter().any(|earlier| are_twins(earlier, key))
        {
            continue;
        }
        let (twins, others): (Vec<_>, Vec<_>) =
            (0..keys.len()).partition(|&other| are_twins(&keys[other], key));
        let context = group_by(panel, others);
        let members = members_of(&Groups { of: key.codes.clone(), count: key.labels.len() });
        let mut pairs = Vec::new();
        for (&old, &new) in ended.iter().flat_map(|old| started.iter().map(move |new| (old, new))) {
            if lives[new].start != lives[old].end {
                continue;
            }
            let known: HashSet<_> = members[old].iter().map(|&idx| context.of[idx]).collect();
            let n_known = members[new].iter().filter(|&&idx| known.contains(&context.of[idx])).count();
            let [before, after] = [old, new].map(|code| (&members[code][..], &lives[code]));
            if 2 * n_known > members[new].len()
                && is_steady(panel, before.0, before.1)
                && is_steady(panel, after.0, after.1)
            {
                let is_alike = twins.iter().map(|&twin| &keys[twin]).any(|twin| {
                    let [old, new] =
                        [old, new].map(|code| &twin.labels[twin.codes[members[code][0]] as usize]);
                    extends(old, new) || extends(new, old)
                });
                pairs.push((old, new, is_alike, level_ratio(panel, before, after)));
            }
        }
        pairs.retain(|&(.., ratio)| ratio < 2.0);
        let is_alone = ended.len() == 1 && started.len() == 1;
        for &(old, new, is_alike, ratio) in &pairs {
            let rivals =
                pairs.iter().filter(|other| (other.0 == old || other.1 == new) && other.2 >= is_alike);
            if rivals.count() == 1 {
                let is_plain = is_alike || (is_alone && ratio < 1.15);
                let (period, old, new) = (lives[new].start, members[old].clone(), members[new].clone());
                found.push(Handover { key: position, old, new, period, thing: None, is_plain });
            }
        }
    }
    found
}

/// Whether a label has all the words of another and more, as `Elm II` has of `Elm`.
fn extends(label: &str, other: &str) -> bool {
    let words = |text: &str| {
        let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        words.map(str::to_lowercase).collect::<Vec<_>>()
    };
    let (own, other) = (words(label), words(other));
    !other.is_empty() && other.iter().all(|word| own.contains(word))
}

/// The larger of the levels before and after a change over the smaller, allowing for what the other series did.
fn level_ratio(
    panel: &Panel,
    (old, before): (&[usize], &Range<usize>),
    (new, after): (&[usize], &Range<usize>),
) -> f64 {
    let mean = |members: &mut dyn Iterator<Item = usize>, periods: &Range<usize>| {
        let values = members.flat_map(|idx| &panel.series(idx)[periods.clone()]);
        values.filter(|value| !value.is_nan()).sum::<f64>() / periods.len() as f64
    };
    let windows =
        [before.end - before.len().min(WINDOW)..before.end, after.start..after.end.min(after.start + WINDOW)];
    let own = [mean(&mut old.iter().copied(), &windows[0]), mean(&mut new.iter().copied(), &windows[1])];
    let all = [0, 1].map(|side| mean(&mut (0..panel.n_series()), &windows[side]));
    let rest = (all[1] - own[1]) / (all[0] - own[0]);
    let ratio = own[1] / own[0] / if rest.is_normal() && rest > 0.0 { rest } else { 1.0 };
    if ratio > 0.0 { ratio.max(1.0 / ratio) } else { f64::INFINITY }
}

/// Whether some series are active in most of their span, so that its ends are no chance.
fn is_steady(panel: &Panel, members: &[usize], span: &Range<usize>) -> bool {
    let is_active = |&period: &usize| members.iter().any(|&idx| panel.series(idx)[period].abs() > 0.0);
    4 * span.clone().filter(is_active).count() >= 3 * span.len()
}

fn active_span(values: &[f64]) -> Range<usize> {
    let is_active = |value: &f64| value.abs() > 0.0;
    values
        .iter()
        .position(is_active)
        .zip(values.iter().rposition(is_active))
        .map_or(0..0, |(first, last)| first..last + 1)
}

fn joint_span(spans: &[Range<usize>], members: &[usize]) -> Range<usize> {
    let mut joint = 0..0;
    members.iter().for_each(|&idx| widen(&mut joint, &spans[idx]));
    joint
}

fn widen(span: &mut Range<usize>, other: &Range<usize>) {
    if Range::is_empty(span) {
        span.clone_from(other);
    } else if !other.is_empty() {
        *span = span.start.min(other.start)..span.end.max(other.end);
    }
}

fn group_by(panel: &Panel, keys: impl IntoIterator<Item = usize>) -> Groups {
    Groups::by_keys(panel.n_series(), keys.into_iter().map(|key| &panel.keys[key]))
}

fn members_of(groups: &Groups) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); groups.count];
    groups.of.iter().enumerate().for_each(|(idx, &group)| members[group as usize].push(idx));
    members
}
