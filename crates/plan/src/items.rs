//! The series of a plan: those of the data, and then any new ones.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView2, s};
use tiercast_series::{Hierarchy, Level};
use tiercast_spec::plan::Labels;
use tiercast_spec::{Diagnostic, KeyColumn};
use unicode_normalization::UnicodeNormalization;

use crate::difference;

/// The series of a plan, by position. Those of the data keep theirs, so that no fit or score has to know of the others.
pub struct Items {
    n_known: usize,
    /// Of all the series. It numbers them level by level, and so otherwise than their positions.
    hierarchy: Arc<Hierarchy>,
    positions: Vec<u32>,
    numbers: Vec<u32>,
    /// For each key and label, the hierarchy's leaves that have it.
    leaves_by_label: OnceLock<Vec<HashMap<String, Vec<u32>>>>,
    plain_names: OnceLock<Vec<String>>,
}

/// A name as it is typed on a keyboard without its accents. The marks of other scripts than Europe's change a letter, and stay.
fn plain(name: &str) -> String {
    const SPELLINGS: [(char, &str); 9] = [
        ('ß', "ss"),
        ('æ', "ae"),
        ('œ', "oe"),
        ('ø', "o"),
        ('ł', "l"),
        ('đ', "d"),
        ('ı', "i"),
        ('ς', "σ"),
        ('’', "'"),
    ];
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let letters = name.nfkd().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter));
    let lowered: String = letters.flat_map(char::to_lowercase).collect();
    SPELLINGS.iter().fold(lowered, |name, (letter, spelling)| name.replace(*letter, spelling))
}

/// Why some labels name no series, in a sentence.
#[derive(Debug)]
pub enum Missing {
    /// The structure or the choice of levels leaves it out.
    Level(String),
    /// No bottom series has them.
    Labels(String),
}

/// A tree of the series, by position.
pub struct Outline {
    pub parents: Vec<Option<u32>>,
    pub n_levels: usize,
}

impl Missing {
    pub fn sentence(self) -> String {
        let (Self::Level(sentence) | Self::Labels(sentence)) = self;
        sentence
    }
}

impl Items {
    /// The data's series alone.
    pub fn of(data: &Arc<Hierarchy>) -> Self {
        Self::numbered(data.n_series(), Arc::clone(data), (0..data.n_series() as u32).collect())
    }

    /// With `new` bottom series, each as its label for every key, and any sums that only they have.
    pub fn with(data: &Hierarchy, new: &[Vec<String>]) -> Result<Self, Diagnostic> {
        let column = |(key, (name, n_labels)): (usize, (&str, usize))| {
            let mut column =
                KeyColumn { name: name.to_owned(), labels: vec![String::new(); n_labels], codes: Vec::new() };
            for leaf in data.n_upper()..data.n_series() {
                let code = data.code(leaf, key).unwrap_or_default();
                if column.labels[code as usize].is_empty() {
                    column.labels[code as usize] =
                        data.labels(leaf).nth(key).flatten().unwrap_or_default().to_owned();
                }
                column.codes.push(code);
            }
            for labels in new {
                let known = column.labels.iter().position(|label| *label == labels[key]);
                column.codes.push(known.unwrap_or(column.labels.len()) as u32);
                column.labels.extend(known.is_none().then(|| labels[key].clone()));
            }
            column
        };
        let columns: Vec<_> = data.key_sizes().enumerate().map(column).collect();
        let all = Hierarchy::from_outline(&columns, data.n_leaves() + new.len(), data.outline().clone())?;
        let mut positions = vec![u32::MAX; all.n_series()];
        for (before, after) in data.levels().iter().zip(all.levels()) {
            for (leaf, &moved) in all.leaf_of_row()[..data.n_leaves()].iter().enumerate() {
                positions[after.above(moved as usize)] = before.above(leaf) as u32;
            }
        }
        let unknown = positions.iter_mut().filter(|position| **position == u32::MAX);
        unknown.zip(data.n_series() as u32..).for_each(|(position, next)| *position = next);
        Ok(Self::numbered(data.n_series(), Arc::new(all), positions))
    }

    fn numbered(n_known: usize, hierarchy: Arc<Hierarchy>, positions: Vec<u32>) -> Self {
        let mut numbers = vec![0; positions.len()];
        positions.iter().zip(0..).for_each(|(&position, number)| numbers[position as usize] = number);
        let (leaves_by_label, plain_names) = Default::default();
        Self { n_known, hierarchy, positions, numbers, leaves_by_label, plain_names }
    }

    /// The hierarchy of all the series, which numbers them as [`Items::in_order`] lists them.
    pub fn hierarchy(&self) -> &Hierarchy {
        &self.hierarchy
    }

