//! Which functions move. A wrong choice costs a download, and never a result.

use super::read::{Function, Source};

/// Identical functions are merged under any one of their names, and small ones are often identical.
const MIN_BYTES: usize = 200;

/// How the name of what wasm-opt makes of several similar functions starts.
const SHARED: &str = "byn$";

/// What a function's name has to do with the paths that move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    None,
    /// It is generic over something of theirs, so it may also stand for a twin that is not.
    Mentions,
    /// It is defined in one of them.
    Within,
}

/// For each function, whether it can be reached without passing through the code of `paths`.
pub fn staying(source: &Source, paths: &[&str]) -> Vec<bool> {
    let functions = &source.functions;
    let ties: Vec<_> = functions.iter().map(|function| tie(function.name, paths)).collect();
    let is_cut = |idx: usize, has_other_users: bool| {
        let is_theirs = ties[idx] == Tie::Within || (ties[idx] == Tie::Mentions && !has_other_users);
        is_theirs && functions[idx].body.as_ref().is_some_and(|body| body.range().len() >= MIN_BYTES)
    };
    // The linker gives a function one place in the table, so one with more has been merged.
    let mut n_entries = vec![0; functions.len()];
    for &entry in &source.entries {
        n_entries[entry as usize] += 1;
    }
    let is_root = |&idx: &usize| {
        let Function { body, is_bound, .. } = &functions[idx];
        body.is_none() || *is_bound || (n_entries[idx] > 0 && !is_cut(idx, n_entries[idx] > 1))
    };

    let mut waiting: Vec<_> = (0..functions.len()).filter(is_root).collect();
    let mut stays = vec![false; functions.len()];
    while let Some(idx) = waiting.pop() {
        if !std::mem::replace(&mut stays[idx], true) {
            let callees = functions[idx].callees.iter().map(|&callee| callee as usize);
            waiting.extend(callees.filter(|&callee| !is_cut(callee, ties[idx] == Tie::None)));
        }
    }
    stays
}

pub fn tie(name: &str, paths: &[&str]) -> Tie {
    if name.starts_with(SHARED) {
        return Tie::None;
    }
    let name = without_hashes(&rustc_demangle::demangle(name).to_string());
    let name = name.trim_start_matches('<');
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let places = paths.iter().flat_map(|path| name.match_indices(path)).filter(|&(start, path)| {
        !name[..start].ends_with(is_word) && name[start + path.len()..].starts_with("::")
    });
    match places.map(|(start, _)| start).min() {
        None => Tie::None,
        Some(0) => Tie::Within,
        Some(_) => Tie::Mentions,
    }
}

/// Turns `core[ee2a015990f71d14]::ops` into `core::ops`.
fn without_hashes(name: &str) -> String {
    let mut parts = name.split('[');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.trim_start_matches(|letter: char| letter.is_ascii_hexdigit()).strip_prefix(']') {
            Some(rest) => plain.push_str(rest),
            None => plain.extend(["[", part]),
        }
    }
    plain
}
