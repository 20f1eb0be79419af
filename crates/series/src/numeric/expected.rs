//! What a series would usually be in each period: a local level times a fixed season.

/// Level and season are estimated in turn, this many times.
const ROUNDS: usize = 2;
/// A sale in a place of the season that seldom has one stands for a level of at most its size over this.
const LEAST_INDEX: f64 = 0.3;

/// The expected value of each period, over its `exposure`.
///
/// A period's value is taken to be its exposure times that, so one with no exposure has no say. Such a period must
/// have the value 0. The level weighs the periods on both sides, each `reach` periods further off by 1/e as much.
pub fn expected(values: &[f64], exposure: &[f64], season: usize, reach: f64) -> Vec<f64> {
    let season = if values.len() >= 2 * season { season.max(1) } else { 1 };
    let keep = libm::exp(-reach.recip());
    let nearby_values = nearby(values.to_vec(), keep);
    let level = |indices: &[f64]| {
        let weights = exposure.iter().zip(indices.iter().cycle()).map(|(exposure, index)| exposure * index);
        let mut levels = nearby(weights.collect(), keep);
        for (level, value) in levels.iter_mut().zip(&nearby_values) {
            *level = if *level > 0.0 { value / *level } else { 0.0 };
        }
        levels
    };
    let indices_given = |levels: &[f64]| {
        let mut sums = vec![(0.0, 0.0); season];
        for (place, ((value, exposure), level)) in
            (0..season).cycle().zip(values.iter().zip(exposure).zip(levels))
        {
            sums[place].0 += value;
            sums[place].1 += exposure * level;
        }
        let (all, usual) = sums.iter().fold((0.0, 0.0), |all, own| (all.0 + own.0, all.1 + own.1));
        let overall = if usual > 0.0 { all / usual } else { 1.0 };
        let index = |(sum, usual): (f64, f64)| {
            if usual > 0.0 { (sum / usual).min(season as f64 * overall) } else { overall }
        };
        sums.into_iter().map(index).collect::<Vec<_>>()
    };
    if season == 1 {
        return level(&[1.0]);
    }
    let (mut indices, mut levels) = (indices_given(&vec![1.0; values.len()]), Vec::new());
    for _ in 0..ROUNDS {
        let least = LEAST_INDEX * super::mean(&indices);
        levels = level(&indices.iter().map(|index| index.max(least)).collect::<Vec<_>>());
        indices = indices_given(&levels);
    }
    levels.iter_mut().zip(indices.iter().cycle()).for_each(|(level, index)| *level *= index);
    levels
}

/// Each value plus the others, which count `keep` times less with each period of distance.
fn nearby(mut values: Vec<f64>, keep: f64) -> Vec<f64> {
    let (mut later, mut sum) = (vec![0.0; values.len()], 0.0);
    for (later, value) in later.iter_mut().zip(&values).rev() {
        *later = keep * sum;
        sum = value + keep * sum;
    }
    sum = 0.0;
    for (value, later) in values.iter_mut().zip(later) {
        sum = *value + keep * sum;
        *value = sum + later;
    }
    values
}

/// Puts what the other periods lead one to expect in the place of those that are `skipped`.
///
/// The skipped values have no say, and the estimates follow the season.
pub fn impute(values: &mut [f64], skipped: impl Fn(usize) -> bool, season: usize) {
    let exposure: Vec<_> = (0..values.len()).map(|period| f64::from(!skipped(period))).collect();
    let counted =
        || values.iter().zip(&exposure).filter(|(_, exposure)| **exposure > 0.0).map(|(value, _)| *value);
    // A season multiplies only what is above zero. Far from zero, it all but adds.
    let lowest = counted().fold(0.0, f64::min);
    let shift = if lowest < 0.0 { 10.0 * (counted().fold(0.0, f64::max) - lowest) } else { 0.0 };
    let known = |(value, &exposure): (&f64, &f64)| if exposure > 0.0 { value + shift } else { 0.0 };
    let known: Vec<_> = values.iter().zip(&exposure).map(known).collect();
    let reach = (season as f64 / 2.0).clamp(3.0, 24.0);
    for (period, estimate) in expected(&known, &exposure, season, reach).into_iter().enumerate() {
        if exposure[period] == 0.0 {
            values[period] = estimate - shift;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skipped_periods_follow_the_season_whatever_they_held() {
        for base in [0.0, -150.0] {
            let rule = |period: usize| base + [100.0, 200.0, 100.0, 50.0][period % 4];
            let skipped = |period| (9..12).contains(&period);
            let mut values: Vec<_> =
                (0..20).map(|period| if skipped(period) { f64::NAN } else { rule(period) }).collect();
            impute(&mut values, skipped, 4);
            assert!(
                values.iter().enumerate().all(|(period, value)| (value - rule(period)).abs() < 1e-6),
                "{values:?}"
            );
        }
    }
}
