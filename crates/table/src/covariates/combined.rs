//! The covariates of several files, in which a plan and its past are one.

use tiercast_spec::Note;
use tiercast_spec::words::{counted, quoted_list};

use crate::layout::{Content, NONE};
use crate::names::Name;

use super::overlay::lay;
use super::{Join, Joined, Origin};

/// One covariate, from one file or from several.
#[derive(Debug, Clone)]
#[doc(hidden)]
pub struct Combined {
    /// The position of each of its files, and its position there.
    pub parts: Vec<(usize, usize)>,
    /// Its values, unless they are just those of its only part.
    pub joined: Option<Joined>,
}

/// The covariates of some files, each of which has a title, and all the notes on each file.
#[doc(hidden)]
pub fn combine(files: &[(&str, &Join)]) -> (Vec<Combined>, Vec<Vec<Note>>) {
    let (mut all, mut notes) = (Vec::<Combined>::new(), vec![Vec::new(); files.len()]);
    let part = |(file, position): (usize, usize)| &files[file].1.covariates[position];
    for (file, (_, join)) in files.iter().enumerate() {
        for (position, new) in join.covariates.iter().enumerate() {
            let is_kin = |known: &&mut Combined| {
                known.parts.iter().all(|part| part.0 != file) && part(known.parts[0]).is_named_like(new)
            };
            let is_taken_in = all.iter_mut().filter(is_kin).any(|known| {
                let old = known.joined.as_ref().unwrap_or(part(known.parts[0]));
                let (joined, note) = continued(old, new, files[known.parts[0].0].0);
                notes[file].push(note);
                known.parts.extend(joined.is_some().then_some((file, position)));
                joined.map(|joined| known.joined = Some(joined)).is_some()
            });
            all.extend((!is_taken_in).then(|| Combined { parts: vec![(file, position)], joined: None }));
        }
    }
    // Where a plan's amounts have found their past, its rows need no flag of their own.
    let continuing: Vec<_> =
        all.iter().filter(|own| own.parts.len() > 1).flat_map(|own| own.parts.clone()).collect();
    all.retain(|own| {
        let is_spare =
            continuing.iter().any(|other| other.0 == own.parts[0].0) && part(own.parts[0]).is_plan();
        !(own.parts.len() == 1 && part(own.parts[0]).origin == Origin::Campaigns && is_spare)
    });
    all.retain_mut(|own| {
        if part(own.parts[0]).origin != Origin::CampaignKinds {
            if let Some(flag) = as_flag(own.joined.as_ref().unwrap_or(part(own.parts[0]))) {
                let message =
                    format!("No name in \"{}\" recurs, so it only says that a campaign is on.", flag.name);
                notes[own.parts[0].0].push(Note::new(message));
                own.joined = Some(flag);
            }
            return true;
        }
        own.joined = with_recurring_kinds(own.joined.take().unwrap_or_else(|| part(own.parts[0]).clone()));
        own.joined.is_some()
    });
    for (file, (_, join)) in files.iter().enumerate() {
        // What a file leaves out of the history is no news where another has that.
        let is_alone = all.iter().any(|own| matches!(own.parts[..], [(only, _)] if only == file));
        let kept = join.notes.iter().filter(|&note| is_alone || Some(note) != join.uncovered.as_ref());
        notes[file].splice(0..0, kept.cloned());
    }
    (all, notes)
}

/// The two as one, unless they tell two stories of the same history, and what to say of that.
fn continued(old: &Joined, new: &Joined, old_title: &str) -> (Option<Joined>, Note) {
    let (past, plan) = if new.first_given() < old.first_given() { (new, old) } else { (old, new) };
    let other = format!("{} in {old_title}", quoted_list([&old.name]));
    let name = quoted_list([&new.name]);
    let overlay = match lay(past, plan, None) {
        Ok(overlay) => overlay,
        Err(reason) => return (None, Note::warning(format!("{name} cannot continue {other}: {reason}."))),
    };
    let starts_early = 2 * plan.first_given() < past.first_given() + past.n_history;
    if starts_early && 4 * overlay.n_differing > overlay.n_shared {
        return (
            None,
            Note::new(format!("{name} has another history than {other}, so they are two covariates.")),
        );
    }
    let mut message = format!("{name} and {other} are one covariate.");
    if past.is_label && !overlay.joined.is_label && past.labels.len() > 1 {
        message += " Any label counts as 1.";
    }
    if overlay.n_differing > 0 {
        let count = counted(overlay.n_differing, "value of the history", "values of the history");
        message += &format!(" They differ in {count}, where the one that starts first was kept.");
    }
    (Some(Joined { name: old.name.clone(), ..overlay.joined }), Note::new(message))
}

