//! The order of the methods on each data set of a stress test, and what it says.

use tiercast_spec::stress::{INTENSITIES, Perturbation};
use tiercast_spec::wording::figures::fixed;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Datum, Exhibit, Form, Grid, Trace, stands_out};

use super::mean_and_spread;
use super::stress::Stressing;

/// For each case on which every method has ended and some have a score, where each method stands.
pub(super) struct Ranks(Vec<Option<Vec<Standing>>>);

#[derive(Clone, Copy)]
struct Standing {
    /// NaN for a method that failed.
    score: f64,
    /// From 1. Ties share the lowest.
    rank: f64,
}

fn standings(scores: Vec<f64>) -> Vec<Standing> {
    ranks(&scores).into_iter().zip(scores).map(|(rank, score)| Standing { score, rank }).collect()
}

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
                .map(standings)
        };
        Self((0..stress.study.cases.len()).map(of_case).collect())
    }

    /// A method's mean rank over some cases, and its spread.
    pub fn mean(&self, method: usize, cases: &[usize]) -> (f64, f64) {
        mean_and_spread(cases.iter().filter_map(|&case| Some(self.0[case].as_ref()?[method].rank)))
    }

    fn changed(&self) -> Vec<usize> {
        (1.min(self.0.len() - 1)..self.0.len()).collect()
    }

    pub fn table(&self, stress: &Stressing) -> Grid {
        let about = format!(
            "1 is best. Methods are ranked on each data set by {}, half on the bottom level and half on the mean of the others.",
            stress.metrics()[0].title()
        );
        let (titles, mut columns) = by_transform(stress);
        let mut grid = Grid::new("Mean ranks", &about, [&["Method"], &titles[..], &["All changes"]].concat());
        columns.push(self.changed());
        for (position, method) in stress.methods.iter().enumerate() {
            let means = columns.iter().map(|cases| Datum::from(self.mean(position, cases).0));
            grid.rows.push([(*method.title).into()].into_iter().chain(means).collect());
        }
        grid
    }

    /// The same as the paper's last figure. A radar needs three spokes.
    pub fn radar(&self, stress: &Stressing) -> Option<Exhibit> {
        let (titles, spokes) = by_transform(stress);
        let about = "Each spoke is a change, over all its intensities. Nearer the centre is better.";
        let mut chart = Exhibit::new(Form::Radar, "Ranks by change", about, ("Change", "Mean rank"));
        chart.labels = titles.into_iter().map(str::to_owned).collect();
        for (position, method) in stress.methods.iter().enumerate() {
            let means = spokes.iter().map(|cases| self.mean(position, cases).0);
            chart.traces.push(Trace::new(&method.title, means.collect()));
        }
        (spokes.len() > 2 && stress.methods.len() > 1).then_some(chart)
    }

    /// Which method holds up, whether that could be chance, and where the order changes.
    pub fn verdict(&self, stress: &Stressing) -> String {
        if stress.methods.len() == 1 {
            return "With one method there is no order to change. Add a model or a reconciler to compare it with.".to_owned();
        }
        if self.0[0].is_none() {
            return format!(
                "The methods cannot be ranked, since none has a {} on the unchanged data.",
                stress.metrics()[0].title()
            );
        }
        let titles: Vec<_> = stress.methods.iter().map(|method| method.title.as_str()).collect();
        let first = self.leaders(titles.len(), &[0]);
        let upset = |&transform: &Perturbation| {
            let is_upset = |&intensity: &u32| {
                let new = self.leaders(titles.len(), &stress.samples(transform, intensity));
                !new.is_empty() && new.iter().all(|method| !first.contains(method))
            };
            Some(format!(
                "{} at intensity {}",
                transform.title().to_lowercase(),
                (1..=INTENSITIES).find(is_upset)?
            ))
        };
        self.words(&titles, &stress.transforms().iter().filter_map(upset).collect::<Vec<_>>())
    }

    /// The methods that share the lowest mean rank over some cases.
    fn leaders(&self, n_methods: usize, cases: &[usize]) -> Vec<usize> {
        let means: Vec<_> = (0..n_methods).map(|method| self.mean(method, cases).0).collect();
        let lowest = means.iter().copied().fold(f64::INFINITY, f64::min);
        (0..n_methods).filter(|&method| means[method] == lowest).collect()
    }

    /// `upsets` are the first changes under which the leaders on the unchanged data all lose the lead.
    fn words(&self, titles: &[&str], upsets: &[String]) -> String {
        let changed = self.changed();
        let (first, steadiest) = (self.leaders(titles.len(), &[0]), self.leaders(titles.len(), &changed));
        let named = |methods: &[usize]| {
            methods.iter().map(|&own| format!("“{}”", titles[own])).collect::<Vec<_>>().join(" and ")
        };
        let rank = |method: usize| fixed(self.mean(method, &changed).0, 1);
        let holds = match steadiest[..] {
            [] => return "The methods cannot be ranked on any changed data set.".to_owned(),
            [only] => format!(
                "{} holds up best (mean rank {}).{}",
                named(&[only]),
                rank(only),
                self.lead(titles, only)
            ),
            [one, ..] => {
                format!("No method is ahead: {} tie, at a mean rank of {}.", named(&steadiest), rank(one))
            }
        };
        let (lead, lose) = if first.len() == 1 { ("leads", "loses") } else { ("share the lead", "lose") };
        match upsets {
            [] if first == steadiest => format!("{holds} No change upsets that."),
            [] => format!("{holds} On the unchanged data {} {lead}.", named(&first)),
            _ => format!(
                "{holds} On the unchanged data {} {lead}, and first {lose} that under {}.",
                named(&first),
                upsets.join(", ")
            ),
        }
    }

    /// How a leader stands against the next method, by the test that the scores use for windows.
    fn lead(&self, titles: &[&str], leader: usize) -> String {
        let changed = self.changed();
        let others = (0..titles.len()).filter(|&other| other != leader);
        let Some(next) =
            others.min_by(|&one, &other| self.mean(one, &changed).0.total_cmp(&self.mean(other, &changed).0))
        else {
            return String::new();
        };
        let both: Vec<_> = changed
            .iter()
            .filter_map(|&case| self.0[case].as_ref())
            .map(|all| (all[leader], all[next]))
            .collect();
        // A failure counts as an error that is far larger than any other.
        let error = |own: Standing| if own.score.is_nan() { 1e100 } else { own.score };
        let pairs: Vec<_> = both.iter().map(|&(ours, theirs)| (error(ours), error(theirs))).collect();
        let wins = both.iter().filter(|(ours, theirs)| ours.rank < theirs.rank).count();
        let is_lower = pairs
            .iter()
            .map(|(ours, theirs)| (ours - theirs) / (ours + theirs).max(f64::MIN_POSITIVE))
            .sum::<f64>()
            < 0.0;
        let doubt = match is_lower && stands_out(&pairs, pairs.len()) {
            true => "though all share one held-out window",
            false => "but its lead is so small or unsteady that it could be chance",
        };
        format!(
            " It beats “{}” on {} of {}, {doubt}.",
            titles[next],
            grouped(wins),
            counted(both.len(), "data set", "data sets")
        )
    }
}

