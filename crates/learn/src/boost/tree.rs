//! One regression tree over binned rows.

/// A set of bins. It serves thresholds, sets of labels and missing values alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct BinSet([u32; 8]);

impl BinSet {
    pub fn new(members: &[bool; 256]) -> Self {
        Self(std::array::from_fn(|word| {
            (0..32).fold(0, |bits, bit| bits | u32::from(members[32 * word + bit]) << bit)
        }))
    }

    pub fn contains(&self, bin: u8) -> bool {
        self.0[usize::from(bin / 32)] >> (bin % 32) & 1 == 1
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Branch {
    pub feature: usize,
    pub goes_left: BinSet,
    pub gain: f64,
    /// Right, then left. A branch's position, or the complement of a leaf's.
    children: [i32; 2],
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Tree {
    pub branches: Vec<Branch>,
    pub values: Vec<f32>,
}

impl Tree {
    /// Turns a leaf into a branch. Its left child keeps its position, and its right one is the next.
    pub fn split(&mut self, leaf: usize, feature: usize, goes_left: BinSet, gain: f64) {
        let (leaf, branch) = (!(leaf as i32), self.branches.len() as i32);
        if let Some(link) =
            self.branches.iter_mut().flat_map(|branch| &mut branch.children).find(|link| **link == leaf)
        {
            *link = branch;
        }
        self.branches.push(Branch { feature, goes_left, gain, children: [!(branch + 1), leaf] });
    }

    pub fn predict(&self, row: &[u8]) -> f32 {
        let mut node = if self.branches.is_empty() { !0 } else { 0 };
        while let Ok(position) = usize::try_from(node) {
            let branch = &self.branches[position];
            node = branch.children[usize::from(branch.goes_left.contains(row[branch.feature]))];
        }
        self.values[!node as usize]
    }
}
