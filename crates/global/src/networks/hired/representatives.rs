//! Picks the few series that between them look most like all the others, by successive projection.

use tiercast_series::numeric::dot;

/// What is left of a series counts as nothing below this share of the first pick's squared length.
const VANISHED: f64 = 1e-10;

/// The positions of up to `count` of `columns`, in the order in which they were picked.
pub fn pick(mut columns: Vec<Vec<f64>>, count: usize) -> Vec<usize> {
    for column in &mut columns {
        let size = column.iter().map(|value| value.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|value| *value /= size);
    }
    let (mut picked, mut least) = (Vec::new(), None);
    while picked.len() < count {
        let lengths = columns.iter().map(|column| dot(column, column)).enumerate();
        let Some((best, length)) = lengths.reduce(|best, next| if next.1 > best.1 { next } else { best })
        else {
            break;
        };
        if length <= *least.get_or_insert(VANISHED * length) {
            break;
        }
        let chosen = columns[best].clone();
        for column in &mut columns {
            let overlap = dot(column, &chosen) / length;
            column.iter_mut().zip(&chosen).for_each(|(value, chosen)| *value -= overlap * chosen);
        }
        picked.push(best);
    }
    picked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pure_series_are_picked_and_their_mixtures_are_not() {
        let (one, other) = ([5.0, 0.0, 1.0, 0.0], [0.0, 2.0, 1.0, 2.0]);
        let mix = |a: f64, b: f64| one.iter().zip(other).map(|(one, other)| a * one + b * other).collect();
        let columns = vec![mix(1.0, 1.0), mix(0.0, 0.0), mix(0.0, 9.0), mix(3.0, 1.0), mix(0.1, 0.0)];
        assert_eq!(pick(columns, 4), [4, 2]);
        assert!(pick(vec![vec![0.0; 3]], 2).is_empty());
    }
}