/// For each label's code, at how many of the first steps it starts in some series.
fn n_starts(joined: &Joined, n_steps: usize) -> Vec<usize> {
    let mut n_starts = vec![0_usize; joined.labels.len() + 1];
    for step in 0..n_steps {
        let mut starts = vec![false; n_starts.len()];
        for row in joined.values.rows() {
            starts[row[step] as usize] |= step == 0 || row[step - 1] != row[step];
        }
        n_starts.iter_mut().zip(starts).for_each(|(count, starts)| *count += usize::from(starts));
    }
    n_starts
}

/// Promotions that each have a name of their own, as a flag that says that one is on.
fn as_flag(joined: &Joined) -> Option<Joined> {
    let are_named = joined.labels.len() > 2 && Name::new(&joined.name).names_campaigns();
    (are_named && n_starts(joined, joined.values.ncols())[1..].iter().all(|&count| count <= 1)).then(|| {
        Joined {
            is_label: false,
            content: Content::Flags,
            labels: Vec::new(),
            values: joined.values.mapv(|code| code.min(1.0)),
            ..joined.clone()
        }
    })
}

/// The names of campaigns as labels, where they recur in the history. The commonest, and any that is new or
/// rare, becomes none, so that it has just the effect of the flag beside it.
fn with_recurring_kinds(mut joined: Joined) -> Option<Joined> {
    let n_starts = n_starts(&joined, joined.step_of(joined.n_history));
    let commonest = (1..n_starts.len()).max_by_key(|&code| n_starts[code])?;
    let kept: Vec<_> = (1..n_starts.len()).filter(|&code| code != commonest && n_starts[code] > 1).collect();
    joined
        .values
        .mapv_inplace(|code| kept.binary_search(&(code as usize)).map_or(NONE, |idx| idx as f32 + 1.0));
    joined.labels = kept.iter().map(|&code| joined.labels[code - 1].clone()).collect();
    (!kept.is_empty()).then_some(joined)
}

impl Joined {
    /// Whether a scenario's covariate is meant for this one.
    #[doc(hidden)]
    pub fn is_changed_by(&self, other: &Self) -> bool {
        self.is_named_like(other) || [self.origin, other.origin] == [Origin::Campaigns; 2]
    }

    /// Whether two files' covariates are meant for one, going by their names.
    fn is_named_like(&self, other: &Self) -> bool {
        let origins = [self.origin, other.origin];
        let [one, two] = [self, other].map(|side| Name::new(&side.name));
        let is_promotion =
            |side: &Self| side.content == Content::Flags && Name::new(&side.name).names_campaigns();
        match origins {
            [Origin::Campaigns, Origin::Campaigns] if self.is_plan() != other.is_plan() => true,
            [Origin::Column, Origin::Campaigns] if is_promotion(self) && other.is_plan() => true,
            [Origin::CampaignKinds, Origin::CampaignKinds] | [Origin::Column, Origin::Column] => {
                self.name == other.name || one.is_same(&two)
            }
            _ if origins.contains(&Origin::CampaignKinds) => false,
            _ => one.is_same_but_for_its_time(&two),
        }
    }

    /// Whether it is the flag or the names of a list of campaigns, which may serve without them.
    #[doc(hidden)]
    pub fn names_campaigns(&self) -> bool {
        matches!(self.origin, Origin::Campaigns | Origin::CampaignKinds)
    }

    pub(super) fn is_plan(&self) -> bool {
        self.first_given() >= self.n_history
    }

    /// The first period for which its file gives a value.
    fn first_given(&self) -> usize {
        let first =
            self.given.rows().into_iter().filter_map(|row| row.iter().position(|&is_given| is_given)).min();
        self.cuts[first.unwrap_or(self.cuts.len() - 1)]
    }
}
