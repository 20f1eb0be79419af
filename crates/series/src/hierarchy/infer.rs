//! Finds which keys nest and which cross.

use std::cmp::Reverse;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{KeyColumn, Note, Structure};

use super::groups::Groups;

/// Infers a structure from the labels that occur together, whatever the order of the columns.
///
/// A key nests in another when it has more labels, and at least half of the pairs that occur have
/// a label that is found under one parent only. So two stores named "Central" do not make stores
/// cross regions. Keys that tell no series apart are left out, each with a note.
pub fn infer_structure(columns: &[KeyColumn]) -> (Structure, Vec<Note>) {
    let mut notes = Vec::new();
    let (mut keys, constant): (Vec<_>, Vec<_>) = columns.iter().partition(|key| key.labels.len() > 1);
    for key in constant {
        let label = quoted_list(&key.labels);
        notes.push(Note::new(format!("\"{}\" is {label} on every row, so it adds no level.", key.name)));
    }
    while let Some((repeat, originals)) = find_repeat(&keys) {
        let name = &keys.remove(repeat).name;
        notes.push(Note::new(format!("\"{name}\" only repeats {originals}, so it adds no level.")));
    }

    keys.sort_by_cached_key(|key| key.labels.len());
    let mut chains = into_chains(&keys, nests_in);
    let position = |key: &&KeyColumn| columns.iter().position(|column| column.name == key.name);
    chains.sort_by_cached_key(|chain| (Reverse(chain.len()), chain.iter().map(position).min()));
    let names = |chain: Vec<&KeyColumn>| chain.iter().map(|key| key.name.clone()).collect();
    (Structure { chains: chains.into_iter().map(names).collect() }, notes)
}

/// The structure whose levels are exactly the given sets of keys, if there is one.
///
/// Each level says, for each key, whether its series have a label for it.
pub fn structure_of_levels(keys: &[String], levels: &[Vec<bool>]) -> Option<Structure> {
    let uses = |key: usize| levels.iter().filter(|level| level[key]).count();
    let mut used: Vec<_> = (0..keys.len()).filter(|&key| uses(key) > 0).collect();
    used.sort_by_cached_key(|&key| Reverse(uses(key)));
    let mut chains =
        into_chains(&used, |child, parent| levels.iter().all(|level| level[parent] || !level[child]));
    chains.sort_by_cached_key(|chain| chain.iter().min().copied());
    let n_levels = chains.iter().fold(1_usize, |count, chain| count.saturating_mul(chain.len() + 1));
    let names = |chain: Vec<usize>| chain.iter().map(|&key| keys[key].clone()).collect();
    (n_levels == levels.len() && n_levels > 1)
        .then(|| Structure { chains: chains.into_iter().map(names).collect() })
}

/// Takes keys from coarse to fine, and puts each under the finest chain end that it nests in.
pub(super) fn into_chains<K: Copy>(keys: &[K], nests_in: impl Fn(K, K) -> bool) -> Vec<Vec<K>> {
    let mut chains: Vec<Vec<K>> = Vec::new();
    for &key in keys {
        let parent = chains.iter().rposition(|chain| chain.last().is_some_and(|&end| nests_in(key, end)));
        let mut chain = parent.map(|position| chains.remove(position)).unwrap_or_default();
        chain.push(key);
        chains.push(chain);
    }
    chains
}

fn combinations(keys: &[&KeyColumn]) -> Groups {
    Groups::by(keys.first().map_or(0, |key| key.codes.len()), keys.iter().copied())
}

fn nests_in(child: &KeyColumn, parent: &KeyColumn) -> bool {
    let pairs = combinations(&[child, parent]);
    let mut parents = vec![0_u32; child.labels.len()];
    for row in pairs.members() {
        parents[child.codes[row as usize] as usize] += 1;
    }
    let with_one_parent = parents.iter().filter(|&&count| count == 1).count();
    child.labels.len() > parent.labels.len() && 2 * with_one_parent >= pairs.count
}

/// A key that matches another key, or a combination of others, label for label.
fn find_repeat(keys: &[&KeyColumn]) -> Option<(usize, String)> {
    // Of a code and a name for one thing, the code goes: it has the larger share of digits.
    let digit_share = |key: &KeyColumn| {
        let letters = || key.labels.iter().flat_map(|label| label.chars());
        100 * letters().filter(char::is_ascii_digit).count() as u64 / letters().count().max(1) as u64
    };
    let mut order: Vec<_> = (0..keys.len()).collect();
    order.sort_by_cached_key(|&position| Reverse((digit_share(keys[position]), &keys[position].name)));
    order.into_iter().find_map(|position| {
        let key = keys[position];
        let follows = |other: &&KeyColumn| {
            other.name != key.name && combinations(&[key, other]).count == key.labels.len()
        };
        let followers: Vec<_> = keys.iter().copied().filter(follows).collect();
        let twin = followers.iter().find(|other| other.labels.len() == key.labels.len());
        let originals = twin.map_or(&followers[..], std::slice::from_ref);
        (!originals.is_empty() && combinations(originals).count == key.labels.len())
            .then(|| (position, quoted_list(originals.iter().map(|other| &other.name))))
    })
}