    pub fn n_series(&self) -> usize {
        self.positions.len()
    }

    /// Whether the data lacks a series.
    pub fn is_new(&self, series: usize) -> bool {
        series >= self.n_known
    }

    pub fn is_bottom(&self, series: usize) -> bool {
        self.number(series) >= self.hierarchy.n_upper()
    }

    /// A series' place in [`Items::in_order`].
    pub fn number(&self, series: usize) -> usize {
        self.numbers[series] as usize
    }

    /// Every series, level by level.
    pub fn in_order(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.positions.iter().map(|&position| position as usize)
    }

    pub fn bottom(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.in_order().skip(self.hierarchy.n_upper())
    }

    fn upper(&self) -> impl Iterator<Item = usize> {
        self.in_order().take(self.hierarchy.n_upper())
    }

    /// The bottom series under a series, or that series itself.
    pub fn leaves(&self, series: usize) -> impl Iterator<Item = usize> + Clone {
        let is_bottom = self.is_bottom(series);
        let under = if is_bottom { &[][..] } else { self.hierarchy.leaves_under(self.number(series)) };
        under.iter().map(|&leaf| self.leaf(leaf)).chain(is_bottom.then_some(series))
    }

    fn leaf(&self, leaf: u32) -> usize {
        self.positions[self.hierarchy.n_upper() + leaf as usize] as usize
    }

    /// The series of a level that holds a bottom series.
    pub fn above(&self, leaf: usize, level: &Level) -> usize {
        self.positions[level.above(self.number(leaf) - self.hierarchy.n_upper())] as usize
    }

    /// Whether all of `part` lies under `whole`.
    pub fn holds(&self, whole: usize, part: usize) -> bool {
        let level = self.level_of(whole);
        self.leaves(part).all(|leaf| self.above(leaf, level) == whole)
    }

    pub fn level_of(&self, series: usize) -> &Level {
        self.hierarchy.level_of(self.number(series))
    }

    /// A series' label for each key of the structure; nothing where that key is summed over.
    pub fn labels(&self, series: usize) -> impl Iterator<Item = Option<&str>> {
        self.hierarchy.labels(self.number(series))
    }

    /// The same by key.
    pub fn keys(&self, series: usize) -> Labels {
        let labels = self.hierarchy.structure().keys().zip(self.labels(series));
        labels.filter_map(|(key, label)| Some((key.clone(), label?.to_owned()))).collect()
    }

    pub fn name(&self, series: usize) -> String {
        self.hierarchy.name(self.number(series))
    }

    /// The name of the series with some labels, or else those labels.
    pub fn name_of(&self, labels: &Labels) -> String {
        let joined = |_| labels.values().map(String::as_str).collect::<Vec<_>>().join(" · ");
        self.locate(labels).map_or_else(joined, |series| self.name(series))
    }

    /// What a series' name adds to that of one above it.
    pub fn name_under(&self, series: usize, parent: usize) -> String {
        self.hierarchy.name_under(self.number(series), self.number(parent))
    }

    /// Keeps the series whose names have all the words of a search, in any case and with any accents.
    pub fn search(&self, search: &str, series: &mut Vec<usize>) {
        let search = plain(search);
        for word in search.split_whitespace() {
            let all = || (0..self.n_series()).map(|series| plain(&self.name(series))).collect();
            let names = self.plain_names.get_or_init(all);
            series.retain(|&series| names[series].contains(word));
        }
    }

    /// The tree that splits by the keys of `first` before the others.
    pub fn outline(&self, first: &[String]) -> Option<Outline> {
        let tree = self.hierarchy.tree_along(first)?;
        let parent = |&number: &u32| Some(self.positions[tree.parent(number as usize)?]);
        Some(Outline { parents: self.numbers.iter().map(parent).collect(), n_levels: tree.levels().len() })
    }

