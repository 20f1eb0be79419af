//! Sums over one series' residuals.

use wide::f64x4;

/// Sums over the values that are not NaN.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub count: usize,
    pub sum: f64,
    pub squares: f64,
}

impl Moments {
    #[inline(never)]
    pub fn of(row: &[f64]) -> Self {
        // Most rows lack only their first few.
        let row = &row[row.iter().take_while(|value| value.is_nan()).count()..];
        let [sum, squares] = sums(row, |values| [values, values * values]);
        if !sum.is_nan() {
            return Self { count: row.len(), sum, squares };
        }
        let present = row.iter().filter(|value| !value.is_nan());
        present.fold(Self { count: 0, sum: 0.0, squares: 0.0 }, |Self { count, sum, squares }, value| Self {
            count: count + 1,
            sum: sum + value,
            squares: squares + value * value,
        })
    }
}

/// Subtracts a mean and stretches what is left, with zeros for NaN. It gives the sum of the squares, and
/// the sum of the fourth powers over the square of that.
#[inline(never)]
pub(super) fn standardise(row: &mut [f64], mean: f64, stretch: f64) -> (f64, f64) {
    row.iter_mut().for_each(|value| *value = if value.is_nan() { 0.0 } else { (*value - mean) * stretch });
    let [squares] = sums(row, |values| [values * values]);
    let inverse = if squares > 0.0 { 1.0 / squares } else { 0.0 };
    let [peakedness] = sums(row, |values| {
        let shares = values * values * inverse;
        [shares * shares]
    });
    (squares, peakedness)
}

/// Some sums of terms, each of which is zero for a zero. Two run side by side, so that no addition waits for another.
#[inline(always)]
fn sums<const N: usize>(row: &[f64], terms: impl Fn(f64x4) -> [f64x4; N]) -> [f64; N] {
    let (eights, rest) = row.as_chunks::<8>();
    let (mut last, mut sums) = ([0.0; 8], [[f64x4::ZERO; N]; 2]);
    last[..rest.len()].copy_from_slice(rest);
    let mut add = |eight: &[f64; 8]| {
        for (sums, &four) in sums.iter_mut().zip(eight.as_chunks::<4>().0) {
            sums.iter_mut().zip(terms(four.into())).for_each(|(sum, term)| *sum += term);
        }
    };
    eights.iter().for_each(&mut add);
    add(&last);
    std::array::from_fn(|idx| (sums[0][idx] + sums[1][idx]).to_array().iter().sum())
}