/// The unchanged data and each transform: their titles, and their cases.
fn by_transform(stress: &Stressing) -> (Vec<&'static str>, Vec<Vec<usize>>) {
    let all = |&transform: &Perturbation| {
        (
            transform.title(),
            (1..=INTENSITIES).flat_map(|intensity| stress.samples(transform, intensity)).collect(),
        )
    };
    [("Unchanged", vec![0])].into_iter().chain(stress.transforms().iter().map(all)).unzip()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_the_lowest_rank_and_a_failure_comes_last() {
        assert_eq!(ranks(&[0.7, f64::NAN, 0.5, 0.5, 0.9]), [3.0, 5.0, 1.0, 1.0, 4.0]);
    }

    #[test]
    fn a_tie_has_no_winner_and_a_small_or_unsteady_lead_could_be_chance() {
        let cases: [(&[[f64; 2]], &str); 6] = [
            (&[[1.0, 1.0]; 4], "No method is ahead: “A” and “B” tie, at a mean rank of 1.0."),
            (
                &[[1.0, 2.0], [1.0, 2.0], [2.0, 1.0]],
                "tie, at a mean rank of 1.5. On the unchanged data “A” leads.",
            ),
            (
                &[[1.2, 1.0]; 4],
                "“B” holds up best (mean rank 1.0). It beats “A” on 3 of 3 data sets, though all share",
            ),
            (
                &[[1.0, 1.001]; 4],
                "3 of 3 data sets, but its lead is so small or unsteady that it could be chance",
            ),
            (&[[1.0, 2.0], [1.0, 2.0], [1.0, 2.0], [2.0, 1.0]], "2 of 3 data sets, but"),
            (&[[1.0, f64::NAN]; 4], "3 of 3 data sets, though"),
        ];
        for (scores, expected) in cases {
            let said = Ranks(scores.iter().map(|own| Some(standings(own.to_vec()))).collect())
                .words(&["A", "B"], &[]);
            assert!(said.contains(expected), "{said}");
        }
    }

    #[test]
    fn the_bottom_counts_for_half() {
        assert_eq!(ranked_score(&[1.0, 3.0, 6.0, 99.0]), 4.0);
        assert_eq!(ranked_score(&[6.0, 99.0]), 6.0);
    }
}
