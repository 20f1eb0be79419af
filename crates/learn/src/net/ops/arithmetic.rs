//! Sums and products, value by value.

use rand::Rng;

use super::Op;
use crate::net::lanes::{add, add_scaled, dot};
use crate::net::tape::{Memory, Tape, Var, split};

impl Tape {
    /// `left + right`. If `right` has fewer rows they repeat, as a bias does, or a series' own
    /// values at each step of a sequence.
    pub fn add(&mut self, left: Var, right: Var) -> Var {
        self.add_scaled(left, 1.0, right)
    }

    /// `left + factor · right`, with `right` as in [`Tape::add`].
    pub fn add_scaled(&mut self, left: Var, factor: f32, right: Var) -> Var {
        assert!(repeats_over(right, left), "{:?} added to {:?}", right.shape(), left.shape());
        let output = self.allocate(left.rows, left.cols);
        self.record(Op::Add(Add { left, factor, right, output }));
        output
    }

    /// `left · right`, where `right` is as in [`Tape::add`], or else one column with a factor for each row.
    pub fn multiply(&mut self, left: Var, right: Var) -> Var {
        let fits = repeats_over(right, left) || right.shape() == (left.rows, 1);
        assert!(fits, "{:?} multiplied by {:?}", left.shape(), right.shape());
        let output = self.allocate(left.rows, left.cols);
        self.record(Op::Multiply(Multiply { left, right, output }));
        output
    }

    /// In training, zeroes a random share of the values, and raises the rest to keep their mean.
    pub fn dropout(&mut self, input: Var, share: f32) -> Var {
        assert!((0.0..1.0).contains(&share), "a dropout of {share}");
        let Some(mut random) = self.random.take_if(|_| share > 0.0) else { return input };
        let mask = self.input(input.rows, input.cols, |mut mask| {
            mask.map_inplace(|kept| *kept = f32::from(random.random::<f32>() >= share) / (1.0 - share));
        });
        self.random = Some(random);
        self.multiply(input, mask)
    }
}

fn repeats_over(part: Var, whole: Var) -> bool {
    part.cols == whole.cols && whole.rows.is_multiple_of(part.rows)
}

pub(in crate::net) struct Add {
    left: Var,
    factor: f32,
    right: Var,
    output: Var,
}

impl Add {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, output) = split(&mut memory.values, self.output);
        output.copy_from_slice(&earlier[self.left.span()]);
        let right = &earlier[self.right.span()];
        output.chunks_exact_mut(right.len()).for_each(|output| add_scaled(output, self.factor, right));
    }

    pub fn backward(&self, memory: &mut Memory) {
        let (earlier, own) = split(&mut memory.slopes, self.output);
        add(&mut earlier[self.left.span()], own);
        let right = &mut earlier[self.right.span()];
        own.chunks_exact(right.len()).for_each(|own| add_scaled(right, self.factor, own));
    }
}

pub(in crate::net) struct Multiply {
    left: Var,
    right: Var,
    output: Var,
}

impl Multiply {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, output) = split(&mut memory.values, self.output);
        self.add_times_right(output, &earlier[self.left.span()], &earlier[self.right.span()]);
    }

    pub fn backward(&self, Memory { values, slopes, .. }: &mut Memory) {
        let (earlier, own) = split(slopes, self.output);
        self.add_times_right(&mut earlier[self.left.span()], own, &values[self.right.span()]);
        if self.right.is_input {
            return;
        }
        let (left, by_right) = (&values[self.left.span()], &mut earlier[self.right.span()]);
        let length = self.stretch();
        for (position, (own, left)) in own.chunks_exact(length).zip(left.chunks_exact(length)).enumerate() {
            if self.is_by_row() {
                by_right[position] += dot(own, left);
            } else {
                add_products(by_right, own, left);
            }
        }
    }

    fn is_by_row(&self) -> bool {
        self.right.cols != self.left.cols
    }

    /// How many of `left`'s values meet one factor, or else the whole of `right` once.
    fn stretch(&self) -> usize {
        if self.is_by_row() { self.left.cols } else { self.right.span().len() }
    }

    fn add_times_right(&self, sums: &mut [f32], values: &[f32], right: &[f32]) {
        let length = self.stretch();
        for (position, (sums, values)) in sums.chunks_exact_mut(length).zip(values.chunks(length)).enumerate()
        {
            if self.is_by_row() {
                add_scaled(sums, right[position], values);
            } else {
                add_products(sums, values, right);
            }
        }
    }
}

fn add_products(sums: &mut [f32], one: &[f32], other: &[f32]) {
    sums.iter_mut().zip(one).zip(other).for_each(|((sum, one), other)| *sum += one * other);
}
