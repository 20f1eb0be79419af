//! Picks the few series that between them look most like all the others, by successive projection.

use tiercast_series::numeric::dot;

use crate::networks::data::Data;
use crate::networks::widened;

/// What is left of a series counts as nothing below this share of a constant one's squared length.
const VANISHED: f64 = 1e-10;

/// There are so many candidates for each pick.
const CANDIDATES: usize = 5;

/// The total, and then the least alike of the largest series. Among all series, the least alike would be the noisiest.
pub fn choose(data: &Data, count: usize) -> Vec<usize> {
    let learned = data.design.learned;
    let is_full = |&series: &usize| {
        let n_values = data.values(series, 0..learned).iter().filter(|&&value| value != 0.0).count();
        10 * n_values >= 9 * data.values(0, 0..learned).iter().filter(|&&value| value != 0.0).count()
    };
    let mut others: Vec<_> = (1..data.design.n_series).collect();
    others.sort_by(|&one, &other| data.units[other].total_cmp(&data.units[one]));
    let largest = others.into_iter().take(CANDIDATES * CANDIDATES * count);
    let candidates: Vec<_> =
        [0].into_iter().chain(largest.filter(is_full)).take(CANDIDATES * count).collect();
    let column = |&series: &usize| {
        [vec![0.0; data.start(series).min(learned)], widened(data.values(series, 0..learned))].concat()
    };
    pick(candidates.iter().map(column).collect(), count)
        .into_iter()
        .map(|position| candidates[position])
        .collect()
}

/// The positions of up to `count` of `columns`, in the order in which they were picked. The first is always among them.
fn pick(mut columns: Vec<Vec<f64>>, count: usize) -> Vec<usize> {
    for column in &mut columns {
        let size = column.iter().map(|value| value.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|value| *value /= size);
    }
    let (mut picked, least) = (vec![0], VANISHED / columns[0].len() as f64);
    while picked.len() < count {
        let chosen = columns[picked[picked.len() - 1]].clone();
        let length = dot(&chosen, &chosen).max(f64::MIN_POSITIVE);
        for column in &mut columns {
            let overlap = dot(column, &chosen) / length;
            column.iter_mut().zip(&chosen).for_each(|(value, chosen)| *value -= overlap * chosen);
        }
        let lengths = columns.iter().map(|column| dot(column, column)).enumerate();
        match lengths.reduce(|best, next| if next.1 > best.1 { next } else { best }) {
            Some((best, length)) if length > least => picked.push(best),
            _ => break,
        }
    }
    picked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_total_comes_first_and_then_the_purest_series_until_nothing_is_left() {
        let (one, other) = ([5.0, 0.0, 1.0, 0.0], [0.0, 2.0, 1.0, 2.0]);
        let mix = |a: f64, b: f64| one.iter().zip(other).map(|(one, other)| a * one + b * other).collect();
        let columns = vec![mix(1.0, 1.0), mix(0.0, 0.0), mix(0.0, 9.0), mix(3.0, 1.0), mix(0.1, 0.0)];
        assert_eq!(pick(columns, 4), [0, 2]);
        assert_eq!(pick(vec![vec![0.0; 3]], 2), [0]);
    }
}
