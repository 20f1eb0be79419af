//! Changing a structure one key or one level at a time.

use tiercast_spec::{LevelSummary, Notebook, Structure};

use super::edits::set_structure;

/// Where a key stands in a structure.
#[derive(Debug, Clone, PartialEq)]
pub enum Placing {
    /// At the top of a chain, which crosses the other chains.
    Crossed,
    /// Directly under this key.
    Inside(String),
    LeftOut,
}

fn position(structure: &Structure, key: &str) -> Option<(usize, usize)> {
    let depth_in = |chain: &Vec<String>| chain.iter().position(|name| name == key);
    structure.chains.iter().enumerate().find_map(|(idx, chain)| Some((idx, depth_in(chain)?)))
}

pub fn placing(structure: &Structure, key: &str) -> Placing {
    match position(structure, key) {
        None => Placing::LeftOut,
        Some((_, 0)) => Placing::Crossed,
        Some((chain, depth)) => Placing::Inside(structure.chains[chain][depth - 1].clone()),
    }
}

/// Moves a key. The keys inside it go along, unless it is left out or moves inside one of them.
pub fn place(structure: &Structure, key: &str, to: &Placing) -> Structure {
    let mut structure = structure.clone();
    if placing(&structure, key) == *to {
        return structure;
    }
    let moved = match position(&structure, key) {
        None => vec![key.to_owned()],
        Some((chain, depth)) => {
            let chain = &mut structure.chains[chain];
            let goes_alone = match to {
                Placing::Crossed => false,
                Placing::Inside(parent) => chain[depth..].contains(parent),
                Placing::LeftOut => true,
            };
            if goes_alone { vec![chain.remove(depth)] } else { chain.split_off(depth) }
        }
    };
    match to {
        Placing::LeftOut => {}
        Placing::Crossed => structure.chains.push(moved),
        Placing::Inside(parent) => match position(&structure, parent) {
            Some((chain, depth)) => drop(structure.chains[chain].splice(depth + 1..depth + 1, moved)),
            None => structure.chains.push([vec![parent.clone()], moved].concat()),
        },
    }
    structure.chains.retain(|chain| !chain.is_empty());
    structure
}

/// Splits the data by one more key, or sums over one. `shown` is the structure in use.
///
/// The nesting is still inferred, unless the user has chosen it or a key is none of the file's `columns`.
pub fn use_key(notebook: &mut Notebook, shown: &Structure, columns: &[String], key: &str, is_used: bool) {
    let placed = place(shown, key, if is_used { &Placing::Crossed } else { &Placing::LeftOut });
    let are_columns = shown.keys().chain(placed.keys()).all(|key| columns.contains(key));
    if notebook.structure.is_some() || !are_columns {
        return set_structure(notebook, Some(placed));
    }
    let reading = &mut notebook.data;
    (reading.keys, reading.only_keys) = (placed.keys().cloned().collect(), true);
    reading.ignore.retain(|name| !reading.keys.contains(name));
    notebook.levels = None;
}

/// The notebook's choice of levels, once one of those between the total and the bottom is kept or not.
pub fn with_level(
    possible: &[LevelSummary],
    chosen: Option<&[String]>,
    changed: &str,
    is_kept: bool,
) -> Option<Vec<String>> {
    let [_, between @ .., _] = possible else { return None };
    let stays = |name: &String| {
        if name == changed { is_kept } else { chosen.is_none_or(|chosen| chosen.contains(name)) }
    };
    let kept: Vec<_> = between.iter().map(|level| level.name.clone()).filter(stays).collect();
    (kept.len() < between.len()).then_some(kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeping_every_level_is_no_choice() {
        let level = |name: &str| LevelSummary { name: name.into(), title: name.into(), series: 1 };
        let possible = ["total", "a", "b", "a/b"].map(level);
        let only_b = with_level(&possible, None, "a", false);
        assert_eq!(only_b, Some(vec!["b".to_owned()]));
        assert_eq!(with_level(&possible, only_b.as_deref(), "b", false), Some(Vec::new()));
        assert_eq!(with_level(&possible, only_b.as_deref(), "a", true), None);
    }

    #[test]
    fn a_ticked_key_is_nested_by_inference_unless_the_structure_was_chosen() {
        let (shown, columns) = ("a/b".parse().unwrap(), ["a", "b", "c"].map(String::from));
        let mut notebook = Notebook::default();
        use_key(&mut notebook, &shown, &columns, "c", true);
        assert_eq!(
            (&notebook.data.keys[..], notebook.data.only_keys, &notebook.structure),
            (&columns[..], true, &None)
        );

        let mut notebook = Notebook { structure: Some(shown.clone()), ..Notebook::default() };
        use_key(&mut notebook, &shown, &columns, "a", false);
        assert_eq!((notebook.structure, notebook.data), ("b".parse().ok(), Default::default()));
    }

    #[test]
    fn a_key_ends_up_where_it_was_put() {
        let inside = |key: &str| Placing::Inside(key.into());
        for (before, key, to, after) in [
            ("a/b/c * d", "b", Placing::Crossed, "a * d * b/c"),
            ("a/b/c * d", "b", Placing::LeftOut, "a/c * d"),
            ("a/b/c * d", "d", inside("c"), "a/b/c/d"),
            ("a/b/c * d", "d", inside("a"), "a/d/b/c"),
            ("a/b/c * d", "a", inside("d"), "d/a/b/c"),
            ("a/b/c", "a", inside("b"), "b/a/c"),
            ("a * b", "a", Placing::Crossed, "a * b"),
            ("a", "x", inside("a"), "a/x"),
            ("a", "a", Placing::LeftOut, ""),
        ] {
            let placed = place(&before.parse().unwrap(), key, &to);
            assert_eq!(placed.to_string(), after);
            assert_eq!(placing(&placed, key), to);
        }
    }
}