    /// Labels in the order of the structure's keys.
    pub(crate) fn in_key_order<'a>(&self, labels: &'a Labels) -> Result<Vec<Option<&'a str>>, Missing> {
        self.hierarchy.structure().in_key_order(labels).map_err(|why| Missing::Level(format!("The {why}.")))
    }

    /// The bottom series that have some labels, one or none for each key.
    pub fn leaves_with(&self, labels: &[Option<&str>]) -> impl Iterator<Item = usize> {
        let index = self.leaves_by_label.get_or_init(|| {
            let mut index = vec![HashMap::<String, Vec<u32>>::new(); self.hierarchy.key_sizes().count()];
            for (leaf, number) in self.bottom().zip(0..) {
                for (leaves, label) in index.iter_mut().zip(self.labels(leaf).flatten()) {
                    match leaves.get_mut(label) {
                        Some(leaves) => leaves.push(number),
                        None => _ = leaves.insert(label.to_owned(), vec![number]),
                    }
                }
            }
            index
        });
        let given = index
            .iter()
            .zip(labels)
            .filter_map(|(leaves, &label)| Some(leaves.get(label?).map_or(&[][..], Vec::as_slice)));
        let fewest = given.min_by_key(|leaves| leaves.len());
        let all = self.bottom().take(if fewest.is_none() { usize::MAX } else { 0 });
        let some = fewest.unwrap_or_default().iter().map(|&leaf| self.leaf(leaf));
        all.chain(some.filter(|&leaf| self.has(leaf, labels)))
    }

    /// Whether a series has all the labels that are given.
    pub(crate) fn has(&self, series: usize, labels: &[Option<&str>]) -> bool {
        self.labels(series).zip(labels).all(|(own, label)| label.is_none() || own == *label)
    }

    /// The series with exactly these labels, one or none for each key.
    pub fn find(&self, labels: &[Option<&str>]) -> Option<usize> {
        let has_keys = |level: &&Level| {
            self.hierarchy
                .labels(level.series.start)
                .map(|own| own.is_some())
                .eq(labels.iter().map(Option::is_some))
        };
        Some(self.above(self.leaves_with(labels).next()?, self.hierarchy.levels().iter().find(has_keys)?))
    }

    /// The series that some labels name. Those of the keys above one may be left out, where they follow from it.
    pub fn locate(&self, labels: &Labels) -> Result<usize, Missing> {
        let given = self.in_key_order(labels)?;
        if let Some(series) = self.find(&given) {
            return Ok(series);
        }
        let named = labels.iter().map(|(key, label)| format!("{key}={label}")).collect::<Vec<_>>().join(", ");
        let (leaves, structure) = (self.leaves_with(&given).collect::<Vec<_>>(), self.hierarchy.structure());
        let Some(&first) = leaves.first() else {
            return Err(Missing::Labels(format!("It is on \"{named}\", which is no series of {structure}.")));
        };
        let (mut whole, mut end) = (self.labels(first).collect::<Vec<_>>(), 0);
        for chain in &structure.chains {
            end += chain.len();
            let below = (end - chain.len()..end).rev().take_while(|&key| given[key].is_none());
            below.for_each(|key| whole[key] = None);
        }
        if !leaves.iter().all(|&leaf| self.has(leaf, &whole)) {
            return Err(Missing::Labels(format!(
                "Several series have \"{named}\", under different parents."
            )));
        }
        self.find(&whole).ok_or_else(|| Missing::Level(format!("The level of \"{named}\" is not forecast.")))
    }

    /// The data's values, with zeros for the new series.
    pub fn padded(&self, values: ArrayView2<f64>) -> Array2<f64> {
        let mut all = Array2::zeros((self.n_series(), values.ncols()));
        all.slice_mut(s![..values.nrows(), ..]).assign(&values);
        all
    }

    /// Sets each upper row to the sum of the bottom rows under it.
    pub fn sum_upward(&self, values: &mut Array2<f64>) {
        let width = values.ncols();
        let (values, mut sum) = (values.as_slice_mut().expect("stored by rows"), vec![0.0; width]);
        for upper in self.upper() {
            sum.fill(0.0);
            for leaf in self.leaves(upper) {
                sum.iter_mut().zip(&values[leaf * width..][..width]).for_each(|(sum, value)| *sum += value);
            }
            values[upper * width..][..width].copy_from_slice(&sum);
        }
    }

    /// Moves each upper row of `after` by as much as the bottom rows under it have moved from `before`.
    ///
    /// One that has not moved keeps its very digits. One that did not add up keeps its gap.
    pub fn carry_upward(&self, before: ArrayView2<f64>, after: &mut Array2<f64>) {
        let mut sums = self.padded(before);
        self.sum_upward(&mut sums);
        self.sum_upward(after);
        for upper in self.upper().filter(|&upper| upper < before.nrows()) {
            for ((after, &own), &sum) in
                after.row_mut(upper).into_iter().zip(before.row(upper)).zip(sums.row(upper))
            {
                *after = if *after == sum { own } else { *after + difference(own, sum) };
            }
        }
    }

    /// The largest distance between a series and the sum of its parts, over the largest value.
    pub fn incoherence(&self, values: ArrayView2<f64>) -> f64 {
        if values.nrows() == self.n_known && self.n_known == self.n_series() {
            return self.hierarchy.incoherence(values);
        }
        let order: Vec<_> = self.in_order().collect();
        self.hierarchy.incoherence(self.padded(values).select(ndarray::Axis(0), &order).view())
    }
}
