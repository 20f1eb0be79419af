//! The hierarchical loss on two series over two periods, the example of "Hierarchical Forecasting at Scale".

/// A number for each series, then each period.
pub type Grid = [[f64; 2]; 2];

/// The totals that count beside the single cells. With neither, the loss is the squared one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Totals {
    pub of_series: bool,
    pub of_periods: bool,
}

/// On each axis with a total, every error is averaged with the mean of its pair.
pub fn gradient(errors: Grid, totals: Totals) -> Grid {
    let blend =
        |own: f64, other: f64, has_total| if has_total { (own + (own + other) / 2.0) / 2.0 } else { own };
    let rows = errors.map(|[a, b]| [blend(a, b, totals.of_periods), blend(b, a, totals.of_periods)]);
    [0, 1].map(|row| [0, 1].map(|period| blend(rows[row][period], rows[1 - row][period], totals.of_series)))
}

pub fn loss(errors: Grid, totals: Totals) -> f64 {
    let slopes = gradient(errors, totals);
    errors.as_flattened().iter().zip(slopes.as_flattened()).map(|(error, slope)| error * slope / 2.0).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    const ERRORS: Grid = [[1.0, 2.0], [3.0, 4.0]];

    #[test]
    fn both_totals_give_the_papers_example() {
        let both = Totals { of_series: true, of_periods: true };
        assert_eq!((gradient(ERRORS, both), loss(ERRORS, both)), ([[1.75, 2.25], [2.75, 3.25]], 13.75));
    }

    #[test]
    fn an_error_spreads_only_along_an_axis_with_a_total() {
        assert_eq!((gradient(ERRORS, Totals::default()), loss(ERRORS, Totals::default())), (ERRORS, 15.0));
        let of_series = Totals { of_series: true, of_periods: false };
        assert_eq!(gradient([[1.0, 0.0], [0.0, 0.0]], of_series), [[0.75, 0.0], [0.25, 0.0]]);
    }
}
