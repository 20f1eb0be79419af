//! Whether pins can hold together, and if not, which of them contradict each other.
//!
//! Values that lie under the same pins are one unknown. The first phase of the simplex method then
//! either meets every target, or ends with a combination of pins that proves it impossible.

use std::collections::HashMap;

use ndarray::Array2;
use tiercast_series::numeric::linear::add_scaled;

use super::Pin;
use super::leaves::Leaves;

/// Targets that differ by no more than this share agree.
const AGREEMENT: f64 = 1e-9;
/// The matrix holds zeros and ones, so anything this small in its inverse is rounding.
const ZERO: f64 = 1e-9;
/// The multiplications after which a contradiction is no longer narrowed down.
const MOST_WORK: u64 = 300_000_000;

/// The values that some pins sum, in classes that lie under the same pins.
pub(super) struct Classes {
    /// Periods × leaves.
    pub of_cell: Array2<u32>,
    /// The pins over each class. There are none for a class that is free or empty.
    pub pins: Vec<Vec<usize>>,
}

impl Classes {
    pub fn new(leaves: Leaves, periods: usize, pins: &[Pin]) -> Self {
        let mut of_cell = Array2::zeros((periods, leaves.count()));
        // Each class but the first is the part of an earlier one that lies under one more pin.
        let (mut origins, mut parts) = (vec![(0, usize::MAX)], vec![(usize::MAX, 0)]);
        for (at, pin) in pins.iter().enumerate() {
            for cell in leaves.cells(pin) {
                let class = of_cell[cell] as usize;
                if parts[class].0 != at {
                    parts[class] = (at, origins.len() as u32);
                    origins.push((class, at));
                    parts.push((usize::MAX, 0));
                }
                of_cell[cell] = parts[class].1;
            }
        }
        let mut pins = vec![Vec::new(); origins.len()];
        for class in of_cell.iter().map(|&class| class as usize) {
            if pins[class].is_empty() {
                let line = std::iter::successors(Some(class), |&class| Some(origins[class].0));
                pins[class].extend(line.take_while(|&class| class > 0).map(|class| origins[class].1));
            }
        }
        Self { of_cell, pins }
    }
}

/// Decides which sets of some pins can hold.
pub(super) struct Judge<'a> {
    pub classes: &'a Classes,
    pub targets: &'a [f64],
    pub has_floor: bool,
    pub work: u64,
}

impl Judge<'_> {
    /// Targets that agree exactly, or else the fewest pins found that contradict each other.
    pub fn agree(&mut self) -> Result<Vec<f64>, Vec<usize>> {
        let all: Vec<_> = (0..self.targets.len()).collect();
        self.meet(&all).map_err(|proof| {
            self.work = 0;
            let needed = self.without_spare_pins(proof);
            let mut smaller = (1..needed.len()).map(|count| self.search(&mut Vec::new(), count));
            smaller.find_map(|found| found).unwrap_or(needed)
        })
    }

    fn without_spare_pins(&mut self, mut pins: Vec<usize>) -> Vec<usize> {
        for spare in pins.clone() {
            let others: Vec<_> = pins.iter().copied().filter(|&pin| pin != spare).collect();
            if others.len() < pins.len()
                && self.work < MOST_WORK
                && let Err(proof) = self.meet(&others)
            {
                pins = proof;
            }
        }
        pins
    }

    /// Tries every way to extend `chosen` to `count` pins, while there is time.
    fn search(&mut self, chosen: &mut Vec<usize>, count: usize) -> Option<Vec<usize>> {
        if chosen.len() == count {
            return self.meet(chosen).err();
        }
        for pin in chosen.last().map_or(0, |last| last + 1)..=self.targets.len() - (count - chosen.len()) {
            if self.work > MOST_WORK / 10 {
                break;
            }
            chosen.push(pin);
            if let Some(found) = self.search(chosen, count) {
                return Some(found);
            }
            chosen.pop();
        }
        None
    }

    /// The sums that some values reach, or the pins that prove the targets out of reach.
    pub fn meet(&mut self, pins: &[usize]) -> Result<Vec<f64>, Vec<usize>> {
        let rows: HashMap<_, _> = pins.iter().enumerate().map(|(row, &pin)| (pin, row)).collect();
        let in_rows =
            |over: &Vec<usize>| over.iter().filter_map(|pin| rows.get(pin).copied()).collect::<Vec<_>>();
        let mut columns: Vec<_> =
            self.classes.pins.iter().map(in_rows).filter(|rows| !rows.is_empty()).collect();
        // Classes under few pins enter first, which keeps the inverse sparse.
        columns.sort_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));
        columns.dedup();
        let targets: Vec<_> = pins.iter().map(|&pin| self.targets[pin]).collect();
        let mut simplex = Simplex::new(&targets);
        self.work += 100 * (self.classes.pins.len() + pins.len()) as u64 + (pins.len() as u64).pow(2);
        let signs: &[f64] = if self.has_floor { &[1.0] } else { &[1.0, -1.0] };
        while let Some((entering, sign)) = simplex.improving(&columns, signs)
            && simplex.enter(entering, sign, &columns[entering])
        {
            self.work += 10 * (pins.len() + columns.len()) as u64;
        }
        simplex.verdict(&targets).map_err(|rows| rows.into_iter().map(|row| pins[row]).collect())
    }
}

