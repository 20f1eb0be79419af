//! The longer periods that forecasts can be made to agree with.

use super::lines::Steps;

/// The whole longer periods among the steps from `first` to before `end`.
pub fn blocks(spans: &[usize], first: usize, end: usize) -> Vec<Steps> {
    let of_span = |&span: &usize| (first..end).step_by(span).map(move |start| (start, start + span - 1));
    spans.iter().filter(|&&span| span > 1).flat_map(of_span).filter(|block| block.1 < end).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_count_from_the_first_forecast_and_are_whole() {
        assert_eq!(blocks(&[2, 4], 10, 15), [(10, 11), (12, 13), (10, 13)]);
    }
}
