//! The order of the methods on each data set of a stress test, and what it says.

use tiercast_core::tune::lowest;
use tiercast_spec::stress::{INTENSITIES, Perturbation};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::{Datum, Grid};

use super::mean_and_spread;
use super::stress::Stressing;

/// For each case on which every method has ended and some have a score, each method's rank from 1. Ties share the lowest.
pub(super) struct Ranks(Vec<Option<Vec<f64>>>);

/// The paper's score: half the bottom level's, and half the mean of the others'. `scores` end with the overall one.
fn ranked_score(scores: &[f64]) -> f64 {
    let [upper @ .., bottom, _] = scores else { return f64::NAN };
    let size = |values: &[f64]| mean_and_spread(values.iter().map(|value| value.abs())).0;
    size(&[size(upper), *bottom])
}

fn ranks(scores: &[f64]) -> Vec<f64> {
    // Methods that agree up to rounding, as reconcilers of forecasts that already add up do, are tied.
    let beats = |other: f64, own: f64| other < own * (1.0 - 1e-9) || (own.is_nan() && !other.is_nan());
    scores.iter().map(|&own| 1.0 + scores.iter().filter(|&&other| beats(other, own)).count() as f64).collect()
}

impl Ranks {
    pub fn new(stress: &Stressing) -> Self {
        let of_case = |case: usize| {
            let each = stress
                .methods
                .iter()
                .map(|method| stress.study.scores(case, method.positions, stress.metrics()[0]));
            let scores = each.map(|scores| Some(scores?.map_or(f64::NAN, |scores| ranked_score(&scores))));
            scores
                .collect::<Option<Vec<_>>>()
                .filter(|scores| scores.iter().any(|score| !score.is_nan()))
                .map(|scores| ranks(&scores))
        };
        Self((0..stress.study.cases.len()).map(of_case).collect())
    }

    /// A method's mean rank over some cases, and its spread.
    pub fn mean(&self, method: usize, cases: &[usize]) -> (f64, f64) {
        mean_and_spread(cases.iter().filter_map(|&case| Some(self.0[case].as_ref()?[method])))
    }

    fn changed(&self) -> Vec<usize> {
        (1.min(self.0.len() - 1)..self.0.len()).collect()
    }

    pub fn table(&self, stress: &Stressing) -> Grid {
        let about = format!(
            "1 is best. Methods are ranked on each data set by {}, half on the bottom level and half on the mean of the others.",
            stress.metrics()[0].title()
        );
        let titles = stress.transforms().iter().map(|transform| transform.title());
        let mut grid = Grid::new(
            "Mean ranks",
            &about,
            ["Method", "Unchanged"].into_iter().chain(titles).chain(["All changes"]),
        );
        let all = |&transform: &Perturbation| {
            (1..=INTENSITIES).flat_map(|intensity| stress.samples(transform, intensity)).collect()
        };
        let columns: Vec<Vec<_>> = [vec![0]]
            .into_iter()
            .chain(stress.transforms().iter().map(all))
            .chain([self.changed()])
            .collect();
        for (position, method) in stress.methods.iter().enumerate() {
            let means = columns.iter().map(|cases| Datum::from(self.mean(position, cases).0));
            grid.rows.push([(*method.title).into()].into_iter().chain(means).collect());
        }
        grid
    }

    /// Which method holds up, and where the order changes.
    pub fn verdict(&self, stress: &Stressing) -> String {
        let methods = &stress.methods;
        let leader = |cases: &[usize]| {
            lowest((0..methods.len()).map(|method| self.mean(method, cases).0)).unwrap_or(0)
        };
        if methods.len() == 1 {
            return "With one method there is no order to change. Add a model or a reconciler to compare it with.".to_owned();
        }
        if self.0[0].is_none() {
            return format!(
                "The methods cannot be ranked, since none has a {} on the unchanged data.",
                stress.metrics()[0].title()
            );
        }
        let (first, steadiest) = (leader(&[0]), leader(&self.changed()));
        let upset = |&transform: &Perturbation| {
            (1..=INTENSITIES).find_map(|intensity| {
                let cases = stress.samples(transform, intensity);
                let new = leader(&cases);
                (self.mean(new, &cases).0 < self.mean(first, &cases).0)
                    .then(|| format!("{} at intensity {intensity}", transform.title().to_lowercase()))
            })
        };
        let upsets: Vec<_> = stress.transforms().iter().filter_map(upset).collect();
        let holds = format!(
            "{} holds up best (mean rank {})",
            methods[steadiest].title,
            fixed(self.mean(steadiest, &self.changed()).0, 1)
        );
        match (&upsets[..], first == steadiest) {
            ([], _) => format!("{holds}: no change takes the lead from it."),
            (_, true) => format!("{holds}, but first loses the lead under {}.", upsets.join(", ")),
            (_, false) => format!(
                "{holds}; {} wins on the unchanged data, but first loses the lead under {}.",
                methods[first].title,
                upsets.join(", ")
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_the_lowest_rank_and_a_failure_comes_last() {
        assert_eq!(ranks(&[0.7, f64::NAN, 0.5, 0.5, 0.9]), [3.0, 5.0, 1.0, 1.0, 4.0]);
    }

    #[test]
    fn the_bottom_counts_for_half() {
        assert_eq!(ranked_score(&[1.0, 3.0, 6.0, 99.0]), 4.0);
        assert_eq!(ranked_score(&[6.0, 99.0]), 6.0);
    }
}