/// Minimises the sum of what each target lacks. Bland's rule keeps it from cycling.
struct Simplex {
    /// The inverse of the basis, by rows.
    inverse: Vec<Vec<f64>>,
    values: Vec<f64>,
    /// The column in each place of the basis, or nothing while the place holds its target's lack.
    basis: Vec<Option<usize>>,
    prices: Vec<f64>,
}

impl Simplex {
    fn new(targets: &[f64]) -> Self {
        let prices: Vec<_> = targets.iter().map(|target| target.signum()).collect();
        let unit =
            |row: usize| (0..targets.len()).map(|at| if at == row { prices[row] } else { 0.0 }).collect();
        Self {
            inverse: (0..targets.len()).map(unit).collect(),
            values: targets.iter().map(|target| target.abs()).collect(),
            basis: vec![None; targets.len()],
            prices,
        }
    }

    fn improving(&self, columns: &[Vec<usize>], signs: &[f64]) -> Option<(usize, f64)> {
        columns.iter().enumerate().find_map(|(column, rows)| {
            let gain: f64 = rows.iter().map(|&row| self.prices[row]).sum();
            signs.iter().find(|&sign| sign * gain > ZERO).map(|&sign| (column, sign))
        })
    }

    fn enter(&mut self, column: usize, sign: f64, rows: &[usize]) -> bool {
        let along = |entries: &[f64]| sign * rows.iter().map(|&row| entries[row]).sum::<f64>();
        let rates: Vec<_> = self.inverse.iter().map(|entries| along(entries)).collect();
        let room = |place: usize| self.values[place] / rates[place];
        let leaving = (0..rates.len()).filter(|&place| rates[place] > ZERO).min_by(|&left, &right| {
            room(left).total_cmp(&room(right)).then(self.basis[left].cmp(&self.basis[right]))
        });
        let Some(leaving) = leaving else { return false };
        let (amount, gain) = (room(leaving), along(&self.prices));
        let pivot: Vec<_> = self.inverse[leaving].iter().map(|entry| entry / rates[leaving]).collect();
        for (place, &rate) in rates.iter().enumerate().filter(|(_, rate)| rate.abs() > ZERO) {
            add_scaled(&mut self.inverse[place], -rate, &pivot);
            self.values[place] = (self.values[place] - rate * amount).max(0.0);
        }
        add_scaled(&mut self.prices, -gain, &pivot);
        (self.inverse[leaving], self.values[leaving], self.basis[leaving]) = (pivot, amount, Some(column));
        true
    }

    fn verdict(&self, targets: &[f64]) -> Result<Vec<f64>, Vec<usize>> {
        let lack = |row: usize| if self.basis[row].is_none() { self.values[row] } else { 0.0 };
        let size =
            |row: usize| self.inverse[row].iter().zip(targets).map(|(entry, target)| (entry * target).abs());
        if (0..targets.len()).all(|row| lack(row) == 0.0 || lack(row) <= AGREEMENT * size(row).sum::<f64>()) {
            return Ok(targets
                .iter()
                .enumerate()
                .map(|(row, target)| target - target.signum() * lack(row))
                .collect());
        }
        Err((0..targets.len()).filter(|&row| self.prices[row].abs() > ZERO).collect())
    }
}
