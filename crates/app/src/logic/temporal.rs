//! The longer periods that forecasts can be made to agree with.

use tiercast_spec::Frequency;

use super::lines::Steps;

/// The usual choices for a frequency: their words, and their lengths in the data's periods.
pub fn choices(frequency: Frequency) -> &'static [(&'static str, &'static [usize])] {
    match frequency {
        Frequency::Hour => &[("Days", &[24]), ("Days and weeks", &[24, 168])],
        Frequency::Day => &[("Weeks", &[7]), ("Weeks and four weeks", &[7, 28])],
        Frequency::Week => &[("Four weeks", &[4]), ("Quarters", &[13]), ("Quarters and years", &[13, 52])],
        Frequency::Month => &[("Quarters", &[3]), ("Years", &[12]), ("Quarters and years", &[3, 12])],
        Frequency::Quarter => &[("Years", &[4]), ("Half-years and years", &[2, 4])],
        Frequency::Year => &[("Two years", &[2])],
    }
}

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
